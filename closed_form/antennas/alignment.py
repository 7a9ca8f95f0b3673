"""Placed freely: a true design near a phase-free one. The users' phases turn at different rates, so some place
within a few dozen wavelengths aligns them all. This is a search, and proves nothing.
"""

import numpy as np

from closed_form.antennas.layout import Layout
from system_model.units import Array

_STEPS_A_CYCLE = 12
_REFINED = 96
_STENCIL = np.array([0.0, -0.5, 0.5])


def true_demand(layout: Layout, positions: Array) -> float:
    """The demand of antennas at these positions, with their phases."""
    return float(layout.demand(abs(layout.fields(positions).sum(axis=0)), len(positions)))


def _moved(layout: Layout, around: float, placed: Array, waiting: Array, steps: int) -> float:
    """The best place for one antenna within `steps` of `around`, or NaN. The `waiting` ones count as aligned."""
    field = layout.fields(placed).sum(axis=0)
    promised = layout.amplitudes(waiting).sum(axis=0)
    count = len(placed) + len(waiting) + 1

    def demand(trials: Array) -> Array:
        values = layout.demand(abs(field + layout.fields(trials)) + promised, count)
        return np.where((abs(trials[..., None] - placed) >= layout.spacing).all(axis=-1), values, np.inf)

    step = layout.wavelength / (layout.n_eff + 1) / _STEPS_A_CYCLE
    beside = np.concatenate([placed - layout.spacing * (1 + 1e-9), placed + layout.spacing * (1 + 1e-9)])
    trials = np.unique(np.clip(np.append(around + step * np.arange(-steps, steps + 1), beside), 0, layout.length))
    values = demand(trials)
    padded = np.pad(values, 1, constant_values=np.inf)
    dips = np.flatnonzero((values <= padded[:-2]) & (values <= padded[2:]) & (values < np.inf))
    if not dips.size:
        return np.nan
    # A dip's depth is known only after refinement, so many are refined.
    x = trials[dips[np.argsort(values[dips])[:_REFINED]]]
    for _ in range(8):
        near = np.clip(x + step * _STENCIL[:, None], 0, layout.length)
        x = near[demand(near).argmin(axis=0), np.arange(len(x))]
        step /= 2
    return float(x[demand(x).argmin()])


def aligned(layout: Layout, wanted: Array, steps: int) -> Array:
    """Antennas are added one at a time, each in phase with those before it, and then each moves once more.

    One that finds no room is left out. The positions are ascending.
    """
    placed = np.clip(wanted[:1], 0, layout.length)
    for index in range(1, len(wanted)):
        placed = np.append(placed, _moved(layout, wanted[index], placed, wanted[index + 1 :], steps))
        placed = placed[~np.isnan(placed)]
    for index in range(len(placed)):
        others = np.delete(placed, index)
        if not np.isnan(better := _moved(layout, placed[index], others, np.zeros(0), steps)):
            placed[index] = better
    return np.sort(placed)
