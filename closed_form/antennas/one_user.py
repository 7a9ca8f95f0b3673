"""One user on slots: the best subset without enumeration.

Take the slots' fields as points in the complex plane. The best n of them are those that reach farthest along their
own sum, or else an exchange would lengthen it. Their order along a direction changes only where two of them reach
equally far, so one direction between each two such turns finds every candidate.
"""

import numpy as np

from closed_form.antennas.layout import Layout
from system_model.compiling import compiled
from system_model.units import Array


def directions(fields: Array) -> Array:
    """Ascending angles, one inside each arc on which the order of the fields' projections stays the same."""
    first, second = np.nonzero(~np.eye(len(fields), dtype=bool))
    turns = np.unique(np.angle(1j * (fields[first] - fields[second])))
    return (turns + np.append(turns[1:], turns[0] + 2 * np.pi)) / 2


@compiled
def _search(real: Array, imaginary: Array, angles: Array, most: int) -> Array:
    """The order changes little from one angle to the next, so insertion keeps it sorted in about one pass."""
    order = np.arange(len(real))
    reach = np.empty(len(real))
    best = -1.0
    best_subset = order[:1].copy()
    for angle in angles:
        cosine, sine = np.cos(angle), np.sin(angle)
        for index in range(len(order)):
            slot, place = order[index], index
            own = real[slot] * cosine + imaginary[slot] * sine
            while place > 0 and reach[place - 1] < own:
                reach[place], order[place] = reach[place - 1], order[place - 1]
                place -= 1
            reach[place], order[place] = own, slot
        along = across = 0.0
        for size in range(1, most + 1):
            along += real[order[size - 1]]
            across += imaginary[order[size - 1]]
            if along**2 + across**2 > best * size:
                best = (along**2 + across**2) / size
                best_subset = order[:size].copy()
    return best_subset


def best_subset(layout: Layout, positions: Array, most: int) -> Array:
    """The positions of at most `most` slots, ascending, that give the one user the highest gain."""
    fields = layout.fields(positions)[:, 0]
    chosen = _search(fields.real.copy(), fields.imag.copy(), directions(fields), min(most, len(positions)))
    return np.sort(positions[chosen])
