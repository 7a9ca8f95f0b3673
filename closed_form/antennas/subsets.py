"""On slots: the best subset, by branch and bound."""

import numpy as np

from closed_form.antennas.layout import Layout, least_over_orders
from system_model.compiling import compiled
from system_model.units import Array


def strongest_sums(amplitudes: Array, most: int) -> Array:
    """[i, m, k]: the most amplitude that m of the slots from i on can bring to user k; NaN if there are fewer."""
    sums = np.full((len(amplitudes) + 1, most + 1, amplitudes.shape[1]), np.nan)
    sums[:, 0] = 0
    for slot in reversed(range(len(amplitudes))):
        sums[slot, 1:] = np.fmax(sums[slot + 1, 1:], sums[slot + 1, :-1] + amplitudes[slot])
    return sums


@compiled
def _search(fields: Array, strongest: Array, noise: Array, targets: Array) -> Array:
    """Depth first. By the triangle inequality, m more slots give a user at most |field| + strongest[next, m]."""
    slots, users = fields.shape
    most = strongest.shape[1] - 1
    partial = np.zeros((most + 1, users), np.complex128)
    magnitude = np.zeros((most + 1, users))
    chosen = np.zeros(most + 1, np.int64)
    floors = np.empty(users)
    order = np.empty(users, np.int64)
    best = np.inf
    best_subset = np.zeros(1, np.int64)
    size = 0
    while size >= 0:
        slot = chosen[size]
        promising = False
        for more in range(1, min(most - size, slots - slot) + 1):
            for user in range(users):
                floors[user] = noise[user] * (size + more) / (magnitude[size, user] + strongest[slot, more, user]) ** 2
            if least_over_orders(targets, floors, order) < best:
                promising = True
                break
        if not promising:
            size -= 1
            chosen[max(size, 0)] += 1
            continue
        size += 1
        for user in range(users):
            field = partial[size - 1, user] + fields[slot, user]
            power = field.real**2 + field.imag**2
            partial[size, user] = field
            magnitude[size, user] = np.sqrt(power)
            floors[user] = noise[user] * size / power
        demand = least_over_orders(targets, floors, order)
        if demand < best:
            best = demand
            best_subset = chosen[:size].copy()
        chosen[size] = slot + 1
    return best_subset


def best_subset(layout: Layout, positions: Array, most: int) -> Array:
    """The positions of at most `most` slots, ascending. The slots that are best alone are tried first."""
    positions = positions[np.argsort(layout.demand(layout.amplitudes(positions), 1), kind="stable")]
    strongest = strongest_sums(layout.amplitudes(positions), min(most, len(positions)))
    return np.sort(positions[_search(layout.fields(positions), strongest, layout.noise, layout.targets)])
