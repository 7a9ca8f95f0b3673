"""The numerical inner solver for any number of users.

At a given forwarded noise the SINR constraints are linear in the streams' powers, and elimination solves them.
The streams together then act as one, for which the two-user search finds the forwarded noise.
"""

import numpy as np

from reference_solvers import answers, inner
from reference_solvers.extended import orders
from system_model.instances import Instances
from system_model.solutions import FAILED, INFEASIBLE, OPTIMAL, Solutions
from system_model.units import Array

_UNSOLVABLE = 1e6  # the merit of an order in which no powers meet the targets


@np.errstate(all="ignore")
def responses(problem: Instances, order: Array) -> tuple[Array, Array]:
    """The least power of stream k for each unit of noise on stream j, of shape (k, j, n); and where there is one.

    The constraints are powers >= targets * (coupling @ powers + noises). No entry of I - targets * coupling off
    its diagonal is positive, so elimination needs no pivoting, and a solution exists exactly if no pivot falls to 0.
    """
    targets = np.take_along_axis(problem.users.gamma, order, axis=0)
    identity = np.eye(len(order))[..., None]
    later = np.triu(np.ones((len(order),) * 2), 1)[..., None]
    coupling = later + problem.sic_residual * later.swapaxes(0, 1)
    system = np.concatenate([identity - targets[:, None] * coupling, identity * targets], axis=1)
    solvable = np.ones(len(problem), bool)
    for place in range(len(order)):
        solvable &= system[place, place] > 0
        pivot_row = system[place] / system[place, place]
        system -= system[:, place, None] * pivot_row
        system[place] = pivot_row
    return np.where(solvable, system[:, len(order) :], identity), solvable


def _one_stream(problem: Instances, needs: Array, floors: Array) -> inner.Link:
    floor = np.where(needs > 0, needs * floors, 0.0).sum(axis=0) / needs.sum(axis=0)
    return inner.Link(
        target_weak=0.0,
        target_strong=needs.sum(axis=0),
        floor_weak=floor,
        floor_strong=floor,
        relay_noise=problem.relay_noise,
        gain_relay=problem.gain_relay,
        eta_bs=problem.eta_bs,
        eta_relay=problem.eta_relay,
        ordered=0.0,
        feed_max=answers.feed_limit(problem),
        p_relay_max=problem.p_relay_max,
        beta_max=problem.beta_max,
        si_ratio=problem.si_ratio,
    )


@np.errstate(all="ignore")
def merit_along(problem: Instances, order: Array) -> answers.Merit:
    response, solvable = responses(problem, order)
    needs = response.sum(axis=0)
    merit = inner.merit_along(problem, _one_stream(problem, needs, needs), order, needs / needs.sum(axis=0))
    return merit if solvable.all() else lambda which, x: np.where(solvable[which], merit(which, x), _UNSOLVABLE)


@np.errstate(all="ignore")
def best_merits(row: Instances, gains: Array) -> Array:
    """One row's merit in its best order, under each of many `gains`, of shape (K, cases)."""
    best = np.empty(gains.shape[1])
    for start in range(0, len(best), 512):
        part = gains[:, start : start + 512]
        if row.users.present.sum() > orders.EVERY_ORDER_UP_TO:
            case, order = orders.tried_orders(row.take(np.zeros(part.shape[1], int)), part)
            response, solvable = responses(row.take(0 * case), order)
            needs = response.sum(axis=0)
        else:
            owner, every = orders.tried_orders(row)
            response, each_solvable = responses(row.take(owner), every)
            case, index = np.divmod(np.arange(part.shape[1] * len(owner)), len(owner))
            order, needs, solvable = every[:, index], response.sum(axis=0)[:, index], each_solvable[index]
        rank = inner.compiled_search(_one_stream(row, needs, orders.stream_floors(row, order, part[:, case])))[1]
        merits = np.where(solvable, inner.merit_of(rank), _UNSOLVABLE)
        best[start : start + 512] = np.minimum.reduceat(merits, np.unique(case, return_index=True)[1])
    return best


@np.errstate(all="ignore")
def allocate(problem: Instances, positions: Array, gains: Array, order: Array) -> Solutions:
    """The least-power allocation under the channel `gains` in the given order."""
    response, solvable = responses(problem, order)
    floors = orders.stream_floors(problem, order, gains)
    link = _one_stream(problem, response.sum(axis=0), floors)
    log_gain, rank = inner.compiled_search(link)
    forwarded = problem.relay_noise * np.exp(log_gain)
    streams = np.where(response > 0, response * (forwarded + floors), 0.0).sum(axis=1)
    gain = forwarded / (problem.relay_noise + problem.si_ratio * (streams.sum(axis=0) + forwarded))
    found = (rank < 0) & inner.within_range(log_gain)
    infeasible = ~solvable | inner.shown_infeasible(link, log_gain, rank)
    status = np.where(infeasible, INFEASIBLE, np.where(found, OPTIMAL, FAILED))
    return orders.assemble(problem, status, positions, order, streams / (gain * problem.gain_relay), np.sqrt(gain))
