"""The paper's problem: position, decoding order and powers under NOMA."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from reference_solvers import gp, grid, inner
from reference_solvers.answers import with_fallback
from reference_solvers.registry import solve_by
from system_model import equations
from system_model.instances import Instances
from system_model.solutions import VALUES, Solutions
from system_model.units import Array
from verification.check.kinds import ALLOCATION, ORDER, POSITION
from verification.check.replies import Answers
from verification.check.schemes.completion import completed
from verification.check.schemes.scheme import Design, Optimum, Scheme
from verification.results.gaps import cost_or_infinity, excess
from verification.results.tolerance import TOLERANCES


def placed_values(answers: Answers, best: Optimum) -> Mapping[str, Array]:
    """The answer's columns. Without a position its powers mean nothing, and the reference's position stands in."""
    if "x" in answers.values:
        return answers.values
    return {"x": best.x, **{name: column for name, column in answers.values.items() if name == "p_direct"}}


def design_of(problem: Instances, values: Mapping[str, Array], tolerance: float) -> Design:
    return substituted(problem, completed(problem, values, tolerance))


def substituted(problem: Instances, answer: Solutions) -> Design:
    violation, constraint = equations.worst_violation(problem, answer)
    each = equations.violations(problem, answer)
    tightest = np.max([each["weak_sinr"], each["sic_sinr"], each["strong_sinr"]], axis=0)
    return Design(
        x=answer.x,
        strong_user=answer.strong_user,
        cost=equations.cost(problem, answer),
        violation=violation,
        constraint=constraint.astype(object),
        slack=np.where(problem.relay_on, tightest, 0.0),
    )


class Proposed(Scheme):
    name = "proposed"
    columns = (*VALUES, "p_path")

    def search(self, problem: Instances) -> Optimum:
        best = grid.solve(problem)
        return Optimum.exact(cost_or_infinity(problem, best), best.x, best.strong_user)

    def optimum(self, problem: Instances) -> Optimum:
        """The grid's, if the GP agrees at its position."""
        best = with_fallback(problem, [partial(solve_by, "grid"), partial(solve_by, "scipy")])
        cost = cost_or_infinity(problem, best)
        if (rows := np.flatnonzero(best.solved)).size:
            part = problem.take(rows)
            second: Solutions = gp.allocate(part, best.x[rows], best.strong_user[rows])
            agree = abs(excess(cost[rows], cost_or_infinity(part, second))) <= TOLERANCES.solver
            cost[rows[~agree]] = np.nan
        return Optimum.exact(cost, best.x, best.strong_user)

    def cost_in_order(self, problem: Instances, x: Array, strong_user: Array | int) -> Array:
        return cost_or_infinity(problem, inner.allocate(problem, x, strong_user))

    def cost_at(self, problem: Instances, x: Array) -> Array:
        return np.fmin(self.cost_in_order(problem, x, 1), self.cost_in_order(problem, x, 2))

    def design(self, problem: Instances, answers: Answers, best: Optimum, tolerance: float) -> Design:
        return design_of(problem, placed_values(answers, best), tolerance)

    def fixes_the_cost(self, given: Sequence[str]) -> bool:
        return {"x", "p_feed", "beta"} <= set(given)

    def blame(self, problem: Instances, answers: Answers, design: Design, optimum: Array) -> Array:
        """Split the excess into three factors, by putting right the allocation, then the order, then the position."""
        x = np.clip(design.x, 0, problem.length)
        own = np.fmin(self.cost_in_order(problem, x, design.strong_user), design.cost)
        either = np.fmin(own, self.cost_in_order(problem, x, 3 - design.strong_user))
        factors = np.stack([design.cost / own, own / either, either / optimum])
        return np.array([ALLOCATION, ORDER, POSITION])[np.nan_to_num(factors).argmax(axis=0)]
