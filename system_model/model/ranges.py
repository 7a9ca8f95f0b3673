"""The ranges that a model's parameters are drawn from."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from system_model.errors import InputError
from system_model.model.mistakes import calling_line
from system_model.units import Numbers


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and -1e300 < value < 1e300  # type: ignore[operator]


@dataclass(frozen=True)
class Uniform:
    """A parameter that is drawn evenly from `low` to `high`, both included."""

    low: float
    high: float

    def __post_init__(self) -> None:
        if cause := self._fault():
            raise InputError(f"{calling_line()}: {self!r}: {cause}")

    def _fault(self) -> str:
        if not (is_number(self.low) and is_number(self.high)):
            return "both ends must be finite numbers"
        return "the range is reversed; give the lower end first" if self.low > self.high else ""

    def at(self, share: Numbers) -> Numbers:
        """The value that this share of the draws lie below."""
        return np.clip(self.low * (1 - share) + self.high * share, self.low, self.high)

    def share_of(self, value: Numbers) -> Numbers:
        return (value - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class LogUniform(Uniform):
    """A positive parameter that is drawn evenly in decibels."""

    def _fault(self) -> str:
        return super()._fault() or ("both ends must be positive" if self.low <= 0 else "")

    def at(self, share: Numbers) -> Numbers:
        return np.clip(self.low ** (1 - share) * self.high**share, self.low, self.high)

    def share_of(self, value: Numbers) -> Numbers:
        return np.log(value / self.low) / math.log(self.high / self.low)
