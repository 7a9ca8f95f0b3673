"""Remark 2: bounds on the least power when the BS's two beams may interfere.

At relay gain u the relay must receive Theta * (interference + noise) + G B_t / u, and G B_t does not
depend on the beams. That is a two-user downlink, whose BS power is at least lambda_r * (the relay's
noise terms) + lambda_d * Gamma_d * noise_direct for any dual-feasible pair lambda. The lower bound
also drops the interference from the relay's output. It is then the ZF cost at gains 1 / lambda.
"""

from dataclasses import dataclass, replace

import numpy as np

from closed_form.paper import algorithm, allocation
from system_model import equations
from system_model.paper.beam_equations import under_beams
from system_model.paper.beamforming import beam_gain, inner, project_out, unit, zero_forcing
from system_model.relay import RelayInstances
from system_model.streams import weak_and_strong
from system_model.units import Array
from verification.results.tolerance import TOLERANCES

_ROUNDS = 300


@dataclass(frozen=True)
class Bracket:
    """Total power: lower <= the unrestricted optimum <= upper <= zf. `checked` marks designs that met the SINRs."""

    lower: Array
    upper: Array
    zf: Array
    checked: Array


def dual_gains(problem: RelayInstances, relay: Array, direct: Array) -> tuple[Array, Array]:
    """1 / lambda_r and 1 / lambda_d. The iterates rise from lambda = 0, and each is dual feasible."""
    full = inner(relay, relay).real, inner(direct, direct).real
    apart = np.linalg.norm(project_out(unit(relay), direct), axis=-1) ** 2
    shares = np.ones(len(problem)), np.ones(len(problem))
    for _ in range(_ROUNDS):
        shares = (
            apart + (1 - apart) / (1 + problem.gamma_direct / shares[1]),
            apart + (1 - apart) / (1 + allocation.theta(problem) / shares[0]),
        )
    return full[0] * shares[0], full[1] * shares[1]


def _softened(channel: Array, other: Array, weight: Array) -> Array:
    """(I + weight * other other^H)^-1 channel: between ZF and maximum ratio."""
    away = project_out(channel, other)
    return unit(away + (channel - away) / (1 + weight * inner(other, other).real)[:, None])


@np.errstate(all="ignore")
def bracket(problem: RelayInstances, relay: Array, direct: Array) -> Bracket:
    """Bounds on the total power under unrestricted beams: the dual's, and that of a design checked in the SINRs."""
    nulling = zero_forcing(relay, direct)
    theta = allocation.theta(problem)
    zf = algorithm.solve(problem.changed(gain_relay=nulling.gain_relay, gain_direct=nulling.gain_direct))
    gains = dual_gains(problem, relay, direct)
    bound = algorithm.solve(problem.changed(gain_relay=gains[0], gain_direct=gains[1]))

    beams = _softened(relay, direct, problem.gamma_direct / gains[1]), _softened(direct, relay, theta / gains[0])
    # The powers at which both receivers get what the bound gave them, plus what the leaks cost.
    own = beam_gain(relay, beams[0]), beam_gain(direct, beams[1])
    leaks = theta * beam_gain(relay, beams[1]), problem.gamma_direct * beam_gain(direct, beams[0])
    needs = bound.p_feed * gains[0], bound.p_direct * gains[1]
    p_direct = (own[0] * needs[1] + leaks[1] * needs[0]) / (own[0] * own[1] - leaks[0] * leaks[1])
    p_feed = (needs[0] + leaks[0] * p_direct) / own[0]
    actual = under_beams(problem, (relay, direct), beams, p_feed, p_direct)
    # The split that meets the strong user's target exactly; the weak user's then follows from P_r.
    floor = np.minimum(*allocation.user_noises(actual, bound.x)) / bound.beta**2 + actual.relay_noise / own[0]
    strong = weak_and_strong(bound.strong_user, problem.gamma1, problem.gamma2)[1] * floor / p_feed
    a1, a2 = weak_and_strong(bound.strong_user, 1 - strong, strong)
    design = replace(bound, p_feed=p_feed, p_direct=p_direct, a1=a1, a2=a2)
    checked = equations.worst_violation(actual, design)[0] <= TOLERANCES.algebra
    total = actual.total_power(design)
    return Bracket(bound.p_total, np.where(checked, np.minimum(total, zf.p_total), zf.p_total), zf.p_total, checked)
