"""The one list of references. A reference's module is loaded only when it is used, since CVXPY is slow to import."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

if TYPE_CHECKING:
    from system_model.instances import Instances
    from system_model.solutions import Solutions
    from system_model.units import Array

# A tier is a subset of a run's cases, for checks of similar cost. Cheaper tiers contain dearer ones.
# A case of the last is only the seed for a check of a whole study.
Tier: TypeAlias = Literal["all", "gp", "scipy", "deep", "study"]
TIERS: tuple[Tier, ...] = ("all", "gp", "scipy", "deep", "study")


@dataclass(frozen=True, kw_only=True)
class Reference:
    """`function` is "module.name" in this package, for the paper's instances; `extended` is for any with one antenna.

    One with `positions_from` does not search the waveguide: it also takes the positions that the named one found.
    `method` offers it in `wipass solve`, where references that share a method give the cheapest of their answers.
    One that `counts_failed_starts` has a twin, `function` with "_counting", which returns those too.
    """

    name: str
    function: str
    extended: str
    tier: Tier
    method: str | None = None
    positions_from: str | None = None
    counts_failed_starts: bool = False

    def _function_for(self, problem: "Instances") -> str:
        return self.extended if problem.has_new_columns else self.function

    def solver_for(self, problem: "Instances") -> Callable[..., "Solutions"]:
        return _loaded(self._function_for(problem))

    def solve(self, problem: "Instances") -> "Solutions":
        return self.solver_for(problem)(problem)

    def solve_counting(self, problem: "Instances") -> tuple["Solutions", "Array"]:
        return _loaded(f"{self._function_for(problem)}_counting")(problem)


def _loaded(function: str) -> Any:
    module, name = function.rsplit(".", 1)
    return getattr(import_module(f"{__package__}.{module}"), name)


REFERENCES = (
    Reference(name="grid", function="grid.solve", extended="grid.solve_extended", tier="all", method="grid"),
    Reference(
        name="gp",
        function="gp.allocate_best_order",
        extended="extended.gp.allocate_best_order",
        tier="gp",
        positions_from="grid",
    ),
    Reference(
        name="scipy-evolution",
        function="scipy_search.solve_evolution",
        extended="scipy_search.solve_evolution_extended",
        tier="scipy",
        method="scipy",
    ),
    Reference(
        name="scipy-direct",
        function="scipy_search.solve_direct",
        extended="scipy_search.solve_direct_extended",
        tier="scipy",
        method="scipy",
    ),
    Reference(name="gp-grid", function="gp.solve", extended="extended.gp.solve", tier="deep", method="gp"),
    Reference(
        name="scipy-joint",
        function="joint.solve",
        extended="extended.joint.solve",
        tier="deep",
        method="joint",
        counts_failed_starts=True,
    ),
)
REFERENCE_METHODS = tuple(dict.fromkeys(reference.method for reference in REFERENCES if reference.method))


def solve_by(method: str, problem: "Instances") -> "Solutions":
    """Several antennas on slots go to the one reference for them. Placed freely they have none, and fail."""
    from reference_solvers.answers import cheapest
    from system_model.solutions import FAILED, Solutions

    def best(part: "Instances") -> "Solutions":
        return cheapest(part, [reference.solve(part) for reference in REFERENCES if reference.method == method])

    if not problem.has_new_columns:
        return best(problem)
    answer = Solutions.without_answer(0 * problem.x1 + FAILED)
    if (rows := ~problem.extended).any():
        answer = answer.updated(rows, best(problem.take(rows).paper_columns()))
    if (rows := problem.extended & ~problem.several_antennas).any():
        answer = answer.updated(rows, best(problem.take(rows)))
    if (rows := problem.several_antennas & problem.on_slots).any():
        answer = answer.updated(rows, _loaded("extended.antennas.solve_on_slots")(problem.take(rows)))
    return answer
