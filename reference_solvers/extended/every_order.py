"""A search over the position in each order that is tried: along the waveguide, or through every slot."""

from collections.abc import Callable, Iterator

import numpy as np

from reference_solvers import answers
from reference_solvers.extended import orders
from reference_solvers.line_search import Intervals, Search
from reference_solvers.stretches import reach
from system_model import equations, waveguide
from system_model.instances import Instances
from system_model.solutions import FAILED, Solutions
from system_model.units import Array

MeritInOrder = Callable[[Instances, Array], answers.Merit]
# From the problems, the antennas' positions, the gains and the orders.
Allocate = Callable[[Instances, Array, Array, Array], Solutions]
_BLOCK = 100
_SLOTS_AT_ONCE = 500_000


def slots_within_reach(problem: Instances) -> Array:
    """Beyond them, every user is worse off than at slot 0."""
    return np.minimum(np.ceil(waveguide.slot_index(problem, reach(problem))) + 1, problem.slots)


def _every_slot(problem: Instances, merit: answers.Merit, which: Array) -> Iterator[tuple[Array, Array, Array]]:
    """For a batch of slots at a time: the tries in it, each one's best position, and its merit."""
    ends = np.cumsum(slots_within_reach(problem)[which]).astype(int)
    for start in range(0, ends[-1], _SLOTS_AT_ONCE):
        numbers = np.arange(start, min(start + _SLOTS_AT_ONCE, ends[-1]))
        owner = np.searchsorted(ends, numbers, side="right")
        tries = which[owner]
        x = problem.length[tries] * ((numbers - np.append(0, ends)[owner]) / (problem.slots[tries] - 1))
        merits = merit(tries, x)
        # The gains may underflow at the one slot past the reach, which slot 0 beats anyway.
        merits[np.isnan(merits) & (x > reach(problem)[tries])] = np.inf
        best = answers.best_of_each(tries, merits)
        yield tries[best], x[best], merits[best]


def _solve_block(problem: Instances, search: Search, merit_in: MeritInOrder, allocate: Allocate) -> Solutions:
    owner, order = orders.tried_orders(problem)
    tries = problem.take(owner)
    merit = merit_in(tries, order)
    idle = np.flatnonzero(~tries.relay_on)
    found = [(idle, np.zeros(len(idle)), np.zeros(len(idle)))]
    if (free := np.flatnonzero(tries.relay_on & ~tries.on_slots)).size:
        intervals = Intervals(tries, free, np.zeros(len(free)), reach(tries)[free], np.zeros(len(free), bool))
        found.append((free, *search(merit, intervals)))
    if (slotted := np.flatnonzero(tries.relay_on & tries.on_slots)).size:
        found += _every_slot(tries, merit, slotted)
    which, x, merits = map(np.concatenate, zip(*found, strict=True))
    best = answers.best_of_each(owner[which], merits)
    answer = allocate(problem, x[None, best], waveguide.one_antenna_gains(problem, x[best]), order[:, which[best]])
    return answer.with_status(np.isnan(merits[best]), FAILED)


@np.errstate(all="ignore")
def solve(problem: Instances, search: Search, merit: MeritInOrder, allocate: Allocate) -> Solutions:
    blocks = (problem.take(slice(start, start + _BLOCK)) for start in range(0, len(problem), _BLOCK))
    return Solutions.join([_solve_block(block, search, merit, allocate) for block in blocks])


@np.errstate(all="ignore")
def in_best_order(problem: Instances, positions: Array, gains: Array, allocate: Allocate) -> Solutions:
    """At given positions, the cheapest of the orders tried. If one failed, the best is unknown."""
    found = []
    for start in range(0, len(problem), _BLOCK):
        rows = slice(start, start + _BLOCK)
        owner, order = orders.tried_orders(problem.take(rows), gains[:, rows])
        tries = problem.take(start + owner)
        each = allocate(tries, positions[:, start + owner], gains[:, start + owner], order)
        costs = np.where(each.status == FAILED, np.nan, np.fmin(equations.cost(tries, each), np.inf))
        found.append(each.take(answers.best_of_each(owner, costs)))
    return Solutions.join(found)
