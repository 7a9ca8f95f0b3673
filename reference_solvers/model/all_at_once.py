"""Rough optima of the continuous decisions for thousands of integer choices at once.

SLSQP takes milliseconds for each choice. The choices are independent, so the sum of their costs is one separable
problem. L-BFGS-B solves it with the constraints in an augmented Lagrangian. The result only ranks the choices.
"""

import numpy as np
from scipy.optimize import Bounds, minimize

from reference_solvers.model.descent import units_at
from reference_solvers.model.space import Space
from system_model.units import Array

_WEIGHTS = (3.0, 3.0, 10.0, 10.0)  # on the squared violation, in each round
_STEPS_A_ROUND = 15
_STEP = 1e-6
_UNDEFINED = 50.0  # stands in for a graded value that is not finite


def rough_costs(space: Space, starts: Array) -> Array:
    """Estimate the least graded cost at each start's integer choices. The `starts` have the shape (coordinates, n)."""
    moving, count = space.moving, starts.shape[1]
    units = units_at(space, starts[:, 0])[moving, None]
    sizes = space.sizes(starts[:, 0])
    low, high = (np.repeat(end[moving, None] / units, count, axis=1) for end in (space.low, space.high))
    multipliers = np.zeros((len(sizes) - 1, 1, count))

    def graded(scaled: Array) -> Array:
        """Take scaled coordinates of shape (moving, trials, n), and return values of shape (outputs, trials, n)."""
        points = np.repeat(starts[:, None], scaled.shape[1], axis=1)
        points[moving] = scaled * units[:, None]
        values = space.graded(points.reshape(len(points), -1), sizes)
        return np.clip(values, -_UNDEFINED, _UNDEFINED).reshape(len(values), -1, count)

    def lagrangians(values: Array, weight: float) -> Array:
        pressures = np.maximum(multipliers + weight * values[1:], 0)
        return values[0] + (pressures**2 - multipliers**2).sum(axis=0) / (2 * weight)

    def total_and_slopes(flat: Array, weight: float) -> tuple[float, Array]:
        scaled = flat.reshape(len(moving), count)
        steps = np.where(scaled + _STEP > high, -_STEP, _STEP)
        offsets = np.eye(len(moving), len(moving) + 1, 1)[:, :, None] * steps[:, None]
        each = lagrangians(graded(scaled[:, None] + offsets), weight)
        return float(each[0].sum()), ((each[1:] - each[0]) / steps).ravel()

    scaled = starts[moving] / units
    for weight in _WEIGHTS:
        options = {"maxiter": _STEPS_A_ROUND, "maxfun": 2 * _STEPS_A_ROUND, "ftol": 0, "gtol": 0}
        limits = Bounds(low.ravel(), high.ravel())
        result = minimize(total_and_slopes, scaled.ravel(), (weight,), "L-BFGS-B", True, bounds=limits, options=options)
        scaled = result.x.reshape(scaled.shape)
        values = graded(scaled[:, None])
        scores = lagrangians(values, weight)[0]
        multipliers = np.maximum(multipliers + weight * values[1:], 0)
    return scores
