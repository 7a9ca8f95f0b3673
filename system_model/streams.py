"""The SINR of every stream at every receiver, for any number of users and with imperfect SIC and SI."""

import numpy as np

from system_model.instances import Instances
from system_model.solutions import Solutions
from system_model.units import Array, Numbers
from system_model.waveguide import user_gains


def forwarded_noise(problem: Instances, p_feed: Numbers, beta: Numbers) -> Array:
    """M = beta^2 (sigma_R^2 + si + rho P_R^out), where P_R^out = beta^2 P_r G + M. Infinite if rho beta^2 >= 1."""
    gain = beta**2
    loop = problem.si_ratio * gain
    with np.errstate(all="ignore"):
        settled = gain * (problem.relay_noise + loop * p_feed * problem.gain_relay) / (1 - loop)
    return np.where(loop >= 1, np.inf, settled)


def interfering_shares(problem: Instances, ranks: Array) -> Array:
    """How much of each other stream is left while a stream is decoded, of shape (streams, others, n).

    The later streams interfere in full, and the earlier ones with the share `sic_residual` of their power.
    """
    later = ranks[None] > ranks[:, None]
    earlier = ranks[None] < ranks[:, None]
    return later + problem.sic_residual * earlier


def received_sinrs(problem: Instances, *, powers: Array, interfering: Array, forwarded: Array, gains: Array) -> Array:
    """Of shape (streams, receivers, n), from the streams' `powers` and the `forwarded` noise at the relay's output."""
    disturbance = (interfering * powers).sum(axis=1) + forwarded
    return powers[:, None] / (disturbance[:, None] + problem.users.noise / gains)


@np.errstate(all="ignore")
def stream_sinrs(problem: Instances, answer: Solutions) -> Array:
    """Of shape (streams, receivers, n); infinite where the receiver need not decode the stream.

    A user decodes the streams ranked before its own, and then its own.
    """
    users = problem.users
    ranks = np.where(users.present, answer.ranks(len(users)), np.nan)
    signal = answer.p_feed * answer.beta**2 * problem.gain_relay
    sinrs = received_sinrs(
        problem,
        powers=signal * np.where(users.present, answer.shares(len(users)), 0.0),
        interfering=interfering_shares(problem, ranks),
        forwarded=forwarded_noise(problem, answer.p_feed, answer.beta),
        gains=user_gains(problem, answer.positions()),
    )
    earlier = ranks[None] < ranks[:, None]
    return np.where(earlier | ~users.present | ~users.present[:, None], np.inf, sinrs)


@np.errstate(all="ignore")
def stream_violations(problem: Instances, answer: Solutions) -> dict[str, Array]:
    """As in `equations.violations`. The strong user is the last in the order, and every other user is weak."""
    users = problem.users
    ranks = np.where(users.present, answer.ranks(len(users)), np.inf)
    shares = np.where(users.present, answer.shares(len(users)), 0.0)
    targets = users.gamma[:, None]
    shortfall = np.where(targets > 0, np.maximum(1 - stream_sinrs(problem, answer) / targets, -1.0), -1.0)
    own = np.eye(len(users), dtype=bool)
    places = np.arange(1, len(users) + 1)[:, None]
    count = users.present.sum(axis=0)
    last = ranks == count
    # A negative share cancels interference, so it counts against the SINR that it would buy.
    bought = np.where(targets > 0, interfering_shares(problem, ranks) * targets / abs(shares)[:, None], 0.0)
    return {
        "ranks": np.where(((np.sort(ranks, axis=0) == places) | (places > count)).all(axis=0), -1.0, 2.0),
        "weak_sinr": np.where(last, -1.0, shortfall[own]).max(axis=0),
        "sic_sinr": np.where(own[..., None], -1.0, shortfall).max(axis=(0, 1)),
        "strong_sinr": np.where(last, shortfall[own], -1.0).max(axis=0),
        "split_sum": abs(shares.sum(axis=0) - 1),
        "non_negative": np.where(shares < 0, -shares * (1 + np.fmax.reduce(bought)), -1.0).max(axis=0),
        "strong_user": np.where((last & (places == answer.strong_user)).any(axis=0), -1.0, 1.0),
    }
