"""A dense grid over the position, for each order, with every local minimum refined."""

from functools import partial

import numpy as np

from reference_solvers import answers, inner
from reference_solvers.golden import golden, local_minima
from reference_solvers.stretches import stretches
from system_model.instances import Instances
from system_model.solutions import FAILED, Solutions

POINTS = 129
_BLOCK = 500


def _solve_order(problem: Instances, user: int, points: int) -> Solutions:
    owner, start, end = stretches(problem, user)
    part = problem.take(owner)
    grid = np.linspace(start, end, points)
    values = inner.merit(part, grid, user)
    x = grid[values.argmin(axis=0), np.arange(len(part))]
    value = values.min(axis=0)
    index, rows = np.nonzero(local_minima(values))
    low, high = grid[np.maximum(index - 1, 0), rows], grid[np.minimum(index + 1, points - 1), rows]
    jumps = answers.may_jump(part)[rows]
    for chosen, steps in ((~jumps, 34), (jumps, 56)):
        if chosen.any():
            merit = partial(inner.merit, part.take(rows[chosen]), strong_user=user)
            for row, at, found in zip(rows[chosen], *golden(merit, low[chosen], high[chosen], steps), strict=True):
                if found < value[row]:
                    x[row], value[row] = at, found
    # Each row's best stretch; an unknown merit goes first, so that it fails the row.
    order = np.lexsort((np.nan_to_num(value, nan=-np.inf), owner))
    best = order[np.unique(owner[order], return_index=True)[1]]
    position = np.zeros(len(problem))
    position[owner[best]] = x[best]
    unknown = owner[np.isnan(value) & part.relay_on]
    return inner.allocate(problem, position, user).updated(unknown, Solutions.without_answer(FAILED))


def _solve(problem: Instances, points: int) -> Solutions:
    blocks = [problem.take(slice(start, start + _BLOCK)) for start in range(0, len(problem), _BLOCK)]
    return Solutions.join([answers.cheapest(b, [_solve_order(b, user, points) for user in (1, 2)]) for b in blocks])


@np.errstate(all="ignore")
def solve(problem: Instances, points: int = POINTS) -> Solutions:
    return answers.with_fallback(problem, [partial(_solve, points=points), partial(_solve, points=4 * points)])
