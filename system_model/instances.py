"""A batch of problems, one array entry each."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from system_model.columns import COLUMN_NAMED, DEFAULTS, EXTRA_COLUMNS, LIMITS, MOST_USERS, USER_PARTS, user_of
from system_model.rows import OpenRows
from system_model.units import SPEED_OF_LIGHT, Array, Numbers

_EXTRA_NAMES = [column.name for column in EXTRA_COLUMNS]
LATER_USERS = range(2, MOST_USERS + 1)


@dataclass(frozen=True)
class Users:
    """Arrays of shape (K, n). A user that a row lacks is not `present`, has no target, and stands in for user 1."""

    present: Array
    x: Array
    y: Array
    noise: Array
    gamma: Array

    def __len__(self) -> int:
        return len(self.present)


def _with_whole_users(columns: dict[str, Array]) -> dict[str, Array]:
    """A user has all four columns, which are NaN exactly where its x is."""
    for user in LATER_USERS:
        if f"x{user}" in columns and (user > 2 or np.isnan(columns["x2"] + columns["gamma2"]).any()):
            absent = np.isnan(columns[f"x{user}"])
            for name in (f"{part}{user}" for part in USER_PARTS[1:]):
                given = columns.get(name, np.nan)
                usual = np.where(np.isnan(given), COLUMN_NAMED[name].default or np.nan, given)
                columns[name] = np.where(absent, np.nan, usual)
    return columns


@dataclass(frozen=True)
class Instances(OpenRows):
    """The instance table's columns in SI units. Symbols: docs/formats.md.

    The fields are the paper's, and `extra` holds those beyond it. An absent limit is infinite, and so is `slots`
    where the antenna may sit anywhere. The columns of a user that a row lacks are NaN.
    """

    x1: Array
    y1: Array
    x2: Array
    y2: Array
    length: Array
    height: Array
    alpha: Array
    frequency: Array
    xi: Array
    gain_relay: Array
    gain_direct: Array
    noise1: Array
    noise2: Array
    noise_direct: Array
    noise_relay: Array
    si: Array
    gamma1: Array
    gamma2: Array
    gamma_direct: Array
    eta_bs: Array
    eta_relay: Array
    pc_bs: Array
    pc_relay: Array
    p_bs_max: Array
    p_relay_max: Array
    beta_max: Array
    ordered_split: Array

    @classmethod
    def of(cls, **given: Numbers) -> Self:
        """Broadcast the given columns and the defaults, without validation."""
        values = {"x2": np.nan, "y2": np.nan, **DEFAULTS, "ordered_split": False, **given}
        arrays = [np.array(v, bool if k == "ordered_split" else float, copy=None, ndmin=1) for k, v in values.items()]
        shape = np.broadcast_shapes(*{array.shape for array in arrays})
        alike = [array if array.shape == shape else np.broadcast_to(array, shape) for array in arrays]
        return cls.from_columns(_with_whole_users(dict(zip(values, alike, strict=True))))

    @classmethod
    def extra_order(cls, name: str) -> tuple[int, ...]:
        return (_EXTRA_NAMES.index(name),)

    def default(self, name: str) -> Array:
        if name == "spacing":
            return self.wavelength / 2
        return np.full(self.x1.shape, np.nan if user_of(name) else COLUMN_NAMED[name].default)

    def changed(self, **given: Numbers) -> Self:
        return self.of(**{**self.columns(), **given})

    def row(self, index: int) -> dict[str, float]:
        """One problem as Python numbers, without what it lacks: limits, users, slots."""
        values = {name: column[index].item() for name, column in self.columns().items()}
        return {name: value for name, value in values.items() if value < math.inf}

    def rows(self) -> list[dict[str, float]]:
        """Every `row`, with floats only, as a solver gets them."""
        table = np.stack(list(self.columns().values()), axis=1).tolist()
        names = list(self.columns())
        return [{name: value for name, value in zip(names, row, strict=True) if value < math.inf} for row in table]

    @property
    def sic_residual(self) -> Array:
        return self.column("sic_residual")

    @property
    def si_ratio(self) -> Array:
        return self.column("si_ratio")

    @property
    def slots(self) -> Array:
        return self.column("slots")

    @property
    def antennas(self) -> Array:
        return self.column("antennas")

    @property
    def n_eff(self) -> Array:
        return self.column("n_eff")

    @property
    def spacing(self) -> Array:
        return self.column("spacing")

    @property
    def wavelength(self) -> Array:
        return SPEED_OF_LIGHT / self.frequency

    @property
    def last_user(self) -> int:
        """K: the highest user that the batch has columns for."""
        return max([2, *(user for user in LATER_USERS if f"x{user}" in self.extra)])

    @cached_property
    def users(self) -> Users:
        numbers = range(1, self.last_user + 1)
        x, y, noise, gamma = (np.stack([self.column(f"{part}{user}") for user in numbers]) for part in USER_PARTS)
        present = ~np.isnan(x)
        x, y, noise = (np.where(present, values, values[0]) for values in (x, y, noise))
        return Users(present, x, y, noise, np.where(present, gamma, 0.0))

    @property
    def relay_noise(self) -> Array:
        """Thermal noise plus the fixed part of the residual self-interference at the relay."""
        return self.noise_relay + self.si

    @property
    def relay_on(self) -> Array:
        return self.users.gamma.max(axis=0) > 0 if self.extra else (self.gamma1 > 0) | (self.gamma2 > 0)

    @property
    def limited(self) -> Array:
        return (self.p_bs_max < np.inf) | (self.p_relay_max < np.inf) | (self.beta_max < np.inf)

    @property
    def may_be_infeasible(self) -> Array:
        """Otherwise enough power meets any targets."""
        return self.limited | (self.sic_residual > 0)

    @property
    def on_slots(self) -> Array:
        return self.slots < np.inf

    @property
    def several_antennas(self) -> Array:
        return self.antennas > 1

    @cached_property
    def extended(self) -> Array:
        """The rows that are not the paper's problem: two users, ideal hardware, one antenna anywhere."""
        if not self.extra:
            return np.isnan(self.x2)
        other_users = ~self.users.present[1] | self.users.present[2:].any(axis=0)
        return other_users | (self.sic_residual > 0) | (self.si_ratio > 0) | self.on_slots | self.several_antennas

    @property
    def has_new_columns(self) -> bool:
        """Whether the batch is more than the paper's table can hold, even if its values are the defaults."""
        return bool(self.extra) or bool(self.extended.any())

    def paper_columns(self) -> Self:
        """Without the extra columns. It changes no row that is not `extended`."""
        return self.from_columns({name: values for name, values in self.columns().items() if name not in self.extra})

    def base_problem(self) -> Self:
        """The same problems without Remarks 3 and 4."""
        return self.changed(p_bs_max=np.inf, p_relay_max=np.inf, beta_max=np.inf, ordered_split=False)

    def loosened(self, slack: Numbers) -> Self:
        """Every target and limit eased by the relative `slack`, or tightened if that is negative."""
        targets = {name: values * (1 - slack) for name, values in self.columns().items() if name.startswith("gamma")}
        limits = {name: self.column(name) * (1 + slack) for name in LIMITS}
        return self.changed(**targets, **limits)


@dataclass(frozen=True)
class PlacedInstances(Instances):
    """Problems whose antenna is fixed at `x`, as in Proposition 1."""

    x: Array
