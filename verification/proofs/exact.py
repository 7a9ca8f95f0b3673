"""The proved formulas, as the paper prints them, evaluated with enough digits to outlast their cancellation."""

from collections.abc import Callable
from functools import cache

import mpmath
import sympy as sp

from system_model.units import SPEED_OF_LIGHT
from verification.proofs import formulas

DIGITS = 120
Values = dict[str, mpmath.mpf]


@cache
def _expressions() -> formulas.Formulas:
    return formulas.derived() | {symbol.name: gain for symbol, gain in formulas.GAINS.items()}


@cache
def _compiled(name: str) -> tuple[list[str], Callable[..., mpmath.mpf]]:
    arguments = sorted(_expressions()[name].free_symbols, key=str)
    return list(map(str, arguments)), sp.lambdify(arguments, _expressions()[name], "mpmath")


def _extend(values: Values, *names: str) -> Values:
    for name in names:
        arguments, function = _compiled(name)
        values[name] = function(*(values[argument] for argument in arguments))
    return values


def _parameters(row: Values, strong_user: int) -> Values:
    given = {name: mpmath.mpf(value) for name, value in row.items()}
    values = {"G": given["gain_relay"], "D": given["gain_direct"], "eta_B": given["eta_bs"], "d": given["height"]}
    values |= {"eta_R": given["eta_relay"], "n_R": given["noise_relay"] + given["si"], "n_d": given["noise_direct"]}
    values |= {"alpha": given["alpha"], "Gamma_d": given["gamma_direct"]}
    values["C"] = given["xi"] * (SPEED_OF_LIGHT / (4 * mpmath.pi * given["frequency"])) ** 2
    for role, user in (("w", 3 - strong_user), ("s", strong_user)):
        for symbol, column in (("x", "x"), ("y", "y"), ("n", "noise"), ("Gamma", "gamma")):
            values[f"{symbol}_{role}"] = given[f"{column}{user}"]
    return values


def _priced(values: Values, x: mpmath.mpf) -> Values:
    values = _extend({**values, "x": mpmath.mpf(x)}, "H_w", "H_s", "A", "B_w", "B_s", "theta", "B_t", "p_direct")
    values["A_t"] = values["A"] * values["theta"]
    values["u"] = _extend(values, "u_star", "cost")["u_star"]
    values["q_s"] = _extend(values, "strong_floor")["strong_floor"]
    return _extend(values, "weak_floor", "feed")


@mpmath.workdps(DIGITS)
def allocation(row: Values, x: float, strong_user: int) -> dict[str, float]:
    """Proposition 1's variables, for an instance of the base problem with a positive target."""
    values = _priced(_parameters(row, strong_user), x)
    total = values["q_s"] + values["weak_floor"]
    found = {"p_feed": values["feed"], "p_direct": values["p_direct"], "beta": mpmath.sqrt(values["u"])}
    found |= {f"a{strong_user}": values["q_s"] / total, f"a{3 - strong_user}": values["weak_floor"] / total}
    return {name: float(value) for name, value in found.items()}


def _real_roots(a2: mpmath.mpf, a1: mpmath.mpf, a0: mpmath.mpf) -> list[mpmath.mpf]:
    if a2 == 0:
        return [-a0 / a1] if a1 else []
    values = _extend({"a2": a2, "a1": a1, "a0": a0}, "root_small", "root_large")
    return [values["root_small"], values["root_large"]] if a1**2 >= 4 * a2 * a0 else []


@mpmath.workdps(DIGITS)
def optimum(row: Values) -> float:
    """Theorem 1's least relay-path power, for an instance of the base problem with a positive target."""
    costs = []
    for user in (1, 2):
        values = _extend(_parameters(row, user), "a_o", "b_o", "c_o", "omega_w", "omega_s", "a2", "a1", "a0")
        # Below this attenuation the printed roots would outrun the digits, and the lossless root is exact to them.
        faint = row["alpha"] < 1e-60
        roots = _real_roots(0 if faint else values["a2"], values["a1"], values["a0"])
        for x in (0, row["length"], *roots, *_real_roots(values["a_o"], values["b_o"], values["c_o"])):
            if 0 <= x <= row["length"] and (priced := _priced(values, x))["B_w"] / priced["B_s"] - 1 >= -1e-40:
                costs.append(priced["cost"])
    return float(min(costs))


@mpmath.workdps(DIGITS)
def oma_cost(row: Values, x: float) -> float:
    """Equal-time OMA's mean relay-path power at a position."""
    total = 0
    for user in (1, 2):
        values = _extend(_parameters(row, user) | {"x": mpmath.mpf(x)}, "H_s", "A", "B_s", "oma_target")
        total += _extend(values | {"Gamma_slot": values["oma_target"]}, "oma_cost")["oma_cost"] / 2
    return float(total)


@mpmath.workdps(DIGITS)
def gain_range(row: Values, x: float, strong_user: int, headroom: float, relay_max: float) -> tuple[float, float]:
    """Remark 4's u_min and the u_max of the relay's limit."""
    values = _priced(_parameters(row, strong_user), x) | {"headroom": headroom, "P_Rmax": relay_max}
    _extend(values, "u_min", "u_max_output")
    return float(values["u_min"]), float(values["u_max_output"])


@mpmath.workdps(DIGITS)
def derivative(row: Values, x: float, strong_user: int) -> float:
    """The optimized cost's derivative in the position."""
    values = _extend(_priced(_parameters(row, strong_user), x), "factor", "omega_w", "omega_s", "a2", "a1", "a0")
    quadratic = mpmath.polyval([values["a2"], values["a1"], values["a0"]], values["x"])
    return float(values["factor"] * mpmath.exp(values["alpha"] * values["x"]) * quadratic)


@mpmath.workdps(DIGITS)
def switching_residual(row: Values, x: float) -> float:
    """The switching quadratic at `x`, relative to noise_w l_w(x)."""
    values = _extend(_parameters(row, 1), "a_o", "b_o", "c_o")
    size = values["n_w"] * ((x - values["x_w"]) ** 2 + values["y_w"] ** 2 + values["d"] ** 2)
    return float(abs(mpmath.polyval([values["a_o"], values["b_o"], values["c_o"]], mpmath.mpf(x))) / size)


@mpmath.workdps(DIGITS)
def direct_group_power(row: Values, x: float, strong_user: int) -> float:
    """Direct transmission's q_w + q_s, with the channel gains at `x` standing in for g_w and g_s."""
    values = _extend(_parameters(row, strong_user) | {"x": mpmath.mpf(x)}, "H_w", "H_s", "direct_q_s")
    return float(values["direct_q_s"] + _extend(values | {"q_s": values["direct_q_s"]}, "direct_q_w")["direct_q_w"])


@mpmath.workdps(DIGITS)
def many_user_cost(row: Values, targets: list[float], floors: list[float]) -> float:
    """Our extension's least power without limits, for the users' targets and noise over gain in decoding order."""
    values = {"e": row.get("sic_residual", 0), "rho": row.get("si_ratio", 0), "Theta": 0, "load": 0}
    values |= {"G": row["gain_relay"], "eta_B": row["eta_bs"], "eta_R": row["eta_relay"]}
    values = {name: mpmath.mpf(value) for name, value in values.items()}
    values["n_R"] = mpmath.mpf(row["noise_relay"]) + row["si"]
    gammas = list(map(mpmath.mpf, targets))
    for gamma in gammas:
        _extend(values := values | {"Gamma": gamma}, "next_load", "next_theta")
        values |= {"load": values["next_load"], "Theta": values["next_theta"]}
    if values["load"] >= 1:
        return float("inf")
    weights = []
    for place, gamma in enumerate(gammas):
        before = mpmath.fprod(1 + earlier for earlier in gammas[:place])
        after = mpmath.fprod(1 + values["e"] * later for later in gammas[place + 1 :])
        stream = values | {"Gamma": gamma, "before": before, "after": after}
        weights.append(_extend(stream, "stream_weight")["stream_weight"])
    values |= {"W": sum(weights), "B": mpmath.fdot(weights, floors)}
    values["M"] = _extend(values, "best_M")["best_M"]
    output = (values["W"] + 1) * values["M"] + values["B"]
    return float(_extend(values, "loop_feed")["loop_feed"] / values["eta_B"] + output / values["eta_R"])
