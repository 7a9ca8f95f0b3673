"""Algorithm 1: the global optimum from a finite set of candidate positions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from closed_form import allocation, ordered_split, position
from system_model.equations import ORDER_TIE
from system_model.instances import Instances
from system_model.rows import Rows
from system_model.solutions import Solutions
from system_model.units import Array

KINDS = ("start", "end", "switching", "stationary", "search", "slot", "subset", "bracketed")
START, END, SWITCHING, STATIONARY, SEARCH, SLOT, SUBSET, BRACKETED = range(len(KINDS))
_BLOCK = 8192  # rows whose temporaries stay in the processor's cache


@dataclass(frozen=True)
class Candidates:
    """Arrays of shape (slots, n). An unused slot has a NaN position; `kind` indexes KINDS.

    `cost` is the relay-path power before any limit. Limits keep its ranking, since the limited
    cost and infeasibility both grow with B_t (Remark 4).
    """

    x: Array
    kind: Array
    strong_user: Array
    cost: Array


@dataclass(frozen=True)
class Reasons(Rows):
    """For each answer, its position's index in KINDS and its blocking limit's in allocation.BLOCKERS."""

    kind: Array
    blocker: Array


class Slot(NamedTuple):
    """One candidate for every row: its kind, its strong user, that order's B_t, and the positions."""

    kind: int
    strong_user: int
    weighted_noise: position.Parabola
    x: Array


def evaluated(problem: Instances, slots: list[Slot]) -> Candidates:
    """Each candidate priced by Proposition 1."""
    offsets = np.stack([slot.weighted_noise.value(slot.x) for slot in slots])
    cost = allocation.free_cost(problem, allocation.noma_demand(problem, offsets))
    return Candidates(
        x=np.stack([slot.x for slot in slots]),
        kind=np.broadcast_to([[slot.kind] for slot in slots], cost.shape),
        strong_user=np.broadcast_to([[slot.strong_user] for slot in slots], cost.shape),
        cost=cost,
    )


@np.errstate(all="ignore")
def candidates(problem: Instances) -> Candidates:
    """Theorem 1's set: both ends, each switching point in both orders, each root in its own order's intervals.

    A point lies in an interval of some order exactly when that order holds at the point, which is
    what is tested. A test at the interval's middle could land on a tangent switching point.
    """
    ends = ((START, np.zeros(len(problem))), (END, problem.length))
    at_ends = [position.imbalance(problem, x) for _, x in ends]
    switches = [x for x in position.switching_points(problem) if not np.isnan(x).all()]
    slots = []
    for user, sign in ((1, 1), (2, -1)):
        shape = position.parabola(problem, user)
        for (kind, x), imbalance in zip(ends, at_ends, strict=True):
            slots.append(Slot(kind, user, shape, np.where(sign * imbalance <= ORDER_TIE, x, np.nan)))
        slots += [Slot(SWITCHING, user, shape, x) for x in switches]
        for x in position.stationary_roots(shape):
            if (inside := (x > 0) & (x < problem.length)).any():
                kept = inside & (sign * position.imbalance(problem, x) <= ORDER_TIE)
                slots.append(Slot(STATIONARY, user, shape, np.where(kept, x, np.nan)))
    return evaluated(problem, slots)


@np.errstate(all="ignore")
def three_candidates(problem: Instances) -> Candidates:
    """x = 0 and each order's larger root clipped to [0, L]; docs/proofs.md shows that they suffice."""
    shapes = {user: position.parabola(problem, user) for user in (1, 2)}
    # The start is one position, priced in both orders.
    slots = [Slot(START, user, shape, np.zeros(len(problem))) for user, shape in shapes.items()]
    for user, shape in shapes.items():
        slots.append(Slot(STATIONARY, user, shape, np.clip(position.stationary_roots(shape)[1], 0, problem.length)))
    found = evaluated(problem, slots)
    kind = np.select([found.x == 0, found.x == problem.length], [START, END], found.kind)
    return Candidates(found.x, kind, found.strong_user, found.cost)


def _solve_block(problem: Instances, rule: Callable[[Instances], Candidates]) -> tuple[Solutions, Reasons]:
    found = rule(problem)
    best = np.fmin(found.cost, np.inf).argmin(axis=0), np.arange(len(problem))
    x = np.where(problem.relay_on, found.x[best], 0.0)
    kind = found.kind[best]
    # With a zero target both orders cost the same on paper, so the order is read at the position.
    user = position.strong_user_at(problem, x)
    if (rows := np.flatnonzero(ordered_split.may_bind(problem))).size:
        x[rows], user[rows] = ordered_split.search(problem.take(rows), x[rows])
        kind[rows] = SEARCH
    answer, blocker = allocation.allocate(problem, x, user)
    return answer, Reasons(kind, blocker)


def solve_with_reasons(
    problem: Instances, rule: Callable[[Instances], Candidates] | None = None
) -> tuple[Solutions, Reasons]:
    """The global optimum over position, order and powers (Theorem 1), from the cheapest candidate of `rule`.

    Where Remark 3's constraint can bind the paper gives no rule, and the position comes from a search.
    """
    blocks = [problem.take(slice(start, start + _BLOCK)) for start in range(0, max(len(problem), 1), _BLOCK)]
    answers, reasons = zip(*(_solve_block(block, rule or candidates) for block in blocks), strict=True)
    return Solutions.join(answers), Reasons.join(reasons)


def solve(problem: Instances) -> Solutions:
    return solve_with_reasons(problem)[0]
