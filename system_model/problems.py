"""The one list of problems, as they are stated."""

from system_model.errors import InputError
from system_model.instances import Instances
from system_model.relay import RelayInstances
from system_model.wired import WiredInstances

PROBLEMS: dict[str, type[Instances]] = {kind.statement.name: kind for kind in (RelayInstances, WiredInstances)}
DEFAULT_PROBLEM = RelayInstances.statement.name


def problem_named(name: str) -> type[Instances]:
    if (kind := PROBLEMS.get(str(name).lower())) is None:
        raise InputError(f"--problem {name}: unknown; choose from {', '.join(PROBLEMS)}")
    return kind
