"""A dense grid over the position, for each order, with every local minimum refined."""

from functools import partial

from reference_solvers import answers, both_orders, inner
from reference_solvers.extended import every_order
from reference_solvers.extended import inner as extended_inner
from reference_solvers.line_search import refined_grid
from system_model.instances import Instances
from system_model.solutions import Solutions

POINTS = 129


def _attempts(solve: partial[Solutions], points: int, uniform: bool = False) -> list[answers.Solver]:
    return [
        partial(solve, search=partial(refined_grid, points=count, uniform=uniform)) for count in (points, 4 * points)
    ]


def solve(problem: Instances, points: int = POINTS) -> Solutions:
    searched = partial(both_orders.solve, merit=inner.two_user_merit, allocate=inner.allocate)
    return answers.with_fallback(problem, _attempts(searched, points))


def solve_extended(problem: Instances, points: int = POINTS) -> Solutions:
    searched = partial(every_order.solve, merit=extended_inner.merit_along, allocate=extended_inner.allocate)
    return answers.with_fallback(problem, _attempts(searched, points))


def rough_optimum(problem: Instances) -> Solutions:
    """What generated limits are placed around. It is no reference: its coarse grid lets a seed keep its last digits."""
    if problem.has_new_columns:
        searched = partial(every_order.solve, merit=extended_inner.merit_along, allocate=extended_inner.allocate)
    else:
        plain = partial(inner.allocate, plain=True)
        searched = partial(both_orders.solve, merit=inner.plain_merit, allocate=plain, uniform=True)
    return answers.with_fallback(problem, _attempts(searched, 17, uniform=True))
