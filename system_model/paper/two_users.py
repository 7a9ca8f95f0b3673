"""The paper's channel gains and SINRs, as it prints them. The claim `two-user-kernel` holds them to `streams`."""

import numpy as np

from system_model.instances import Instances
from system_model.relay import RELAY, RelayInstances, RelaySolutions
from system_model.streams import weak_and_strong
from system_model.units import Array, Numbers, free_space_gain


def papers_rows(problem: Instances) -> Array:
    """The rows that are the paper's own problem: a relay, two users, ideal hardware, and one antenna anywhere."""
    return problem.is_basic & (problem.statement.name == RELAY.name)


def squared_distances(problem: RelayInstances, x: Numbers) -> tuple[Array, Array]:
    """l_k(x) = (x - x_k)^2 + y_k^2 + d^2, from the antenna to each user."""
    height = problem.height**2
    return (x - problem.x1) ** 2 + (problem.y1**2 + height), (x - problem.x2) ** 2 + (problem.y2**2 + height)


def channel_gains(problem: RelayInstances, x: Numbers) -> tuple[Array, Array]:
    """H_k(x) = xi (c / 4 pi f)^2 exp(-alpha x) / l_k(x), from the waveguide's input to each user."""
    radiated = problem.xi * free_space_gain(problem.frequency) * np.exp(-problem.alpha * x)
    first, second = squared_distances(problem, x)
    return radiated / first, radiated / second


def noma_sinrs(problem: RelayInstances, answer: RelaySolutions) -> dict[str, Array]:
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
