"""The optimum of an extended instance at 50 digits, over every decoding order, from the raw constraints.

It shares no formula with the closed form. Only the positions are found in double precision, which costs no digits
of a smooth minimum's value.
"""

from itertools import permutations

import mpmath
import numpy as np
from mpmath import mpf

from reference_solvers.extended.every_order import slots_within_reach
from reference_solvers.line_search import Intervals, refined_grid
from reference_solvers.stretches import reach
from system_model import waveguide
from system_model.instances import Instances
from system_model.units import SPEED_OF_LIGHT, Array

DIGITS = 50
_STEPS = 130


def _needs(targets: list[mpf], residual: mpf) -> list[mpf] | None:
    """The total power for each unit of noise on each stream, from the transposed constraints; None if none will do."""
    size = range(len(targets))
    rows = [[1 if j == k else -targets[k] * (1 if j > k else residual) for k in size] + [mpf(1)] for j in size]
    for pivot in size:
        if rows[pivot][pivot] <= 0:
            return None
        rows[pivot] = [entry / rows[pivot][pivot] for entry in rows[pivot]]
        for other in size:
            if other != pivot:
                factor = rows[other][pivot]
                rows[other] = [entry - factor * above for entry, above in zip(rows[other], rows[pivot], strict=True)]
    return [target * row[-1] for target, row in zip(targets, rows, strict=True)]


def _best_places(row: Instances, orders: Array, needs: Array) -> Array:
    """For each order, where the users' own noise asks for the least power."""

    def merit(which: Array, x: Array) -> Array:
        floors = row.users.noise * waveguide.user_distances(row, x)
        worst = np.maximum.accumulate(np.take_along_axis(floors, orders[:, which], axis=0)[::-1], axis=0)[::-1]
        return (needs[:, which] * worst).sum(axis=0) * np.exp(row.alpha * x)

    every = np.arange(orders.shape[1])
    if row.on_slots[0]:
        slots = waveguide.slot_position(row, np.arange(slots_within_reach(row)[0]))
        return np.array([slots[merit(np.full(len(slots), index), slots).argmin()] for index in every])
    return refined_grid(merit, Intervals(every, 0.0 * every, reach(row) + 0 * every, every >= 0), 257)[0]


def _least_cost(p: dict[str, mpf], slope: mpf, offset: mpf) -> mpf:
    """A golden-section search over the logarithm of the forwarded noise. An overload ranks above any cost."""
    feed_max = p.get("p_bs_max", mpmath.inf) - p["gamma_direct"] * p["noise_direct"] / p["gain_direct"]
    if feed_max <= 0:
        return mpmath.inf

    def rank(log_forwarded: mpf) -> tuple[mpf, mpf]:
        forwarded = mpmath.exp(log_forwarded)
        signal = slope * forwarded + offset
        output = signal + forwarded
        gain = forwarded / (p["noise_relay"] + p["si"] + p.get("si_ratio", 0) * output)
        feed = signal / (gain * p["gain_relay"])
        loads = feed / feed_max, output / p.get("p_relay_max", mpmath.inf), gain / p.get("beta_max", mpmath.inf) ** 2
        return max(1, *loads), feed / p["eta_bs"] + output / p["eta_relay"]

    ratio = (mpmath.sqrt(5) - 1) / 2
    at = mpmath.log(offset / slope) - 80 + 160 * ratio**2
    step = 160 * ratio**3
    best = rank(at)
    for _ in range(_STEPS):
        if (trial := rank(at + step)) < best:
            at, best, step = at + step, trial, step * ratio
        else:
            step *= -ratio
    return best[1] if best[0] == 1 else mpmath.inf


@np.errstate(all="ignore")
@mpmath.workdps(DIGITS)
def optimum(row: Instances) -> float:
    """The least relay-path power of an instance with one antenna and a positive target; infinite if there is none."""
    p = {name: mpf(value) for name, value in row.row(0).items()}
    every = permutations(np.flatnonzero(row.users.present).tolist())
    tried = {order: _needs([p[f"gamma{k + 1}"] for k in order], p.get("sic_residual", 0)) for order in every}
    if not (solvable := {order: needs for order, needs in tried.items() if needs}):
        return np.inf
    places = _best_places(row, np.array(list(solvable)).T, np.array(list(solvable.values()), float).T)
    unit_loss = (4 * mpmath.pi * p["frequency"] / SPEED_OF_LIGHT) ** 2 / p["xi"]
    demands = []
    for (order, needs), x in zip(solvable.items(), map(mpf, places), strict=True):
        floors = [
            p[f"noise{k + 1}"] * ((x - p[f"x{k + 1}"]) ** 2 + p[f"y{k + 1}"] ** 2 + p["height"] ** 2) for k in order
        ]
        offset = mpmath.fdot(needs, [max(floors[place:]) for place in range(len(order))])
        demands.append((offset * unit_loss * mpmath.exp(p["alpha"] * x), sum(needs)))
    # An order that needs no less than another on both counts cannot be cheaper.
    best = least_slope = mpmath.inf
    for offset, slope in sorted(demands):
        if slope < least_slope * (1 - mpf(10) ** -25):
            least_slope = slope
            best = min(best, _least_cost(p, slope, offset))
    return float(best)


@mpmath.workdps(DIGITS)
def antenna_gains(row: Instances, positions: list[float]) -> tuple[list[float], list[float]]:
    """Each present user's H_k under several antennas, and what it would be if their phases aligned."""
    p = {name: mpf(value) for name, value in row.row(0).items()}
    wavelength = SPEED_OF_LIGHT / p["frequency"]
    scale = p["xi"] * (wavelength / (4 * mpmath.pi)) ** 2 / len(positions)
    gains = []
    aligned = []
    for user in np.flatnonzero(row.users.present) + 1:
        fields = []
        for at in map(mpf, positions):
            distance = mpmath.sqrt((at - p[f"x{user}"]) ** 2 + p[f"y{user}"] ** 2 + p["height"] ** 2)
            phase = 2 * mpmath.pi * (distance + mpf(row.n_eff[0]) * at) / wavelength
            fields.append(mpmath.exp(-p["alpha"] * at / 2 - 1j * phase) / distance)
        gains.append(float(scale * abs(sum(fields)) ** 2))
        aligned.append(float(scale * sum(map(abs, fields)) ** 2))
    return gains, aligned
