"""The instance table's numeric columns: default, allowed range and other units."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from system_model import units
from system_model.units import Array, Numbers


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
    other_units: dict[str, Callable[[Array], Array]] = field(default_factory=dict)


def _power(name: str, default: float, allowed: Range) -> Column:
    return Column(name, default, allowed, {f"{name}_dbm": units.from_dbm})


def _gain(name: str, default: float, allowed: Range = POSITIVE) -> Column:
    return Column(name, default, allowed, {f"{name}_db": units.from_db})


def _target(user: str) -> Column:
    other: dict[str, Callable[[Array], Array]] = {
        f"gamma{user}_db": units.from_db,
        f"rate{user}": units.target_from_rate,
    }
    return Column(f"gamma{user}", 100.0, NON_NEGATIVE, other)


_FREE_SPACE = units.free_space_gain(28e9)
_NOISE = units.thermal_noise(-174, 400e6, 10)

COLUMNS = (
    *(Column(name, None, ANY) for name in ("x1", "y1", "x2", "y2")),
    Column("length", 30.0, NON_NEGATIVE),
    Column("height", 3.0, POSITIVE),
    Column("alpha", 0.01, NON_NEGATIVE, {"alpha_db": units.attenuation_from_db}),
    Column("frequency", 28e9, POSITIVE),
    _gain("xi", 1.0, FRACTION),
    _gain("gain_relay", 16 * 100 * _FREE_SPACE / 50**2),
    _gain("gain_direct", 16 * _FREE_SPACE / (65**2 + 5**2)),
    *(_power(name, _NOISE, POSITIVE) for name in ("noise1", "noise2", "noise_direct", "noise_relay")),
    _power("si", units.from_dbm(-85), NON_NEGATIVE),
    *(_target(user) for user in ("1", "2", "_direct")),
    Column("eta_bs", 0.9, FRACTION),
    Column("eta_relay", 0.9, FRACTION),
    _power("pc_bs", 0.1, NON_NEGATIVE),
    _power("pc_relay", 0.1, NON_NEGATIVE),
    _power("p_bs_max", math.inf, LIMIT),
    _power("p_relay_max", math.inf, LIMIT),
    Column("beta_max", math.inf, LIMIT, {"beta_max_db": lambda db: units.from_db(db / 2)}),
)
POSITION = Column("x", None, NON_NEGATIVE)  # only where the antenna is fixed
DEFAULTS = {column.name: column.default for column in COLUMNS if column.default is not None}
LIMITS = tuple(column.name for column in COLUMNS if column.allowed is LIMIT)
