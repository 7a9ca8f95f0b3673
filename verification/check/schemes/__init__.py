"""The problems that a solver may be checked on."""

from system_model.errors import InputError
from system_model.instances import Instances
from verification.check.schemes.extended import Extended
from verification.check.schemes.fixed_position import FixedPosition
from verification.check.schemes.oma import EqualTime
from verification.check.schemes.proposed import Proposed
from verification.check.schemes.scheme import Scheme

SCHEMES = (Proposed(), EqualTime(), FixedPosition())


def scheme_named(name: str) -> Scheme:
    for scheme in SCHEMES:
        if scheme.name == name.lower().replace("_", "-"):
            return scheme
    raise InputError(f"--scheme {name}: unknown; choose from {', '.join(scheme.name for scheme in SCHEMES)}")


def fitted(scheme: Scheme, problem: Instances) -> Scheme:
    """The scheme that takes these instances' columns."""
    if not problem.has_new_columns:
        return scheme
    if not isinstance(scheme, Proposed):
        raise InputError(f"--scheme {scheme.name}: is defined for the paper's model and its columns only")
    return Extended()
