"""The cases that claims are checked on, with answers computed once and shared between claims."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from closed_form import algorithm, optimum
from reference_solvers.registry import REFERENCES, TIERS, Reference, Tier
from reference_solvers.stretches import reach
from system_model.columns import MOST_USERS
from system_model.instances import Instances
from system_model.solutions import FAILED, Solutions
from system_model.units import Array

# The rows that a claim is about: the paper's problem, its extensions with one antenna, or several antennas.
Model: TypeAlias = Literal["paper", "extended", "antennas"]
MODELS: tuple[Model, ...] = ("paper", "extended", "antennas")
# Of orders times positions. Beyond this, the deep tier's references take many seconds for one case.
_MOST_DEEP_TRIES = 200


class Timing(NamedTuple):
    seconds: float
    cases: int


@dataclass
class SolvedCases:
    """`quotas` says how many of the cases each of the dearer tiers gets."""

    problem: Instances
    quotas: Mapping[Tier, int]
    timings: dict[str, Timing] = field(default_factory=dict)
    certificates: dict[int, str] = field(default_factory=dict)
    failed_starts: dict[str, Array] = field(default_factory=dict)
    _references: dict[str, Solutions] = field(default_factory=dict)

    @classmethod
    def whole(cls, problem: Instances, deepest: Tier = "deep") -> "SolvedCases":
        return cls(problem, dict.fromkeys(TIERS[: TIERS.index(deepest) + 1], len(problem)))

    def bits(self, salt: int) -> Array:
        """64 pseudo-random bits from each case's own numbers, so that a case replays alone as in its batch."""
        state = np.full(len(self.problem), salt, np.uint64)
        for column in (self.problem.x1, self.problem.y1, self.problem.x2, self.problem.y2, self.problem.gamma1):
            state = state + np.where(np.isnan(column), 0.0, column).view(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
            for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
                state = (state ^ state >> np.uint64(shift)) * np.uint64(factor)
        return state

    def tier(self, name: Tier, where: Array | bool = True) -> Array:
        """The rows of a tier to which a claim applies."""
        quota = len(self.problem) if name == "all" else self.quotas.get(name, 0)
        return np.flatnonzero((self._rank < quota) & where)

    @cached_property
    def _rank(self) -> Array:
        return self.bits(0).argsort(kind="stable").argsort()

    @cached_property
    def parts(self) -> dict[Model, tuple[Array, "SolvedCases"]]:
        """The rows of each model that has any, as cases of their own, in the tiers that they have here."""
        problem = self.problem
        if not problem.has_new_columns:
            return {"paper": (np.arange(len(problem)), self)}
        masks = ~problem.extended, problem.extended & ~problem.several_antennas, problem.several_antennas
        found = {}
        for model, mask in zip(MODELS, masks, strict=True):
            if mask.any():
                part = problem.take(mask).paper_columns() if model == "paper" else problem.take(mask)
                quotas = {tier: len(self.tier(tier, mask)) for tier in TIERS}
                found[model] = np.flatnonzero(mask), SolvedCases(part, quotas, self.timings if model == "paper" else {})
        return found

    def kept_certificates(self) -> dict[int, str]:
        """By row."""
        return {int(rows[at]): text for rows, part in self.parts.values() for at, text in part.certificates.items()}

    def affordable(self, reference: Reference) -> Array | bool:
        """The rows that a reference takes, of those in its tier."""
        if reference.tier != "deep" or not self.problem.has_new_columns:
            return True
        orders = np.cumprod(np.arange(1, MOST_USERS + 1))[self.problem.users.present.sum(axis=0) - 1]
        return orders * np.where(self.problem.on_slots, self.problem.slots, 25) <= _MOST_DEEP_TRIES

    @cached_property
    def base(self) -> Instances:
        return self.problem.base_problem()

    @cached_property
    def somewhere(self) -> Array:
        """A random position for each case, on the stretch where channel gains do not underflow."""
        end = np.minimum(self.problem.length, reach(self.problem) + self.problem.height)
        with np.errstate(all="ignore"):
            end = np.minimum(end, 400 / self.problem.alpha)
        return self.bits(1) / 2.0**64 * end

    @cached_property
    def solved(self) -> tuple[Solutions, algorithm.Reasons]:
        start = time.perf_counter()
        found = optimum.solve_with_reasons(self.problem, algorithm.solve_with_reasons)
        self.timings["closed-form"] = Timing(time.perf_counter() - start, len(self.problem))
        return found

    @property
    def answer(self) -> Solutions:
        return self.solved[0]

    @property
    def reasons(self) -> algorithm.Reasons:
        return self.solved[1]

    def reference(self, name: str) -> Solutions:
        """A reference's global optimum on the rows of its tier."""
        if name not in self._references:
            self._references[name] = self._solved_by(next(one for one in REFERENCES if one.name == name))
        return self._references[name]

    def _solved_by(self, reference: Reference) -> Solutions:
        rows = self.tier(reference.tier, self.affordable(reference))
        found = Solutions.without_answer(np.full(len(self.problem), FAILED))
        if not rows.size:
            return found
        positions = []
        if reference.positions_from:
            # Another reference's position, so that nothing of the closed form enters; any will do if none is feasible.
            x = self.reference(reference.positions_from).x[rows]
            positions.append(np.where(np.isnan(x), self.somewhere[rows], x))
        solve = reference.solver_for(self.problem)
        start = time.perf_counter()
        if reference.counts_failed_starts:
            self.failed_starts[reference.name] = np.zeros(len(self.problem), int)
            answers, self.failed_starts[reference.name][rows] = reference.solve_counting(self.problem.take(rows))
        else:
            answers = solve(self.problem.take(rows), *positions)
        found = found.updated(rows, answers)
        self.timings[reference.name] = Timing(time.perf_counter() - start, len(rows))
        return found
