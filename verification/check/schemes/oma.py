"""The equal-time benchmark: one position, and a feed power and a gain for each user's slot."""

from collections.abc import Sequence

import numpy as np

from reference_solvers import equal_time, gp
from system_model import equations
from system_model.instances import Instances
from system_model.setup import Setup
from system_model.units import Array
from verification.check.replies import Answers
from verification.check.schemes.proposed import design_of, placed_values
from verification.check.schemes.scheme import Design, Optimum, Scheme
from verification.results.gaps import excess
from verification.results.tolerance import TOLERANCES

_POWERS = ("p_feed1", "p_feed2", "beta1", "beta2")


class EqualTime(Scheme):
    name = "oma"
    columns = ("x", *_POWERS, "p_direct", "p_total", "p_path")

    def search(self, problem: Instances) -> Optimum:
        x = equal_time.best_position(problem)
        return Optimum.exact(self.cost_at(problem, x), x, np.full(len(problem), np.nan))

    def optimum(self, problem: Instances) -> Optimum:
        """The grid's, if the GP of each slot agrees at its position."""
        best = self.search(problem)
        slots = [gp.allocate(equal_time.slot(problem, user), best.x, user) for user in (1, 2)]
        second = sum(equations.cost(problem, answer) for answer in slots) / 2
        agree = abs(excess(best.cost, np.asarray(second))) <= TOLERANCES.solver
        return Optimum.exact(np.where(agree, best.cost, np.nan), best.x, best.strong_user)

    def cost_at(self, problem: Instances, x: Array) -> Array:
        return equal_time.mean_cost(problem, x)

    def design(self, problem: Instances, answers: Answers, best: Optimum, tolerance: float) -> Design:
        given = placed_values(answers, best)
        ones = np.ones(len(problem))
        slots = []
        for user in (1, 2):
            names = {"x": "x", "p_direct": "p_direct", "p_feed": f"p_feed{user}", "beta": f"beta{user}"}
            values = {name: given[column] for name, column in names.items() if column in given}
            values |= {"strong_user": user * ones, f"a{user}": ones}
            slots.append(design_of(equal_time.slot(problem, user), values, tolerance))
        first, second = slots
        in_second = ~(second.violation <= first.violation)
        constraint = np.where(in_second, second.constraint, first.constraint)
        return Design(
            x=first.x,
            strong_user=np.nan * ones,
            cost=(first.cost + second.cost) / 2,
            violation=np.maximum(first.violation, second.violation),
            constraint=np.where(constraint == "strong_sinr", np.where(in_second, "slot2_snr", "slot1_snr"), constraint),
            slack=abs(first.slack) + abs(second.slack),
        )

    def fixes_the_cost(self, given: Sequence[str]) -> bool:
        return {"x", *_POWERS} <= set(given)

    def accepted_cost(self, problem: Instances, design: Design, optimum: Array) -> Array:
        """The paper solves this scheme on 81 points, so the best of those is right too."""
        points = np.linspace(0, problem.length, Setup.oma_grid_points)
        rows = np.flatnonzero((abs(points - design.x) <= 1e-9 * problem.length).any(axis=0) & (design.cost > optimum))
        accepted = optimum.copy()
        accepted[rows] = np.fmin.reduce(self.cost_at(problem.take(rows), points[:, rows]), axis=0)
        return accepted
