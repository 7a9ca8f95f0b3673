"""The decoding orders that the references try, and what a stream must overcome in one."""

from functools import cache
from itertools import permutations

import numpy as np

from reference_solvers import answers
from reference_solvers.stretches import reach
from system_model import equations, waveguide
from system_model.instances import Instances
from system_model.solutions import INFEASIBLE, OPTIMAL, Solutions, numbered
from system_model.units import Array, Numbers

EVERY_ORDER_UP_TO = 5


@cache
def _every_order(present: tuple[bool, ...]) -> Array:
    absent = [user for user, there in enumerate(present) if not there]
    return np.array([(*absent, *order) for order in permutations(np.flatnonzero(present))])


def with_neighbours(row: Instances, floors: Array) -> Array:
    """The orders by gain-to-noise ratio under `floors` of shape (K, cases), and each with two neighbours swapped."""
    present = row.users.present
    found = np.unique(np.argsort(-np.where(present, floors, np.inf), axis=0, kind="stable").T, axis=0)
    swapped = [found]
    for place in range((~present).sum(), len(present) - 1):
        swapped.append(found.copy())
        swapped[-1][:, [place, place + 1]] = found[:, [place + 1, place]]
    return np.unique(np.vstack(swapped), axis=0)


def _scanned_orders(row: Instances) -> Array:
    users = row.users
    end = reach(row)
    beside = np.outer([-1, 1], row.height * 1.3 ** np.arange(-8, 32)).ravel()
    x = np.clip(np.append(np.linspace(0, end, 1025), users.x + beside), 0, end)
    if row.on_slots[0]:
        x = waveguide.slot_position(row, np.rint(waveguide.slot_index(row, x)))
    return with_neighbours(row, users.noise * waveguide.user_distances(row, x[:, None])[..., 0])


def tried_orders(problem: Instances, gains: Array | None = None) -> tuple[Array, Array]:
    """Rows, and an order for each, of shape (K, tries). Absent users come first.

    Up to 5 users these are all the orders. Beyond, they are those by gain-to-noise ratio, under the given `gains` or
    along a scan of the waveguide, with their neighbours.
    """
    found = []
    for row, present in enumerate(problem.users.present.T.tolist()):
        if sum(present) <= EVERY_ORDER_UP_TO:
            found.append(_every_order(tuple(present)))
        elif gains is None:
            found.append(_scanned_orders(problem.take([row])))
        else:
            found.append(with_neighbours(problem.take([row]), problem.users.noise[:, [row]] / gains[:, [row]]))
    return np.repeat(np.arange(len(problem)), list(map(len, found))), np.vstack(found).T


def stream_floors(problem: Instances, order: Array, gains: Array) -> Array:
    """For each stream in order, the worst noise over gain among the users that decode it."""
    floors = np.where(problem.users.present, problem.users.noise / gains, 0.0)
    return np.maximum.accumulate(np.take_along_axis(floors, order, axis=0)[::-1], axis=0)[::-1]


@np.errstate(all="ignore")
def assemble(
    problem: Instances, status: Numbers, positions: Array, order: Array, streams: Array, beta: Array
) -> Solutions:
    """Answers from the streams' powers at the BS, in order; one that breaks a raw constraint has failed."""
    on = problem.relay_on
    present = problem.users.present
    places = np.argsort(order, axis=0)
    p_direct = answers.least_direct_power(problem)
    p_feed = np.where(on, streams.sum(axis=0), 0.0)
    beta = np.where(on, beta, 0.0)
    shares = np.where(on, np.take_along_axis(streams, places, axis=0) / p_feed, present / present.sum(axis=0))
    answer = Solutions.of(
        np.where(on, status, np.where(p_direct > problem.p_bs_max, INFEASIBLE, OPTIMAL)),
        x=positions[0],
        strong_user=order[-1] + 1,
        p_feed=p_feed,
        p_direct=p_direct,
        beta=beta,
        p_total=equations.total_power(problem, p_feed, p_direct, beta),
        **numbered("a", shares),
        **numbered("rank", np.where(present, places + 1 - (~present).sum(axis=0), np.nan)),
        **(numbered("antenna", positions) if len(positions) > 1 else {}),
    )
    return answers.substituted(problem, answer)
