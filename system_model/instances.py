"""A batch of problems, one array entry each. Extra axes go in front, so that they broadcast."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self, TypeAlias

import numpy as np

from system_model.columns import DEFAULTS
from system_model.units import Array, Numbers

Selection: TypeAlias = Array | list[int] | slice


@dataclass(frozen=True)
class Rows:
    """A dataclass of equally long arrays."""

    def columns(self) -> dict[str, Array]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def take(self, rows: Selection) -> Self:
        return type(self)(**{name: values[rows] for name, values in self.columns().items()})

    def updated(self, rows: Selection, other: Self) -> Self:
        """A copy with `other` in the given rows."""
        columns = {name: values.copy() for name, values in self.columns().items()}
        for name, values in other.columns().items():
            columns[name][rows] = values
        return type(self)(**columns)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        kind = type(parts[0])
        return kind(**{f.name: np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(kind)})


@dataclass(frozen=True)
class Instances(Rows):
    """The instance table's columns in SI units; an absent limit is infinite. Symbols: docs/formats.md."""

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
        values = {**DEFAULTS, "ordered_split": False, **given}
        arrays = [np.atleast_1d(np.asarray(v, bool if k == "ordered_split" else float)) for k, v in values.items()]
        return cls(**dict(zip(values, np.broadcast_arrays(*arrays), strict=True)))

    def changed(self, **given: Numbers) -> Self:
        return self.of(**{**self.columns(), **given})

    def row(self, index: int) -> dict[str, float]:
        """One problem as Python numbers, absent limits left out."""
        values = {name: column[index].item() for name, column in self.columns().items()}
        return {name: value for name, value in values.items() if value != np.inf}

    def rows(self) -> list[dict[str, float]]:
        """Every `row`, with floats only, as a solver gets them."""
        table = np.stack(list(self.columns().values()), axis=1).tolist()
        names = list(self.columns())
        return [{name: value for name, value in zip(names, row, strict=True) if value != np.inf} for row in table]

    @property
    def relay_noise(self) -> Array:
        """Thermal noise plus residual self-interference at the relay."""
        return self.noise_relay + self.si

    @property
    def relay_on(self) -> Array:
        return (self.gamma1 > 0) | (self.gamma2 > 0)

    @property
    def limited(self) -> Array:
        return (self.p_bs_max < np.inf) | (self.p_relay_max < np.inf) | (self.beta_max < np.inf)

    def base_problem(self) -> Self:
        """The same problems without Remarks 3 and 4."""
        return self.changed(p_bs_max=np.inf, p_relay_max=np.inf, beta_max=np.inf, ordered_split=False)

    def loosened(self, slack: Numbers) -> Self:
        """Every target and limit eased by the relative `slack`, or tightened if that is negative."""
        targets = {name: getattr(self, name) * (1 - slack) for name in ("gamma1", "gamma2", "gamma_direct")}
        limits = {name: getattr(self, name) * (1 + slack) for name in ("p_bs_max", "p_relay_max", "beta_max")}
        return self.changed(**targets, **limits)


@dataclass(frozen=True)
class PlacedInstances(Instances):
    """Problems whose antenna is fixed at `x`, as in Proposition 1."""

    x: Array
