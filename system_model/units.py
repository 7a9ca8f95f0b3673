"""Physical constants and conversions to SI units on a linear scale."""

import math
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# One number for all rows, or one for each.
Numbers: TypeAlias = Array | float
OneOrMany = TypeVar("OneOrMany", float, Array)
Quantity: TypeAlias = Literal[
    "length", "frequency", "attenuation", "power", "power gain", "amplitude gain", "target", "share", "number", "text"
]

SPEED_OF_LIGHT = 299_792_458.0


def from_db(decibels: OneOrMany) -> OneOrMany:
    return 10.0 ** (decibels / 10)


def from_dbm(dbm: OneOrMany) -> OneOrMany:
    return 10.0 ** ((dbm - 30) / 10)


def attenuation_from_db(db_per_metre: OneOrMany) -> OneOrMany:
    """The alpha for which exp(-alpha x) is that loss of power."""
    return db_per_metre * (math.log(10) / 10)


def target_from_rate(rate: Array) -> Array:
    """The SINR that carries `rate` bit/s/Hz: 2^rate - 1."""
    return np.expm1(rate * math.log(2))


def free_space_gain(frequency: OneOrMany) -> OneOrMany:
    """Power gain between isotropic antennas 1 m apart, (c / 4 pi f)^2."""
    return (SPEED_OF_LIGHT / (4 * math.pi * frequency)) ** 2


def thermal_noise(density_dbm: float, bandwidth: float, figure_db: float) -> float:
    """A receiver's noise power in W, from the density in dBm/Hz, the bandwidth in Hz and its noise figure."""
    return from_dbm(density_dbm + 10 * math.log10(bandwidth) + figure_db)
