"""What the judge needs to know of a problem: its optimum, and what an answer achieves in it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reference_solvers.answers import least_direct_power
from system_model.instances import Instances
from system_model.rows import Rows
from system_model.solutions import INFEASIBLE
from system_model.units import Array
from verification.check.kinds import ALLOCATION, POSITION
from verification.check.replies import Answers, Reply, collected
from verification.results.gaps import excess


@dataclass(frozen=True)
class Optimum(Rows):
    """A reference's relay-path power: infinite where nothing is feasible, NaN where the references failed.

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
    """With the relative errors of the reported total and of P_d. `misfit` is 0 if the solver had our equations."""

    total_error: Array
    direct_error: Array
    misfit: Array


class Scheme(ABC):
    name: str
    columns: tuple[str, ...]
    # The columns that only some rows have.
    optional: tuple[str, ...] = ()
    # An answer without one of these leaves nothing to judge.
    needed: tuple[str, ...] = ("x", "p_total", "p_path")

    @abstractmethod
    def search(self, problem: Instances) -> Optimum:
        """The grid reference's optimum."""

    @abstractmethod
    def optimum(self, problem: Instances) -> Optimum:
        """The optimum on which two references agree."""

    @abstractmethod
    def cost_at(self, problem: Instances, x: Array) -> Array:
        """The least relay-path power at a position."""

    @abstractmethod
    def design(self, problem: Instances, answers: Answers, best: Optimum, tolerance: float) -> Design: ...

    @abstractmethod
    def fixes_the_cost(self, given: Sequence[str]) -> bool:
        """Whether these columns leave no power to be chosen."""

    def search_for(self, problem: Instances, answers: Answers) -> Optimum:
        """What a cause is tested against."""
        return self.search(problem)

    def lacking(self, problem: Instances, answers: Answers) -> Array:
        """For each row, an optional column that it needs and lacks, if any."""
        return np.full(len(problem), "", object)

    def blame(self, problem: Instances, answers: Answers, design: Design, optimum: Array) -> Array:
        """Which decision accounts for most of the gap."""
        here = np.fmin(self.cost_at(problem, np.clip(design.x, 0, problem.length)), design.cost)
        return np.where(design.cost / here >= here / optimum, ALLOCATION, POSITION)

    def accepted_cost(self, problem: Instances, design: Design, optimum: Array) -> Array:
        """The cost that counts as optimal."""
        return optimum

    def unchecked(self, given: Sequence[str], problem: Instances) -> list[str]:
        """The columns on which a pass says nothing."""
        if "x" in self.needed and "x" not in given:
            given = [name for name in given if name in ("p_direct", "p_total", "p_path")]
        stated = {*given, "p_path", *(["p_total"] if "p_path" in given else [])}
        return [name for name in self.columns if name not in stated]

    def collect(self, replies: Sequence[Reply], given: Sequence[str] | None = None) -> Answers:
        return collected(replies, self.columns, self.needed, given, self.optional)

    @np.errstate(all="ignore")
    def substitute(self, problem: Instances, answers: Answers, best: Optimum, tolerance: float) -> Substitution:
        design = self.design(problem, answers, best, tolerance)
        cost = np.where(answers.solved, design.cost, np.where(answers.status == INFEASIBLE, np.inf, np.nan))
        needed = least_direct_power(problem)
        p_direct = answers.values.get("p_direct", needed)
        direct = np.where(p_direct == needed, 0.0, (p_direct - needed) / np.where(needed > 0, needed, cost))
        consumed = cost
        if "p_path" not in answers.values:
            consumed = cost + p_direct / problem.eta_bs + problem.pc_bs + problem.pc_relay
        reported = answers.values.get("p_path", answers.values.get("p_total", consumed))
        total = excess(reported, consumed)
        misfit = abs(design.slack) + abs(direct) + abs(total)
        if not self.fixes_the_cost(list(answers.values)):
            # The powers that the solver keeps to itself may cost more than ours.
            dearer = total > tolerance
            cost = np.where(dearer, cost + (reported - consumed), cost)
            total = np.where(dearer, 0.0, total)
        return Substitution(**design.columns() | {"cost": cost}, total_error=total, direct_error=direct, misfit=misfit)
