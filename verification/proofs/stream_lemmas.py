"""The lemmas of our extensions. Each holds for any number of users or antennas, as one induction or exchange step."""

from collections.abc import Iterator

import sympy as sp

from verification.proofs import formulas as s
from verification.proofs.formulas import B, Formulas, G, M, W, e, g, rho, u, x
from verification.proofs.logic import equivalent, follows, identical

Steps = Iterator[bool | None]
_T, _OTHER_T, _OWN, _LATER, _EARLIER = sp.symbols("T T_2 q later earlier", nonnegative=True)
_N, _R, _S = sp.symbols("N R S", positive=True)


def residual_targets(f: Formulas) -> Steps:
    """Under imperfect SIC, a stream's constraint is that of ideal SIC at the target T, with e S added to its noise."""
    sinr = _OWN * s.H_s / ((_LATER + e * _EARLIER + M) * s.H_s + s.n_s)
    yield identical(sinr, _OWN / (_LATER + e * _EARLIER + M + s.n_s / s.H_s))
    total = _EARLIER + _OWN + _LATER
    raw = _OWN - g * (_LATER + e * _EARLIER + _N)
    yield identical(raw, (1 + e * g) * (_OWN - f["T"] * (_LATER + (e * total + _N) / (1 - e))))
    yield follows(f["T"] >= 0, e < 1)


def stream_induction(f: Formulas) -> Steps:
    """A stream ahead of others that need D makes it T N + (1 + T) D, so the weights add up to R - 1 in any order."""
    needed = sp.Symbol("D", nonnegative=True)
    yield follows(_T * _N + (1 + _T) * needed <= _OWN + _LATER, _OWN >= _T * (_LATER + _N), needed <= _LATER)
    yield identical(_T * (needed + _N) + needed, _T * _N + (1 + _T) * needed)
    yield identical(f["T"] + (1 + f["T"]) * (_R - 1), (1 + g) / (1 + e * g) * _R - 1)


def residual_feasibility(f: Formulas) -> Steps:
    """The targets can be met exactly if e R < 1, which is load < 1, and the least total has the stated weights."""
    closed = (1 - e) * _S >= e * _S * (_R - 1) + _N
    yield equivalent(closed, sp.And(e * _R < 1, _S * (1 - e * _R) >= _N))
    # R is the product of 1 + Gamma, which is 1 + Theta, over the product Q of 1 + e Gamma.
    leaks = sp.Symbol("Q", positive=True)

    def load(theta: sp.Expr, product: sp.Expr) -> sp.Expr:
        return 1 - (product - e * (1 + theta)) / (1 - e)

    yield identical(load(sp.Integer(0), sp.Integer(1)), 0)
    yield identical(1 + f["next_theta"], (1 + s.theta) * (1 + g))
    yield identical(f["next_load"].subs(s.load, load(s.theta, leaks)), load(f["next_theta"], leaks * (1 + e * g)))
    all_leaks = leaks * (1 + e * g) * s.after
    weight = f["T"] * s.before / leaks / (1 - e * (1 + s.theta) / all_leaks)
    yield identical(f["stream_weight"].subs(s.load, load(s.theta, all_leaks)), weight)


def order_exchange(f: Formulas) -> Steps:
    """Of two neighbours in any order, decoding the one with the higher floor first never needs more."""
    high, low, rest = sp.symbols("F_1 F_2 rest", real=True)
    usual = f["T"] * high + (1 + f["T"]) * (_OTHER_T * low + (1 + _OTHER_T) * rest)
    swapped = _OTHER_T * low + (1 + _OTHER_T) * (f["T"] * high + (1 + f["T"]) * rest)
    yield identical(swapped - usual, f["T"] * _OTHER_T * (high - low))
    yield follows(swapped >= usual, high >= low, e < 1)


def si_loop(f: Formulas) -> Steps:
    """With power-dependent SI the loop is stable, P_r is c0 + c1 M + c2 / M, and the cost is least at the stated M."""
    output = (W + 1) * M + B
    yield identical(f["loop_gain"] * (f["loop_feed"] * G + s.n_r + rho * output), output)
    yield identical(f["loop_gain"] * f["loop_feed"] * G, W * M + B)
    yield follows(rho * f["loop_gain"] < 1)
    cost = f["loop_feed"] / s.eta_b + output / s.eta_r
    yield identical(cost.diff(M) * M**2 * s.eta_b * G, B * (s.n_r + rho * B) * (M**2 / f["best_M"] ** 2 - 1))


def loop_limits(f: Formulas) -> Steps:
    """The gain limit caps M, and the BS limit holds on an interval of M, since P_r is convex in it."""
    yield identical(f["loop_gain"].subs(M, f["gain_cap"]), s.u_cap)
    yield follows(sp.factor(f["loop_gain"].diff(M)) > 0)
    yield follows(f["loop_gain"] < s.u_cap, s.u_cap * rho * (W + 1) >= 1)
    yield follows(f["loop_feed"].diff(M, 2) > 0)


def demand_monotone(f: Formulas) -> Steps:
    """At a fixed gain, the least P_r and the relay's output rise with B, so a smaller B is cheaper and as feasible."""
    output = u * (s.P_r * G + s.n_r) / (1 - rho * u)
    spare = s.P_r * G * u - W * (output - s.P_r * G * u)
    tight = {s.P_r: f["loop_feed"], u: f["loop_gain"]}
    yield identical(spare.subs(tight, simultaneous=True), B)
    yield identical(spare.diff(s.P_r, 2), 0)
    yield follows(spare.subs(s.P_r, 0) < 0, rho * u < 1)
    yield follows(output.diff(s.P_r) > 0, rho * u < 1)


def many_parabolas(f: Formulas) -> Steps:
    """One more user's weighted squared distance leaves the sum a parabola with a positive floor."""
    yield identical(s.w_w * s.ELL_W + s.w_s * s.ELL_S, f["weight"] * ((x - f["centre"]) ** 2 + f["floor"]))
    yield sp.sympify(f["floor"]).is_positive


def phase_free(f: Formulas) -> Steps:
    """Fields add up to no more than their sizes; an amplitude bends down by at most a / r^2; 1 / z^2 is convex."""
    a, b, c, d = sp.symbols("a b c d", real=True)
    size, other = sp.symbols("z z_0", positive=True)
    yield identical((a**2 + b**2) * (c**2 + d**2), (a * c + b * d) ** 2 + (a * d - b * c) ** 2)
    yield follows(size**2 + 2 * a + other**2 <= (size + other) ** 2, a**2 <= size**2 * other**2)
    squared = (x - f["centre"].subs(s.w_w, 0)) ** 2 + s.y_s**2 + s.d**2
    amplitude = sp.exp(-s.alpha * x / 2) / sp.sqrt(s.ELL_S)
    bend = (s.alpha / 2 + (x - s.x_s) / squared) ** 2 + 2 * (x - s.x_s) ** 2 / squared**2
    yield identical(sp.expand(amplitude.diff(x, 2) / amplitude) + 1 / squared, bend)
    yield follows(1 / size**2 >= (3 - 2 * size / other) / other**2)


IN_ORDER = (
    residual_targets,
    stream_induction,
    residual_feasibility,
    order_exchange,
    si_loop,
    loop_limits,
    demand_monotone,
    many_parabolas,
    phase_free,
)
