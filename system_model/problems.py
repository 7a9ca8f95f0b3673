"""The one list of problems, as they are stated."""

from system_model.batch import Batch
from system_model.errors import InputError
from system_model.instances import Instances
from system_model.joint_beams import BeamInstances
from system_model.model.instances import kind_of
from system_model.model.loading import loaded
from system_model.model.statement import Model
from system_model.rates import MAX_MIN, SUM_RATE, under_a_budget
from system_model.relay import RelayInstances
from system_model.wired import WiredInstances

# A table refuses a column of one of these in another. `correlation` and `p_budget` it only names as ignored.
PROBLEMS: dict[str, type[Instances]] = {kind.statement.name: kind for kind in (RelayInstances, WiredInstances)}
_FOR_POWER: tuple[type[Instances], ...] = (*PROBLEMS.values(), BeamInstances)
_RATES = (MAX_MIN, SUM_RATE)
BUDGETED = tuple(under_a_budget(kind, rate) for kind in PROBLEMS.values() for rate in _RATES)
# Under a rate, a problem's name is PROBLEM-OBJECTIVE. That is how a run stores it, and `--problem` takes it too.
EVERY_PROBLEM: dict[str, type[Instances]] = {kind.statement.name: kind for kind in (*_FOR_POWER, *BUDGETED)}
DEFAULT_OBJECTIVE = "power"
DEFAULT_PROBLEM = RelayInstances.statement.name
UNNAMED_MODEL = "<your model>"


def problem_named(name: str, objective: str = DEFAULT_OBJECTIVE) -> type[Instances]:
    if (kind := EVERY_PROBLEM.get(str(name).lower())) is None:
        known = ", ".join(kind.statement.name for kind in _FOR_POWER)
        raise InputError(f"--problem {name}: unknown; choose from {known}, or give FILE.py:NAME for a wipass.Model")
    if (wanted := str(objective).lower().replace("_", "-")) == DEFAULT_OBJECTIVE:
        return kind
    if wanted not in (rates := [rate.name for rate in _RATES]):
        raise InputError(f"--objective {objective}: unknown; choose from {', '.join([DEFAULT_OBJECTIVE, *rates])}")
    if (kind := EVERY_PROBLEM.get(f"{kind.statement.name.removesuffix(f'-{wanted}')}-{wanted}")) is None:
        raise InputError(f"--objective {objective}: is for the problems relay and wired, not for {name}")
    return kind


def problem_chosen(problem: str | Model, objective: str = DEFAULT_OBJECTIVE) -> type[Batch]:
    """As `problem_named`, or a model. Its file is run, so a name from a stored run must never come here."""
    if not (isinstance(problem, Model) or ":" in str(problem) or str(problem).endswith(".py")):
        return problem_named(problem, objective)
    if objective != DEFAULT_OBJECTIVE:
        raise InputError(f"--objective {objective}: a model states its own, with minimize= or maximize=")
    return (
        kind_of(problem, UNNAMED_MODEL) if isinstance(problem, Model) else kind_of(loaded(str(problem)), str(problem))
    )
