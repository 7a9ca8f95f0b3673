"""The best shares of a given signal, in one decoding order. Importing this loads Numba.

A stream that takes more than it needs leaves less for all later ones, whose receivers are no worse. So each takes just
what it needs, and the last gets the rest. The joint search assumes none of that, and the claims hold this to it.
"""

import numpy as np

from system_model.compiling import compiled
from system_model.units import Array

# Each is the root of the one before, from 1e154 down to 1 + 1e-13.
_FACTORS = 2.0 ** (2.0 ** np.arange(9, -44, -1))
_LEAST_SINR = 1e-150
_HIGHEST_SINR = 1e150  # the factors reach no farther


@compiled
def _left_over(common: float, targets: Array, noises: Array, residual: float, shares: Array) -> float:
    """Fills `shares` so that every SINR is at least `common`. The result is what the last stream has to spare."""
    rest, earlier = 1.0, 0.0
    for place in range(len(targets) - 1):
        target = max(targets[place], common)
        disturbance = residual * earlier + noises[place]
        rest = (rest - target * disturbance) / (1 + target)
        shares[place] = target * (max(rest, 0.0) + disturbance)
        earlier += shares[place]
    shares[-1] = max(rest, 0.0)
    return rest - max(targets[-1], common) * (residual * earlier + noises[-1])


@compiled
def worth(targets: Array, noises: Array, residual: float, summed: bool, to_beat: float, shares: Array) -> float:
    """The last stream's SINR if the rates are `summed`, or else the least SINR; negative if the floors are missed.

    `noises` are over the signal's power. A least SINR below `to_beat` is given as that.
    """
    spare = _left_over(0.0, targets, noises, residual, shares)
    if not spare >= 0:
        return -np.log1p(-spare)
    if summed:
        return max(shares[-1] / noises[-1], _LEAST_SINR)
    common = max(to_beat, _LEAST_SINR)
    coarsest = len(_FACTORS) - 1
    while coarsest > 0 and _left_over(common * _FACTORS[coarsest], targets, noises, residual, shares) >= 0:
        coarsest = max(coarsest - 7, 0)
    for factor in _FACTORS[coarsest:]:
        if _left_over(common * factor, targets, noises, residual, shares) >= 0:
            common *= factor
    _left_over(common, targets, noises, residual, shares)
    return common if common < _HIGHEST_SINR else np.nan


@compiled
def best_shares(absent: Array, targets: Array, noises: Array, residual: Array, summed: bool) -> tuple[Array, Array]:
    """Each problem's `worth` and shares. The arrays have a row for each, which begins with its `absent` users."""
    found = np.empty(len(targets))
    shares = np.zeros(targets.shape)
    for row in range(len(targets)):
        first = absent[row]
        found[row] = worth(targets[row, first:], noises[row, first:], residual[row], summed, 0.0, shares[row, first:])
    return found, shares
