"""Our extension of Proposition 1 and Remark 4: the best powers for given channel gains.

With M the noise that the relay forwards, the streams need S = W M + B at its output. W is the sum of the weights,
and B the sum of w_k noise_k / H_k, the paper's G B_t. With n the relay's fixed noise and rho = si_ratio,

    P_R^out = (W + 1) M + B,    beta^2 = M / (n + rho P_R^out),    P_r = S / (G beta^2) = c0 + c1 M + c2 / M.
"""

from dataclasses import dataclass

import numpy as np

from closed_form import allocation, many_users
from closed_form.allocation import BY_BS, BY_BS_AND_GAIN, BY_BS_AND_RELAY, BY_RELAY, BY_SIC, UNBLOCKED
from system_model import equations
from system_model.instances import Instances
from system_model.solutions import INFEASIBLE, OPTIMAL, Solutions, numbered
from system_model.units import Array


@dataclass(frozen=True)
class RelayOptimum:
    """The best M, and what follows from it. `blocker` indexes BLOCKERS, and the cost is infinite under one.

    `edges` are the values of M at which a limit binds: the BS's from below and above, the relay's, and the gain's.
    """

    offset: Array
    forwarded: Array
    p_feed: Array
    gain: Array
    output: Array
    cost: Array
    blocker: Array
    edges: tuple[Array, Array, Array, Array]


@np.errstate(all="ignore")
def relay_optimum(problem: Instances, slope: Array, offset: Array) -> RelayOptimum:
    """For W = `slope` and B = `offset`. The cost is convex in M, so its minimum is projected onto the limits."""
    ratio = problem.si_ratio
    least_noise = problem.relay_noise + ratio * offset
    loop = ratio * (slope + 1)
    constant = (slope * least_noise + offset * loop) / problem.gain_relay
    rising = slope * loop / problem.gain_relay
    falling = offset * least_noise / problem.gain_relay
    free = np.sqrt(falling) / np.sqrt(rising + (slope + 1) * problem.eta_bs / problem.eta_relay)

    # The BS limit holds between the roots of rising M^2 - room M + falling.
    room = problem.p_bs_max - allocation.direct_power(problem) - constant
    half_sum = room * (1 + np.sqrt(1 - 4 * (rising / room) * (falling / room))) / 2
    lowest = falling / half_sum
    relay_cap = (problem.p_relay_max - offset) / (slope + 1)
    spare_loop = 1 / problem.beta_max**2 - loop
    gain_cap = np.where(spare_loop > 0, least_noise / spare_loop, np.inf)
    highest = half_sum / rising
    forwarded = np.minimum(np.maximum(free, lowest), np.minimum(highest, np.minimum(relay_cap, gain_cap)))

    blocked = {
        BY_SIC: many_users.sic_load(problem.users.gamma, problem.sic_residual) >= 1,
        BY_BS: (problem.p_bs_max < np.inf) & ~(half_sum > 0),
        BY_RELAY: (problem.p_relay_max < np.inf) & (relay_cap <= 0),
        BY_BS_AND_RELAY: lowest > relay_cap,
        BY_BS_AND_GAIN: lowest > gain_cap,
    }
    blocker = np.select(list(blocked.values()), list(blocked), UNBLOCKED)
    output = (slope + 1) * forwarded + offset
    gain = forwarded / (problem.relay_noise + ratio * output)
    p_feed = (slope * forwarded + offset) / (problem.gain_relay * gain)
    cost = np.where(blocker == UNBLOCKED, p_feed / problem.eta_bs + output / problem.eta_relay, np.inf)
    return RelayOptimum(offset, forwarded, p_feed, gain, output, cost, blocker, (lowest, highest, relay_cap, gain_cap))


@np.errstate(all="ignore")
def allocate(problem: Instances, x: Array, gains: Array, order: Array | None = None) -> tuple[Solutions, Array]:
    """The least-power allocation under the channel `gains`, and the index in BLOCKERS of what prevents one.

    Without an `order` it takes the best. In another, a stream must reach the worst of the users that decode it.
    """
    users = problem.users
    floors = users.noise / gains
    order = many_users.best_order(problem, floors) if order is None else order
    targets = many_users.in_order(users.gamma, order)
    worst = np.maximum.accumulate(many_users.in_order(floors, order)[::-1], axis=0)[::-1]
    weights = many_users.weights(targets, problem.sic_residual)
    best = relay_optimum(problem, weights.sum(axis=0), np.where(targets > 0, weights * worst, 0.0).sum(axis=0))
    powers = many_users.by_user(many_users.stream_powers(targets, problem.sic_residual, best.forwarded + worst), order)

    on = problem.relay_on
    count = users.present.sum(axis=0)
    ranks = np.where(users.present, np.argsort(order, axis=0) + 1 - (len(users) - count), np.nan)
    p_direct = allocation.direct_power(problem)
    p_feed = np.where(on, best.p_feed, 0.0)
    beta = np.where(on, np.sqrt(best.gain), 0.0)
    blocker = np.where(on, best.blocker, np.where(p_direct > problem.p_bs_max, BY_BS, UNBLOCKED))
    answer = Solutions.of(
        np.where(blocker == UNBLOCKED, OPTIMAL, INFEASIBLE),
        x=x,
        strong_user=order[-1] + 1,
        p_feed=p_feed,
        p_direct=p_direct,
        beta=beta,
        p_total=np.where(on, best.cost, 0.0) + equations.total_power(problem, 0.0, p_direct, 0.0),
        **numbered("a", np.where(on, powers / powers.sum(axis=0), users.present / count)),
        **numbered("rank", ranks),
    )
    return answer, blocker
