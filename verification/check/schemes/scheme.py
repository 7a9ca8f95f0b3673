"""What the judge needs to know of a problem: its optimum, and what an answer achieves in it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, NamedTuple

import numpy as np

from system_model.instances import Problem
from system_model.rows import Rows
from system_model.solutions import INFEASIBLE
from system_model.units import Array
from verification.check.cases import Cases
from verification.check.kinds import ALLOCATION, POSITION
from verification.check.replies import Answers, Reply, collected
from verification.check.slips import KnownCauses
from verification.results.claim_results import Coverage
from verification.results.gaps import excess


@dataclass(frozen=True)
class Optimum(Rows):
    """A reference's cost: infinite where nothing is feasible, NaN where the references failed.

    Where the optimum is only bracketed, `cost` is that of a true design, and no design costs less than `bound`.
    """

    cost: Array
    x: Array
    strong_user: Array
    bound: Array

    @classmethod
    def exact(cls, cost: Array, x: Array, strong_user: Array) -> "Optimum":
        return cls(cost, x, strong_user, cost)

    @classmethod
    def unknown(cls, count: int) -> "Optimum":
        return cls(*np.full((4, count), np.nan))


@dataclass(frozen=True)
class Design(Rows):
    """An answer in the raw equations, after what it leaves out was chosen as well as can be.

    `violation` is that of the worst `constraint`. `slack` is the tightest SINR's, and 0 at an optimum.
    """

    x: Array
    strong_user: Array
    cost: Array
    violation: Array
    constraint: Array
    slack: Array


@dataclass(frozen=True)
class Substitution(Design):
    """With the relative error of the reported total, and the `Overhead`'s. `misfit` is 0 under our equations."""

    total_error: Array
    overhead_error: Array
    waste: Array
    misfit: Array


class Overhead(NamedTuple):
    """What `p_total` holds besides the cost. Of it, `waste` was not needed, which is a relative `error`."""

    power: Array
    waste: Array
    error: Array


class Scheme(ABC, Generic[Problem]):
    name: str
    kind: type[Problem]
    # The columns of every stored answer, and those that a row may leave empty.
    usual_columns: tuple[str, ...]
    optional: tuple[str, ...] = ()
    # An answer without one of these leaves nothing to judge.
    needed: tuple[str, ...] = ("x", "p_total", "p_path")
    # The variables that mean something without a position.
    placeless: tuple[str, ...] = ()
    causes: KnownCauses
    waste_wording = ""

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.usual_columns, *self.optional]))

    @abstractmethod
    def cases(self, family: str | None, count: int, features: Sequence[str], seed: int) -> Cases:
        """The instances to test on: from one family or mix, or else from every kind."""

    @abstractmethod
    def overhead(self, problem: Problem, answers: Answers, cost: Array) -> Overhead: ...

    @abstractmethod
    def search(self, problem: Problem) -> Optimum:
        """The grid reference's optimum."""

    @abstractmethod
    def optimum(self, problem: Problem) -> Optimum:
        """The optimum on which two references agree."""

    @abstractmethod
    def cost_at(self, problem: Problem, x: Array) -> Array:
        """The least cost at a position."""

    @abstractmethod
    def design(self, problem: Problem, answers: Answers, best: Optimum, tolerance: float) -> Design: ...

    @abstractmethod
    def fixes_the_cost(self, given: Sequence[str]) -> bool:
        """Whether these columns leave no power to be chosen."""

    def search_for(self, problem: Problem, answers: Answers) -> Optimum:
        """What a cause is tested against."""
        return self.search(problem)

    def lacking(self, problem: Problem, answers: Answers) -> Array:
        """For each row, an optional column that it needs and lacks, if any."""
        return np.full(len(problem), "", object)

    def blame(self, problem: Problem, answers: Answers, design: Design, optimum: Array) -> Array:
        """Which decision accounts for most of the gap."""
        here = np.fmin(self.cost_at(problem, np.clip(design.x, 0, problem.length)), design.cost)
        return np.where(design.cost / here >= here / optimum, ALLOCATION, POSITION)

    def accepted_cost(self, problem: Problem, design: Design, optimum: Array) -> Array:
        """The cost that counts as optimal."""
        return optimum

    def require_defined(self, problem: Problem) -> None:
        """Raises InputError for instances that the scheme has no meaning for."""
        return

    def conditions(self, problem: Problem) -> Iterator[tuple[str, Array]]:
        """Special cases in words, with the rows that they hold on."""
        return iter(())

    def coverage(self, problem: Problem) -> list[Coverage]:
        return []

    def expected(self, problem: Problem) -> list[str]:
        """The columns that a whole answer has, so that a near miss of one is a misspelling."""
        return list(self.usual_columns)

    def unchecked(self, given: Sequence[str], problem: Problem) -> list[str]:
        """The columns on which a pass says nothing."""
        if "x" in self.needed and "x" not in given:
            given = [name for name in given if name in (*self.placeless, "p_total", "p_path")]
        stated = {*given, "p_path", *(["p_total"] if "p_path" in given else [])}
        return [name for name in self.usual_columns if name not in stated]

    def collect(self, problem: Problem, replies: Sequence[Reply], given: Sequence[str] | None = None) -> Answers:
        return collected(replies, self.columns, self.needed, given, self.optional, self.expected(problem))

    @np.errstate(all="ignore")
    def substitute(self, problem: Problem, answers: Answers, best: Optimum, tolerance: float) -> Substitution:
        design = self.design(problem, answers, best, tolerance)
        cost = np.where(answers.solved, design.cost, np.where(answers.status == INFEASIBLE, np.inf, np.nan))
        overhead = self.overhead(problem, answers, cost)
        consumed = cost if "p_path" in answers.values else cost + overhead.power
        reported = answers.values.get("p_path", answers.values.get("p_total", consumed))
        total = excess(reported, consumed)
        misfit = abs(design.slack) + abs(overhead.error) + abs(total)
        if not self.fixes_the_cost(list(answers.values)):
            # The powers that the solver keeps to itself may cost more than ours.
            costlier = total > tolerance
            cost = np.where(costlier, cost + (reported - consumed), cost)
            total = np.where(costlier, 0.0, total)
            beyond = np.where(costlier, excess(cost, problem.highest_cost()), -1.0)
            design = replace(
                design,
                violation=np.maximum(design.violation, beyond),
                constraint=np.where(beyond > design.violation, "p_bs_max", design.constraint),
            )
        return Substitution(
            **design.columns() | {"cost": cost},
            total_error=total,
            overhead_error=overhead.error,
            waste=overhead.waste,
            misfit=misfit,
        )
