"""The names and symbols of the instance table's and the solution table's columns."""

from collections.abc import Sequence
from functools import cache

from system_model.columns import COLUMNS, EXTRA_COLUMNS, POSITION
from system_model.tables.headings import Meaning, Vocabulary
from system_model.units import Quantity

_INSTANCE_SYMBOLS = {
    "L": "length",
    "D": "gain_direct",
    "d": "height",
    "G": "gain_relay",
    "f": "frequency",
    "f_c": "frequency",
    "alpha_D": "alpha",
    "xi_P": "xi",
    "sigma_d^2": "noise_direct",
    "sigma_R^2": "noise_relay",
    "sigma_SI^2": "si",
    "Gamma_d": "gamma_direct",
    "eta_B": "eta_bs",
    "eta_R": "eta_relay",
    "P_c,B": "pc_bs",
    "P_c,R": "pc_relay",
    "P_B^max": "p_bs_max",
    "P_R^max": "p_relay_max",
}
_ANSWER_SYMBOLS = {"P_r": "p_feed", "P_d": "p_direct", "P_tot": "p_total", "P_r,1": "p_feed1", "P_r,2": "p_feed2"}


@cache
def instance_vocabulary(placed: bool = False) -> Vocabulary:
    quantities: dict[str, Quantity] = {"id": "text"}
    quantities |= {column.name: column.quantity for column in (*COLUMNS, *EXTRA_COLUMNS, *[POSITION] * placed)}
    quantities["ordered_split"] = "text"
    symbols = {symbol: Meaning(name) for symbol, name in _INSTANCE_SYMBOLS.items()}
    symbols["alpha_db"] = Meaning("alpha", "db/m")
    for user in (name.removeprefix("gamma") for name in list(quantities) if name.startswith("gamma")):
        rate = Meaning(f"gamma{user}", "bit/s/hz")
        symbols |= {f"rate{user}": rate, f"R_{user.strip('_')[0]}^min": rate}
        if user.isdigit():
            symbols[f"sigma_{user}^2"] = Meaning(f"noise{user}")
    return Vocabulary(quantities, symbols)


def _answer_quantity(name: str) -> Quantity:
    if name.startswith(("x", "antenna")):
        return "length"
    if name.startswith("p_"):
        return "power"
    if name.startswith("beta"):
        return "amplitude gain"
    return "share" if name.startswith("a") else "number"


def solution_vocabulary(columns: Sequence[str]) -> Vocabulary:
    quantities: dict[str, Quantity] = {"id": "text", "status": "text"}
    quantities |= {name: _answer_quantity(name) for name in columns}
    return Vocabulary(
        quantities, {symbol: Meaning(name) for symbol, name in _ANSWER_SYMBOLS.items() if name in columns}
    )
