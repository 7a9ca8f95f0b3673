"""The instances that a solver is tested on, and their reference optima."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial

import numpy as np

from reference_solvers import answers, gp
from reference_solvers.registry import solve_by
from system_model.errors import InputError
from system_model.instances import Instances
from system_model.solutions import FAILED, Solutions
from system_model.units import Array
from verification.cases import families
from verification.results.gaps import cost_or_infinity, excess
from verification.results.tolerance import TOLERANCES

FEATURES = ("limits", "ordered-split")
COUNT = 3000


@dataclass(frozen=True)
class Cases:
    ids: list[str]
    families: Array
    problem: Instances

    def take(self, rows: Array) -> "Cases":
        return Cases([self.ids[row] for row in rows], self.families[rows], self.problem.take(rows))

    def __add__(self, other: "Cases") -> "Cases":
        joined = np.concatenate([self.families, other.families]), Instances.join([self.problem, other.problem])
        return Cases(self.ids + other.ids, *joined)


def features(named: Collection[str]) -> list[str]:
    wanted = {part.strip().replace("_", "-") for name in named for part in name.split(",")}
    if unknown := wanted - set(FEATURES):
        raise InputError(f"--with {min(unknown)}: unknown; choose from {', '.join(FEATURES)}")
    return sorted(wanted)


def in_scope(problem: Instances, wanted: Collection[str]) -> Array:
    limits = ("limits" in wanted) | ~problem.limited
    split = ("ordered-split" in wanted) | ~problem.ordered_split
    return problem.relay_on & limits & split


def generated(count: int, wanted: Collection[str], seed: int) -> Cases:
    """`count` cases, each with a positive target, from every base family and those of the wanted remarks."""
    extra = [*wanted, *(["ordered-limits"] if len(wanted) == 2 else [])]
    names = (*families.mix("base"), *extra * (5 if len(wanted) == 1 else 3))
    # Spare rows stand in for those with the relay off, which are under half of one family.
    drawn = Cases(*families.draw(names, count + count // 10 + len(names), np.random.default_rng([seed, 7])))
    return drawn.take(np.flatnonzero(drawn.problem.relay_on)[:count])


def optima(problem: Instances, confirm: bool = True) -> Solutions:
    """The grid's optimum. If confirmed, the GP must agree at its position, or else the case is left failed."""
    best = answers.with_fallback(problem, [partial(solve_by, "grid"), partial(solve_by, "scipy")])
    if confirm and (rows := np.flatnonzero(best.solved)).size:
        part = problem.take(rows)
        found = best.take(rows)
        second = gp.allocate(part, found.x, found.strong_user)
        agree = abs(excess(cost_or_infinity(part, found), cost_or_infinity(part, second))) <= TOLERANCES.solver
        best = best.updated(rows[~agree], Solutions.without_answer(FAILED))
    return best
