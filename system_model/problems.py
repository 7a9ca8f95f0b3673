"""The one list of problems, as they are stated."""

from system_model.batch import Batch
from system_model.errors import InputError
from system_model.instances import Instances
from system_model.model.instances import kind_of
from system_model.model.loading import loaded
from system_model.model.statement import Model
from system_model.relay import RelayInstances
from system_model.wired import WiredInstances

PROBLEMS: dict[str, type[Instances]] = {kind.statement.name: kind for kind in (RelayInstances, WiredInstances)}
DEFAULT_PROBLEM = RelayInstances.statement.name
UNNAMED_MODEL = "<your model>"


def problem_named(name: str) -> type[Instances]:
    if (kind := PROBLEMS.get(str(name).lower())) is None:
        raise InputError(
            f"--problem {name}: unknown; choose from {', '.join(PROBLEMS)}, or give FILE.py:NAME for a wipass.Model"
        )
    return kind


def problem_chosen(problem: str | Model) -> type[Batch]:
    """As `problem_named`, or a model. Its file is run, so a name from a stored run must never come here."""
    if isinstance(problem, Model):
        return kind_of(problem, UNNAMED_MODEL)
    if ":" in (name := str(problem)) or name.endswith(".py"):
        return kind_of(loaded(name), name)
    return problem_named(name)
