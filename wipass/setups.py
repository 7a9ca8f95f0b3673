"""`--set` and `--setup`, and the cells of Table II that a user's rows may be compared with."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, TypeAlias

from system_model.errors import InputError
from system_model.problems import DEFAULT_PROBLEM, problem_named
from wipass.name_clash import require_ours

if TYPE_CHECKING:
    from verification.check.means import PublishedCell

Assignments: TypeAlias = str | Sequence[str] | Mapping[str, float]
_SETUPS = ("horn", "array")
_DRAWN = ("x1", "y1", "x2", "y2", "gain_direct")


@cache
def _columns(setup: str, sinr_db: float) -> dict[str, float]:
    """Those that all of the audit's topologies share."""
    require_ours("closed_form", "verification")
    from system_model.paper.setup import Setup
    from verification.audit.simulation import Simulation, point

    simulation = Simulation(Setup(), count=1, seed=0)
    at = point(simulation.setup, sinr_db=sinr_db)
    row = (simulation.horn_problem if setup == "horn" else simulation.array_problem)(at).row(0)
    return {name: float(f"{value:.12g}") for name, value in row.items() if name not in _DRAWN}


def assignments(given: Assignments, setup: str | None = None, problem: str = DEFAULT_PROBLEM) -> list[str]:
    """As "NAME=VALUE". A `setup` comes first, with its columns that are not at their defaults."""
    texts = [f"{name}={value}" for name, value in given.items()] if isinstance(given, Mapping) else given
    texts = [texts] if isinstance(texts, str) else list(texts)
    if setup is None:
        return texts
    if setup not in _SETUPS or problem != DEFAULT_PROBLEM:
        raise InputError(f"--setup {setup}: choose from {', '.join(_SETUPS)}, for the problem relay")
    defaults = problem_named(problem).statement.defaults
    unusual = {name: value for name, value in _columns(setup, 20).items() if abs(value - defaults[name]) > 1e-9 * value}
    return [*(f"{name}={value!r}" for name, value in unusual.items()), *texts]


def published_cells() -> list["PublishedCell"]:
    """None if a user's file hides the package that states the set-ups."""
    try:
        require_ours("closed_form")
    except InputError:
        return []
    from system_model.paper.setup import Setup
    from verification.audit.published import TABLE_II
    from verification.audit.simulation import SCHEMES
    from verification.check.means import PublishedCell

    area = {"x": (0.0, Setup.area_length), "y": (-Setup.area_width, Setup.area_width)}
    columns = (("proposed", "horn", "proposed"), ("oma", "horn", "oma"), ("proposed", "array", "array_pass"))
    return [
        PublishedCell(scheme, f"{cells[SCHEMES.index(column)]} W", _columns(setup, target), area)
        for target, cells in TABLE_II.items()
        for scheme, setup, column in columns
    ]
