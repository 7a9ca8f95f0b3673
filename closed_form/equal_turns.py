"""The equal-time benchmark for any feed and any number of users, anywhere or on slots. It has no SIC and no limits."""

from collections.abc import Callable

import numpy as np

from closed_form.paper.oma import turn_target
from closed_form.problems import feed_of
from closed_form.zoom import least_along
from system_model import waveguide
from system_model.instances import Instances
from system_model.units import Array

_MOST_SLOTS = 1024
_BLOCK = 2048


def defined_for(problem: Instances) -> Array:
    """The rows with one antenna, no limit or further constraint, and few enough slots to try them all."""
    few_slots = ~problem.on_slots | (problem.slots <= _MOST_SLOTS)
    constrained = np.any([problem.limited, *(problem.column(flag) for flag in problem.statement.flags)], axis=0)
    return ~constrained & ~problem.several_antennas & few_slots


@np.errstate(all="ignore")
def _cost_along(problem: Instances) -> Callable[[Array], Array]:
    """The mean cost at a position, when each of K users has 1 / K of the time."""
    users = problem.users
    share = 1 / users.present.sum(axis=0)
    targets = turn_target(users.gamma, share)
    feed = feed_of(problem)

    def cost(x: Array) -> Array:
        floors = users.noise / np.moveaxis(waveguide.one_antenna_gains(problem, x), 0, -2)
        costs = feed.supply(problem, targets, targets * floors).cost
        return np.fmin(share * costs.sum(axis=-2), np.inf)

    return cost


def _least_on_grid(problem: Instances, points: int) -> Array:
    steps = np.where(problem.on_slots, problem.slots, points) - 1
    cost = _cost_along(problem)
    least = np.full(len(problem), np.inf)
    for index in range(int(steps.max()) + 1):
        least = np.minimum(least, cost(problem.length * np.minimum(index / steps, 1)))
    return least


@np.errstate(all="ignore")
def equal_time(problem: Instances, points: int | None = None) -> Array:
    """The mean total power at the best slot or position; with `points`, at the best of that many uniform positions."""
    least = _least_on_grid(problem, points or 2)
    anywhere = np.flatnonzero(~problem.on_slots & (points is None))
    for start in range(0, len(anywhere), _BLOCK):
        rows = anywhere[start : start + _BLOCK]
        block = problem.take(rows)
        cost = _cost_along(block)
        least[rows] = cost(least_along(cost, block))
    return least + feed_of(problem).overhead(problem)
