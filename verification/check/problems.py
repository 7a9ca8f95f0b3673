"""The schemes that a solver may be checked on, for each problem."""

from system_model.batch import Batch
from system_model.errors import InputError
from system_model.model.instances import ModelInstances
from verification.check.model.scheme import ModelScheme
from verification.check.relay.fixed_position import FixedPosition
from verification.check.relay.oma import EqualTime
from verification.check.relay.proposed import Proposed
from verification.check.schemes.scheme import Scheme
from verification.check.wired import Wired

SCHEMES: dict[str, tuple[Scheme, ...]] = {"relay": (Proposed(), EqualTime(), FixedPosition()), "wired": (Wired(),)}


def scheme_of(kind: type[Batch], name: str) -> Scheme:
    schemes = (ModelScheme(kind),) if issubclass(kind, ModelInstances) else SCHEMES[kind.statement.name]
    for scheme in schemes:
        if scheme.name == name.lower().replace("_", "-"):
            return scheme
    known = ", ".join(scheme.name for scheme in schemes)
    raise InputError(f"--scheme {name}: unknown for the problem {kind.statement.name}; choose from {known}")
