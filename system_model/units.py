"""Physical constants and conversions to SI units on a linear scale."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
SPEED_OF_LIGHT = 299_792_458.0


def from_db(decibels: Any) -> Any:
    return 10.0 ** (decibels / 10)


def from_dbm(dbm: Any) -> Any:
    return 10.0 ** ((dbm - 30) / 10)


def attenuation_from_db(db_per_metre: Any) -> Any:
    return db_per_metre * (math.log(10) / 10)


def target_from_rate(rate: Any) -> Any:
    """The SINR that carries `rate` bit/s/Hz."""
    return np.expm1(rate * math.log(2))


def free_space_gain(frequency: Any) -> Any:
    """Power gain between isotropic antennas 1 m apart, (c / 4 pi f)^2."""
    return (SPEED_OF_LIGHT / (4 * math.pi * frequency)) ** 2


def thermal_noise(density_dbm: float, bandwidth: float, figure_db: float) -> float:
    return from_dbm(density_dbm + 10 * math.log10(bandwidth) + figure_db)
