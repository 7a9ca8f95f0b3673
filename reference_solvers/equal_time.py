"""Equal-time OMA by search: each slot is the raw problem with the other user silent."""

import numpy as np

from reference_solvers import answers, inner
from reference_solvers.golden import golden, local_minima
from reference_solvers.grid import POINTS
from reference_solvers.stretches import reach
from system_model.instances import Instances
from system_model.units import Array


def slot(problem: Instances, user: int) -> Instances:
    """In half the time, the same mean rate needs the SINR (1 + Gamma)^2 - 1."""
    target = problem.gamma1 if user == 1 else problem.gamma2
    return problem.changed(**{f"gamma{user}": target * (2 + target), f"gamma{3 - user}": 0.0})


@np.errstate(all="ignore")
def mean_cost(problem: Instances, x: Array) -> Array:
    """The least relay-path power at `x`, averaged over the two slots. There are no limits."""
    costs = []
    for user in (1, 2):
        alone = slot(problem, user)
        costs.append(np.where(alone.relay_on, np.exp(inner.merit(alone, x, user) + answers.OFFSET), 0.0))
    return (costs[0] + costs[1]) / 2


def best_position(problem: Instances) -> Array:
    """A dense grid, with its lowest local minima refined."""
    grid = np.linspace(0, reach(problem), POINTS)
    values = np.fmin(mean_cost(problem, grid), np.inf)
    x = grid[values.argmin(axis=0), np.arange(len(problem))]
    least = values.min(axis=0)
    index, rows = np.nonzero(local_minima(values))
    part = problem.take(rows)
    low = grid[np.maximum(index - 1, 0), rows]
    high = grid[np.minimum(index + 1, POINTS - 1), rows]
    for row, at, value in zip(rows, *golden(lambda at: mean_cost(part, at), low, high, 34), strict=True):
        if value < least[row]:
            x[row] = at
            least[row] = value
    return x
