"""The instance table's numeric columns: default, allowed range and kind of quantity."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from system_model import units
from system_model.units import Array, Numbers, Quantity

MOST_USERS = 8
MOST_SLOTS = 1_000_000
MOST_ANTENNAS = 64


@dataclass(frozen=True)
class Range:
    wording: str
    holds: Callable[[Numbers], Array | bool]


def _whole(values: Numbers, least: int, most: int) -> Array:
    return (np.floor(values) == values) & (values >= least) & (values <= most)


ANY = Range("a finite number", lambda v: (v > -math.inf) & (v < math.inf))
POSITIVE = Range("positive and finite", lambda v: (v > 0) & (v < math.inf))
NON_NEGATIVE = Range("zero or positive, and finite", lambda v: (v >= 0) & (v < math.inf))
FRACTION = Range("above 0 and at most 1", lambda v: (v > 0) & (v <= 1))
LIMIT = Range("positive, or empty for no limit", lambda v: v > 0)
RESIDUAL = Range("at least 0 and below 1", lambda v: (v >= 0) & (v < 1))
SLOT_COUNT = Range(
    f"a whole number from 2 to {MOST_SLOTS:,}, or empty for anywhere",
    lambda v: (v == math.inf) | _whole(v, 2, MOST_SLOTS),
)
ANTENNA_COUNT = Range(f"a whole number from 1 to {MOST_ANTENNAS}", lambda v: _whole(v, 1, MOST_ANTENNAS))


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

# The columns beyond the paper. A table has only those that it was given.
USER_PARTS = ("x", "y", "noise", "gamma")
MORE_USERS = tuple(
    column
    for user in range(3, MOST_USERS + 1)
    for column in (
        Column(f"x{user}", math.nan, ANY, "length"),
        Column(f"y{user}", math.nan, ANY, "length"),
        Column(f"noise{user}", _NOISE, POSITIVE, "power"),
        Column(f"gamma{user}", 100.0, NON_NEGATIVE, "target"),
    )
)
HARDWARE = (
    Column("sic_residual", 0.0, RESIDUAL, "share"),
    Column("si_ratio", 0.0, NON_NEGATIVE, "power gain"),
    Column("slots", math.inf, SLOT_COUNT, "number"),
    Column("antennas", 1.0, ANTENNA_COUNT, "number"),
    Column("n_eff", 1.4, POSITIVE, "number"),
    Column("spacing", math.nan, NON_NEGATIVE, "length"),  # half a wavelength, which differs by row
)
# The defaults that an empty cell does not stand for.
STORED_DEFAULTS = {column.name: column.default for column in HARDWARE if math.isfinite(column.default or 0)}
EXTRA_COLUMNS = (*MORE_USERS, *HARDWARE)
COLUMN_NAMED = {column.name: column for column in (*COLUMNS, *EXTRA_COLUMNS)}


def user_of(name: str) -> int | None:
    """The PASS-side user that a column describes."""
    return int(name[-1]) if name[:-1] in USER_PARTS and name[-1].isdigit() else None
