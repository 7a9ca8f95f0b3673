"""A grid that zooms in, for the positions and time shares that have no closed form."""

from collections.abc import Callable

import numpy as np

from system_model.units import Array

_STENCIL = np.array([0.0, -0.75, -0.5, -0.25, 0.25, 0.5, 0.75])


def pick(values: Array, index: Array) -> Array:
    """From each column of `values`, the entry in row `index`."""
    return np.take_along_axis(values, index[None], axis=0)[0]


def zoom(cost: Callable[[Array], Array], x: Array, step: Array, low: Array, high: Array, rounds: int) -> Array:
    """Refine `x`, whose best neighbour is within `step`, fourfold a round. The cost never rises."""
    for _ in range(rounds):
        trials = np.clip(x + np.multiply.outer(_STENCIL, np.broadcast_to(step, x.shape)), low, high)
        x = pick(trials, cost(trials).argmin(axis=0))
        step = step / 4
    return x
