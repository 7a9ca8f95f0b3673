"""A dense grid over the position, for each order, with every local minimum refined."""

from functools import partial

import numpy as np

from reference_solvers import answers, inner
from reference_solvers.golden import golden
from system_model.instances import Instances
from system_model.solutions import FAILED, Solutions
from system_model.units import Array

POINTS = 129
_BASINS = 3
_BLOCK = 500


def local_minima(values: Array) -> Array:
    """Marks the lowest few local minima along the first axis, ends included; a plateau counts once."""
    padded = np.pad(values, [(1, 1)] + [(0, 0)] * (values.ndim - 1), constant_values=np.inf)
    minima = (values < padded[:-2]) & (values <= padded[2:])
    ranks = np.where(minima, values, np.inf).argsort(axis=0, kind="stable").argsort(axis=0, kind="stable")
    return minima & (ranks < _BASINS)


def _solve_order(problem: Instances, user: int, points: int) -> Solutions:
    grid = np.linspace(0, answers.reach(problem), points)
    values = inner.merit(problem, grid, user)
    best, value = values.argmin(axis=0), values.min(axis=0)
    x = grid[best, np.arange(len(problem))]
    index, rows = np.nonzero(local_minima(values))
    low, high = grid[np.maximum(index - 1, 0), rows], grid[np.minimum(index + 1, points - 1), rows]
    # Under Remark 3 the minimum can sit on a jump, where the error is first order in x.
    for chosen, steps in ((~problem.ordered_split[rows], 34), (problem.ordered_split[rows], 56)):
        if chosen.any():
            merit = partial(inner.merit, problem.take(rows[chosen]), strong_user=user)
            for row, at, found in zip(rows[chosen], *golden(merit, low[chosen], high[chosen], steps), strict=True):
                if found < value[row]:
                    x[row], value[row] = at, found
    unknown = np.flatnonzero(np.isnan(value) & problem.relay_on)
    return inner.allocate(problem, x, user).updated(unknown, Solutions.without_answer(FAILED))


def _solve(problem: Instances, points: int) -> Solutions:
    blocks = [problem.take(slice(start, start + _BLOCK)) for start in range(0, len(problem), _BLOCK)]
    return Solutions.join([answers.cheapest(b, [_solve_order(b, user, points) for user in (1, 2)]) for b in blocks])


@np.errstate(all="ignore")
def solve(problem: Instances, points: int = POINTS) -> Solutions:
    return answers.with_fallback(problem, [partial(_solve, points=points), partial(_solve, points=4 * points)])
