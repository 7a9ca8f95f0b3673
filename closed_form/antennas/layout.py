"""One instance as the antenna searches see it: B, up to a factor, as a function of the field at each user."""

from dataclasses import dataclass

import numpy as np

from closed_form import access
from system_model.compiling import compiled
from system_model.instances import Instances
from system_model.units import Array, free_space_gain


@compiled
def least_over_orders(targets: Array, floors: Array, order: Array) -> float:
    """The sum of T_k F_k prod(1 + T_j, j before k), with the largest floor first. `order` is scratch space."""
    for user in range(len(floors)):
        place = user
        while place > 0 and floors[order[place - 1]] > floors[user]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = user
    total = 0.0
    for user in order:
        total = targets[user] * floors[user] + (1 + targets[user]) * total
    return total


@compiled
def _each_least_over_orders(targets: Array, floors: Array) -> Array:
    order = np.empty(len(targets), np.int64)
    totals = np.empty(len(floors))
    for index in range(len(floors)):
        totals[index] = least_over_orders(targets, floors[index], order)
    return totals


@dataclass(frozen=True)
class Layout:
    """The users with a target, on the last axis. `across` is y^2 + d^2, and B is `unit` times a demand."""

    x: Array
    across: Array
    noise: Array
    targets: Array
    unit: float
    length: float
    alpha: float
    wavelength: float
    n_eff: float
    spacing: float

    @classmethod
    def of(cls, row: Instances) -> "Layout":
        users = row.users
        served = users.gamma[:, 0] > 0
        targets = access.effective_targets(row)[served, 0]
        slope = access.weights(users.gamma, row.sic_residual).sum()
        unit = slope / np.expm1(np.log1p(targets).sum()) / (row.xi * free_space_gain(row.frequency))[0]
        return cls(
            x=users.x[served, 0],
            across=users.y[served, 0] ** 2 + row.height[0] ** 2,
            noise=users.noise[served, 0],
            targets=targets,
            unit=float(unit),
            **{name: float(getattr(row, name)[0]) for name in ("length", "alpha", "wavelength", "n_eff", "spacing")},
        )

    def distances(self, positions: Array) -> Array:
        return np.sqrt((positions[..., None] - self.x) ** 2 + self.across)

    def amplitudes(self, positions: Array) -> Array:
        """exp(-alpha s / 2) / r_k."""
        return np.exp(-self.alpha / 2 * positions)[..., None] / self.distances(positions)

    def fields(self, positions: Array) -> Array:
        cycles = (self.distances(positions) + self.n_eff * positions[..., None]) / self.wavelength
        return self.amplitudes(positions) * np.exp(-2j * np.pi * (cycles - np.rint(cycles)))

    def demand_at(self, floors: Array) -> Array:
        flat = np.ascontiguousarray(floors, float).reshape(-1, len(self.x))
        return np.fmin(_each_least_over_orders(self.targets, flat), np.inf).reshape(floors.shape[:-1])

    def demand(self, magnitudes: Array, antennas: int) -> Array:
        """For the magnitudes of the fields that this many antennas add up to."""
        return self.demand_at(self.noise * antennas / magnitudes**2)
