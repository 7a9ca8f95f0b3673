"""The instance table's numeric columns: default, allowed range and kind of quantity."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from system_model import units
from system_model.units import Array, Numbers, Quantity


@dataclass(frozen=True)
class Range:
    wording: str
    holds: Callable[[Numbers], Array | bool]


ANY = Range("a finite number", lambda v: (v > -math.inf) & (v < math.inf))
POSITIVE = Range("positive and finite", lambda v: (v > 0) & (v < math.inf))
NON_NEGATIVE = Range("zero or positive, and finite", lambda v: (v >= 0) & (v < math.inf))
FRACTION = Range("above 0 and at most 1", lambda v: (v > 0) & (v <= 1))
LIMIT = Range("positive, or empty for no limit", lambda v: v > 0)


@dataclass(frozen=True)
class Column:
    name: str
    default: float | None
    allowed: Range
    quantity: Quantity


_FREE_SPACE = units.free_space_gain(28e9)
_NOISE = units.thermal_noise(-174, 400e6, 10)

COLUMNS = (
    *(Column(name, None, ANY, "length") for name in ("x1", "y1", "x2", "y2")),
    Column("length", 30.0, NON_NEGATIVE, "length"),
    Column("height", 3.0, POSITIVE, "length"),
    Column("alpha", 0.01, NON_NEGATIVE, "attenuation"),
    Column("frequency", 28e9, POSITIVE, "frequency"),
    Column("xi", 1.0, FRACTION, "share"),
    Column("gain_relay", 16 * 100 * _FREE_SPACE / 50**2, POSITIVE, "power gain"),
    Column("gain_direct", 16 * _FREE_SPACE / (65**2 + 5**2), POSITIVE, "power gain"),
    *(Column(name, _NOISE, POSITIVE, "power") for name in ("noise1", "noise2", "noise_direct", "noise_relay")),
    Column("si", units.from_dbm(-85), NON_NEGATIVE, "power"),
    *(Column(name, 100.0, NON_NEGATIVE, "target") for name in ("gamma1", "gamma2", "gamma_direct")),
    Column("eta_bs", 0.9, FRACTION, "share"),
    Column("eta_relay", 0.9, FRACTION, "share"),
    Column("pc_bs", 0.1, NON_NEGATIVE, "power"),
    Column("pc_relay", 0.1, NON_NEGATIVE, "power"),
    Column("p_bs_max", math.inf, LIMIT, "power"),
    Column("p_relay_max", math.inf, LIMIT, "power"),
    Column("beta_max", math.inf, LIMIT, "amplitude gain"),
)
POSITION = Column("x", None, NON_NEGATIVE, "length")  # only where the antenna is fixed
DEFAULTS = {column.name: column.default for column in COLUMNS if column.default is not None}
LIMITS = tuple(column.name for column in COLUMNS if column.allowed is LIMIT)
