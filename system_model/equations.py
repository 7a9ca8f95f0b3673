"""The original problem: channel gains, SINRs, consumed power and constraints.

The gains and SINRs here are the paper's, for two users. `streams` and `waveguide` state them for every other row.
"""

import numpy as np

from system_model.instances import Instances
from system_model.solutions import Solutions
from system_model.streams import forwarded_noise, stream_violations
from system_model.units import Array, Numbers, free_space_gain
from system_model.waveguide import placement_violations

# Gain-to-noise ratios this close are tied, so that rounding cannot decide which user is "weak".
ORDER_TIE = 1e-12


def squared_distances(problem: Instances, x: Numbers) -> tuple[Array, Array]:
    """l_k(x) = (x - x_k)^2 + y_k^2 + d^2, from the antenna to each user."""
    height = problem.height**2
    return (x - problem.x1) ** 2 + (problem.y1**2 + height), (x - problem.x2) ** 2 + (problem.y2**2 + height)


def channel_gains(problem: Instances, x: Numbers) -> tuple[Array, Array]:
    """H_k(x) = xi (c / 4 pi f)^2 exp(-alpha x) / l_k(x), from the waveguide's input to each user."""
    radiated = problem.xi * free_space_gain(problem.frequency) * np.exp(-problem.alpha * x)
    first, second = squared_distances(problem, x)
    return radiated / first, radiated / second


def weak_and_strong(strong_user: Numbers, first: Numbers, second: Numbers) -> tuple[Array, Array]:
    """Reorder a pair from (user 1, user 2) to (weak, strong), or back."""
    swap = strong_user == 1
    if isinstance(swap, bool) and isinstance(first, np.ndarray) and isinstance(second, np.ndarray):
        return (second, first) if swap else (first, second)
    return np.where(swap, second, first), np.where(swap, first, second)


def order_excess(problem: Instances, x: Numbers, strong_user: Numbers) -> Array:
    """zeta_w / zeta_s - 1: at most zero where the strong user has the better gain-to-noise ratio."""
    first, second = squared_distances(problem, x)
    # noise1 l_1 - noise2 l_2 from differences of the inputs, so that nearly alike users keep their digits.
    farther = (problem.x2 - problem.x1) * ((x - problem.x1) + (x - problem.x2))
    farther = farther + (problem.y1 - problem.y2) * (problem.y1 + problem.y2)
    noisier = problem.noise1 - problem.noise2
    lead = noisier * np.where(noisier > 0, first, second) + np.minimum(problem.noise1, problem.noise2) * farther
    return np.where(strong_user == 1, lead / (problem.noise2 * second), -lead / (problem.noise1 * first))


def noma_sinrs(problem: Instances, answer: Solutions) -> dict[str, Array]:
    """The weak user's SINR, the strong user's for the weak stream (SIC), and for its own (Section II).

    Each is P_r beta^2 G a H over the streams not yet cancelled, the forwarded noise and the user's own. SIC is perfect.
    """
    gain_weak, gain_strong = weak_and_strong(answer.strong_user, *channel_gains(problem, answer.x))
    noise_weak, noise_strong = weak_and_strong(answer.strong_user, problem.noise1, problem.noise2)
    share_weak, share_strong = weak_and_strong(answer.strong_user, answer.a1, answer.a2)
    signal = answer.p_feed * answer.beta**2 * problem.gain_relay
    forwarded = answer.beta**2 * problem.relay_noise

    def sinr(wanted: Array, interfering: Numbers, gain: Array, noise: Array) -> Array:
        return signal * wanted * gain / (signal * interfering * gain + forwarded * gain + noise)

    return {
        "weak_sinr": sinr(share_weak, share_strong, gain_weak, noise_weak),
        "sic_sinr": sinr(share_weak, share_strong, gain_strong, noise_strong),
        "strong_sinr": sinr(share_strong, 0.0, gain_strong, noise_strong),
    }


def direct_snr(problem: Instances, p_direct: Numbers) -> Array:
    """P_d D / sigma_d^2: zero forcing leaves the direct user no interference."""
    return p_direct * problem.gain_direct / problem.noise_direct


def relay_output(problem: Instances, p_feed: Numbers, beta: Numbers) -> Array:
    """P_R^out = beta^2 (P_r G + sigma_R^2 + sigma_SI^2): the relay amplifies its noise too."""
    under_fixed_si = beta**2 * (p_feed * problem.gain_relay + problem.relay_noise)
    if "si_ratio" not in problem.extra:
        return under_fixed_si
    looped = beta**2 * p_feed * problem.gain_relay + forwarded_noise(problem, p_feed, beta)
    return np.where(problem.si_ratio > 0, looped, under_fixed_si)


def path_power(problem: Instances, p_feed: Numbers, beta: Numbers) -> Array:
    """Power consumed on the relay path: the quantity that gaps are measured in."""
    return p_feed / problem.eta_bs + relay_output(problem, p_feed, beta) / problem.eta_relay


def cost(problem: Instances, answer: Solutions) -> Array:
    """An answer's relay-path power, from its variables and not from the total that it reports."""
    return path_power(problem, answer.p_feed, answer.beta)


def total_power(problem: Instances, p_feed: Numbers, p_direct: Numbers, beta: Numbers) -> Array:
    """P_tot, the objective: all that the amplifiers and circuits consume."""
    return path_power(problem, p_feed, beta) + p_direct / problem.eta_bs + problem.pc_bs + problem.pc_relay


def _shortfall(achieved: Array, target: Array) -> Array:
    return np.where(target > 0, 1 - achieved / target, -1.0)


def _two_user_violations(problem: Instances, answer: Solutions) -> dict[str, Array]:
    target_weak, target_strong = weak_and_strong(answer.strong_user, problem.gamma1, problem.gamma2)
    share_weak, share_strong = weak_and_strong(answer.strong_user, answer.a1, answer.a2)
    sinrs = noma_sinrs(problem, answer)
    return {
        "weak_sinr": _shortfall(sinrs["weak_sinr"], target_weak),
        "sic_sinr": _shortfall(sinrs["sic_sinr"], target_weak),
        "strong_sinr": _shortfall(sinrs["strong_sinr"], target_strong),
        "split_sum": abs(answer.a1 + answer.a2 - 1),
        # A negative share cancels interference, so it counts against the SINR that it would buy.
        "non_negative": np.maximum(-share_weak, -share_strong * (1 + np.fmax(target_weak / abs(share_weak), 0))),
        "position": np.maximum(-answer.x, answer.x - problem.length) / np.maximum(problem.length, problem.height),
        "strong_user": np.where((answer.strong_user == 1) | (answer.strong_user == 2), -1.0, 1.0),
    }


@np.errstate(all="ignore")
def violations(problem: Instances, answer: Solutions) -> dict[str, Array]:
    """Each constraint's relative violation: positive when broken, zero when active, NaN when unknown."""
    if problem.has_new_columns:
        found = stream_violations(problem, answer) | placement_violations(problem, answer.x, answer.positions())
        found["stability"] = np.where(problem.si_ratio * answer.beta**2 >= 1, np.inf, -1.0)
    else:
        found = _two_user_violations(problem, answer)
    negative = (answer.p_feed < 0) | (answer.p_direct < 0) | (answer.beta < 0)
    found["non_negative"] = np.where(negative, 1.0, found["non_negative"])
    found["direct_snr"] = _shortfall(direct_snr(problem, answer.p_direct), problem.gamma_direct)
    found["p_bs_max"] = (answer.p_feed + answer.p_direct) / problem.p_bs_max - 1
    output = np.minimum(relay_output(problem, answer.p_feed, answer.beta), np.finfo(float).max)
    found["p_relay_max"] = output / problem.p_relay_max - 1
    found["beta_max"] = answer.beta / problem.beta_max - 1
    found["ordered_split"] = found["order_by_gain"] = np.full(np.shape(negative), -1.0)
    if (ordered := problem.ordered_split & problem.relay_on).any():
        share_weak, share_strong = weak_and_strong(answer.strong_user, answer.a1, answer.a2)
        found["ordered_split"] = np.where(ordered, share_strong - share_weak, -1.0)
        found["order_by_gain"] = np.where(ordered, order_excess(problem, answer.x, answer.strong_user), -1.0)
    return found


def worst_violation(problem: Instances, answer: Solutions) -> tuple[Array, Array]:
    """The largest violation in each row and its constraint's name. NaN wins."""
    found = violations(problem, answer)
    stacked = np.stack(np.broadcast_arrays(*found.values()))
    return stacked.max(axis=0), np.array(list(found))[stacked.argmax(axis=0)]
