"""Algorithm 1 without Remarks 3 and 4, as one compiled pass over a large table.

It repeats the arithmetic of `algorithm`, `position` and `allocation` step for step, so that a row's answer does not
depend on the size of its table. The claim `compiled-paths` holds it to them.
"""

from collections.abc import Callable

import numpy as np

from closed_form.algorithm import END, START, STATIONARY, SWITCHING, Reasons
from system_model.compiling import compiled
from system_model.equations import ORDER_TIE
from system_model.instances import Instances
from system_model.solutions import OPTIMAL, Solutions
from system_model.units import SPEED_OF_LIGHT, Array

_READ = (
    *("x1", "y1", "x2", "y2", "length", "height", "alpha", "frequency", "xi", "gain_relay", "gain_direct"),
    *("noise1", "noise2", "noise_direct", "noise_relay", "si", "gamma1", "gamma2", "gamma_direct"),
    *("eta_bs", "eta_relay", "pc_bs", "pc_relay"),
)


@compiled
def _solve(columns: tuple[Array, ...], answers: Array, kinds: Array) -> None:
    for row in range(len(kinds)):
        x1, y1, x2, y2 = columns[0][row], columns[1][row], columns[2][row], columns[3][row]
        length, height, alpha = columns[4][row], columns[5][row], columns[6][row]
        radiated = columns[8][row] * (SPEED_OF_LIGHT / (4 * np.pi * columns[7][row])) ** 2
        gain_relay, noise1, noise2 = columns[9][row], columns[11][row], columns[12][row]
        relay_noise = columns[14][row] + columns[15][row]
        gamma1, gamma2 = columns[16][row], columns[17][row]
        eta_bs, eta_relay = columns[19][row], columns[20][row]
        across1 = y1**2 + height**2
        across2 = y2**2 + height**2
        ratio = noise1 / noise2

        slope = (gamma1 + gamma2 + gamma1 * gamma2) * relay_noise / gain_relay
        output_slope = gain_relay * slope + relay_noise
        under_root = output_slope / (eta_bs * eta_relay)
        least_cost = slope / eta_bs
        cost_slope = gain_relay / eta_relay

        excess = (noise1 - noise2) / noise2
        apart = x2 - x1
        sideways = (y1 - y2) * (y1 + y2) + excess * across1
        large = -(apart + np.copysign(np.sqrt(ratio * apart**2 - excess * sideways), apart))
        switches = x1 + large / excess, x1 + (sideways - apart**2) / large

        scale = 1 / (gain_relay * columns[8][row] * (SPEED_OF_LIGHT / (4 * np.pi * columns[7][row])) ** 2)
        best, x, kind, best_offset = np.inf, np.nan, START, np.inf
        for sign in (1, -1):
            first = gamma1 * noise1 * scale * (1 + gamma2 if sign == 1 else 1.0)
            second = gamma2 * noise2 * scale * (1.0 if sign == 1 else 1 + gamma1)
            weight = first + second
            first /= weight
            second /= weight
            floor = first * y1**2 + second * y2**2 + height**2 + first * second * apart**2
            centre = first * x1 + second * x2
            stable = 1 + np.sqrt(1 - alpha**2 * floor)
            places = (0.0, length, *switches, centre - stable / alpha, centre - alpha * floor / stable)
            for index in range(6):
                at = places[index]
                if index >= 2 and not 0 < at < length:
                    continue
                # exp(alpha x) is at least 1, which rules most candidates out before it is computed.
                spread = (at - centre) ** 2 + floor
                if weight * spread > best_offset:
                    continue
                switching = 2 <= index < 4
                if not (
                    switching
                    or sign * (ratio * ((at - x1) ** 2 + across1) / ((at - x2) ** 2 + across2) - 1) <= ORDER_TIE
                ):
                    continue
                offset = weight * (np.exp(alpha * at) if index else 1.0) * spread
                cost = least_cost + cost_slope * offset + 2 * np.sqrt(offset * under_root)
                if cost < best:
                    best, x, best_offset = cost, at, offset
                    kind = SWITCHING if switching else STATIONARY if index >= 4 else END if index else START

        distance1 = (x - x1) ** 2 + across1
        distance2 = (x - x2) ** 2 + across2
        first_is_strong = ratio * distance1 / distance2 - 1 <= 0
        radiated *= np.exp(-alpha * x)
        floor1 = noise1 / (gain_relay * (radiated / distance1))
        floor2 = noise2 / (gain_relay * (radiated / distance2))
        target_weak, target_strong = (gamma2, gamma1) if first_is_strong else (gamma1, gamma2)
        floor_strong = floor1 if first_is_strong else floor2
        offset = target_weak * max(floor1, floor2) + (1 + target_weak) * target_strong * floor_strong
        u = np.sqrt(eta_relay * offset / (eta_bs * output_slope))
        forwarded = relay_noise / gain_relay * u
        q_strong = target_strong * (forwarded + floor_strong)
        q_weak = target_weak * (q_strong + forwarded + max(floor1, floor2))
        q_sum = q_weak + q_strong
        p_direct = columns[18][row] * columns[13][row] / columns[10][row]
        cost = least_cost + cost_slope * offset + 2 * np.sqrt(offset * under_root)

        answers[0, row] = x
        answers[1, row] = 1 if first_is_strong else 2
        answers[2, row] = q_sum / u
        answers[3, row] = p_direct
        answers[4, row] = np.sqrt(u)
        answers[5, row] = (q_strong if first_is_strong else q_weak) / q_sum
        answers[6, row] = (q_weak if first_is_strong else q_strong) / q_sum
        answers[7, row] = cost + p_direct / eta_bs + columns[21][row] + columns[22][row]
        usual = np.isfinite(answers[2, row] + answers[4, row] + answers[5, row] + answers[7, row])
        kinds[row] = kind if usual else -1


def _read_only(values: Array) -> Array:
    """One type for every column, and so one compilation."""
    view = np.ascontiguousarray(values).view()
    view.flags.writeable = False
    return view


def solve_with_reasons(
    problem: Instances, readable: Callable[[Instances], tuple[Solutions, Reasons]]
) -> tuple[Solutions, Reasons]:
    """Rows under a remark, with the relay off or beyond double precision go to the `readable` algorithm."""
    answers = np.empty((8, len(problem)))
    kinds = np.empty(len(problem), np.int8)
    _solve(tuple(_read_only(problem.column(name)) for name in _READ), answers, kinds)
    answer = Solutions(np.full(len(problem), OPTIMAL, np.int8), *answers)
    reasons = Reasons(kinds, np.zeros(len(problem), np.int8))
    if (rows := np.flatnonzero((kinds < 0) | problem.limited | problem.ordered_split)).size:
        others, their_reasons = readable(problem.take(rows))
        return answer.updated(rows, others), reasons.updated(rows, their_reasons)
    return answer, reasons
