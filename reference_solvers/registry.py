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
Tier: TypeAlias = Literal["all", "gp", "scipy", "deep"]
TIERS: tuple[Tier, ...] = ("all", "gp", "scipy", "deep")


@dataclass(frozen=True, kw_only=True)
class Reference:
    """`function` is "module.name" in this package, and takes the instances.

    One with `positions_from` does not search the waveguide: it also takes the positions that the named one found.
    `method` offers it in `wipass solve`, where references that share a method give the cheapest of their answers.
    One that `counts_failed_starts` has a twin, `function` with "_counting", which returns those too.
    """

    name: str
    function: str
    tier: Tier
    method: str | None = None
    positions_from: str | None = None
    counts_failed_starts: bool = False

    @property
    def solve(self) -> Callable[..., "Solutions"]:
        return _loaded(self.function)

    @property
    def solve_counting(self) -> Callable[..., tuple["Solutions", "Array"]]:
        return _loaded(f"{self.function}_counting")


def _loaded(function: str) -> Any:
    module, name = function.split(".")
    return getattr(import_module(f"{__package__}.{module}"), name)


REFERENCES = (
    Reference(name="grid", function="grid.solve", tier="all", method="grid"),
    Reference(name="gp", function="gp.allocate_best_order", tier="gp", positions_from="grid"),
    Reference(name="scipy-evolution", function="scipy_search.solve_evolution", tier="scipy", method="scipy"),
    Reference(name="scipy-direct", function="scipy_search.solve_direct", tier="scipy", method="scipy"),
    Reference(name="gp-grid", function="gp.solve", tier="deep", method="gp"),
    Reference(name="scipy-joint", function="joint.solve", tier="deep", method="joint", counts_failed_starts=True),
)
REFERENCE_METHODS = tuple(dict.fromkeys(reference.method for reference in REFERENCES if reference.method))


def solve_by(method: str, problem: "Instances") -> "Solutions":
    from reference_solvers.answers import cheapest

    return cheapest(problem, [reference.solve(problem) for reference in REFERENCES if reference.method == method])
