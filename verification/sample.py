"""The cases that claims are checked on, with answers computed once and shared between claims."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from closed_form import algorithm
from reference_solvers import gp, grid, joint, scipy_search
from reference_solvers.stretches import reach
from system_model.instances import Instances
from system_model.solutions import FAILED, Solutions
from system_model.units import Array

# A tier is a subset of the cases for checks of similar cost. Cheaper tiers contain dearer ones.
TIERS = ("all", "gp", "scipy", "deep")
REFERENCE_TIERS = {
    "grid": "all",
    "gp": "gp",
    "scipy-evolution": "scipy",
    "scipy-direct": "scipy",
    "gp-grid": "deep",
    "scipy-joint": "deep",
}


@dataclass
class Sample:
    problem: Instances
    quotas: Mapping[str, int]
    seconds: dict[str, list[float]] = field(default_factory=dict)  # solver -> [time, cases]
    certificates: dict[int, str] = field(default_factory=dict)
    _references: dict[str, Solutions] = field(default_factory=dict)

    @classmethod
    def whole(cls, problem: Instances, deepest: str = "deep") -> "Sample":
        return cls(problem, dict.fromkeys(TIERS[: TIERS.index(deepest) + 1], len(problem)))

    def bits(self, salt: int) -> Array:
        """64 pseudo-random bits from each case's own numbers, so that a case replays alone as in its batch."""
        state = np.full(len(self.problem), salt, np.uint64)
        for column in (self.problem.x1, self.problem.y1, self.problem.x2, self.problem.y2, self.problem.gamma1):
            state = state + np.ascontiguousarray(column).view(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
            for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
                state = (state ^ state >> np.uint64(shift)) * np.uint64(factor)
        return state

    def tier(self, name: str, where: Array | bool = True) -> Array:
        """The rows of a tier to which a claim applies."""
        quota = len(self.problem) if name == "all" else self.quotas.get(name, 0)
        return np.flatnonzero((self._rank < quota) & where)

    @cached_property
    def _rank(self) -> Array:
        return self.bits(0).argsort(kind="stable").argsort()

    @cached_property
    def base(self) -> Instances:
        return self.problem.base_problem()

    @cached_property
    def somewhere(self) -> Array:
        """A random position for each case, on the stretch where channel gains do not underflow."""
        end = np.minimum(self.problem.length, reach(self.problem) + self.problem.height)
        return self.bits(1) / 2.0**64 * end

    @cached_property
    def solved(self) -> tuple[Solutions, algorithm.Reasons]:
        start = time.perf_counter()
        found = algorithm.solve_with_reasons(self.problem)
        self.seconds["closed-form"] = [time.perf_counter() - start, len(self.problem)]
        return found

    @property
    def answer(self) -> Solutions:
        return self.solved[0]

    def reference(self, name: str) -> Solutions:
        """A reference's global optimum on the rows of its tier."""
        if name not in self._references:
            rows, found = (
                self.tier(REFERENCE_TIERS[name]),
                Solutions.without_answer(np.full(len(self.problem), FAILED)),
            )
            if rows.size:
                solver = self._solver(name, rows)
                start = time.perf_counter()
                found = found.updated(rows, solver(self.problem.take(rows)))
                self.seconds[name] = [time.perf_counter() - start, len(rows)]
            self._references[name] = found
        return self._references[name]

    def _solver(self, name: str, rows: Array) -> Callable[[Instances], Solutions]:
        if name == "gp":
            # The grid's position, so that nothing of the closed form enters; any will do where none is feasible.
            x = self.reference("grid").x[rows]
            return lambda problem: gp.allocate_best_order(problem, np.where(np.isnan(x), self.somewhere[rows], x))
        solvers: dict[str, Callable[[Instances], Solutions]] = {
            "grid": grid.solve,
            "scipy-evolution": scipy_search.solve_evolution,
            "scipy-direct": scipy_search.solve_direct,
            "gp-grid": gp.solve,
            "scipy-joint": joint.solve,
        }
        return solvers[name]
