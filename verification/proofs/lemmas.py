"""The derivation as lemmas. Each is a generator of proof steps; its docstring is its statement."""

from collections.abc import Callable, Collection, Iterator

import sympy as sp

from verification.proofs import formulas as s
from verification.proofs import stream_lemmas
from verification.proofs.formulas import A, A_t, B_s, B_t, B_w, Formulas, G, alpha, g_s, g_w, q_s, q_w, u, x
from verification.proofs.logic import equivalent, follows, identical
from verification.results.claim_results import LemmaResult
from verification.results.verdicts import FAIL, INCONCLUSIVE, PASS, overall

Steps = Iterator[bool | None]
_NEW_VARIABLES = {s.P_r: (q_w + q_s) / u, s.beta: sp.sqrt(u), s.a_w: q_w / (q_w + q_s), s.a_s: q_s / (q_w + q_s)}
_SWAP = {g_w: g_s, g_s: g_w, B_w: B_s, B_s: B_w}
_WEIGHTED = sp.exp(alpha * x) * (s.w_w * s.ELL_W + s.w_s * s.ELL_S)


def in_channels(f: Formulas, expression: sp.Expr) -> sp.Expr:
    return expression.subs({A: f["A"], B_w: f["B_w"], B_s: f["B_s"]})


def direct_power(f: Formulas) -> Steps:
    """The direct user's target is met exactly when its power is at least P_d*."""
    power = sp.Symbol("P_d", nonnegative=True)
    yield equivalent(power * s.D / s.n_d >= s.g_d, power >= f["p_direct"])


def change_of_variables(f: Formulas) -> Steps:
    """(P_r, beta, a) and (u, q) correspond one to one, and each SINR constraint is a linear floor on a q."""
    for stream, share in ((q_w, s.a_w), (q_s, s.a_s)):
        yield identical((s.P_r * s.beta**2 * share).subs(_NEW_VARIABLES), stream)
    yield identical((s.a_w + s.a_s).subs(_NEW_VARIABLES), 1)
    for sinr, stream, target, name in (
        (s.SINR_WEAK, q_w, g_w, "weak_floor"),
        (s.SINR_SIC, q_w, g_w, "sic_floor"),
        (s.SINR_STRONG, q_s, g_s, "strong_floor"),
    ):
        per_target = sp.cancel(f[name] / target)
        yield identical(sinr.subs(_NEW_VARIABLES), stream / in_channels(f, per_target))
        yield equivalent(stream / per_target >= target, stream >= f[name])


def sic_redundant(f: Formulas) -> Steps:
    """If B_w >= B_s, the weak user's constraint implies the SIC constraint."""
    yield equivalent(s.H_s / s.n_s >= s.H_w / s.n_w, f["B_w"] >= f["B_s"])
    yield follows(q_w >= f["sic_floor"], q_w >= f["weak_floor"], B_w >= B_s)


def active_constraints(f: Formulas) -> Steps:
    """At fixed u the cost rises with q_w + q_s, which is least, A_t u + B_t, with both floors active."""
    total = sp.Symbol("q", positive=True)
    least = A * f["theta"] * u + f["B_t"]
    cost = sp.simplify(s.PATH_POWER.subs(_NEW_VARIABLES).subs(q_w, total - q_s))
    yield identical(cost.diff(q_s), 0)
    yield follows(cost.diff(total) > 0)
    yield identical((f["weak_floor"] + q_s).subs(q_s, f["strong_floor"]), least)
    yield follows(q_w + q_s >= least, q_w >= f["weak_floor"], q_s >= f["strong_floor"])


def reduced_cost(f: Formulas) -> Steps:
    """With both floors active, P_r = A_t + B_t / u, the relay's output is affine in u, and the cost is phi(u)."""
    active = {s.P_r: (A_t * u + B_t) / u, s.beta: sp.sqrt(u)}
    for definition, name in ((s.P_r, "feed"), (s.RELAY_OUTPUT, "output"), (s.PATH_POWER, "phi")):
        yield identical(definition.subs(active), f[name])


def optimal_gain(f: Formulas) -> Steps:
    """phi is strictly convex, and exceeds the stated minimum by a square that vanishes at u*."""
    yield identical(f["phi"].diff(u, 2), f["phi_curvature"])
    yield follows(f["phi_curvature"] > 0)
    slope = sp.Symbol("K", positive=True)
    phi, best, cost = (sp.expand(f[name].subs(s.n_r, slope - G * A_t)) for name in ("phi", "u_star", "cost"))
    yield identical(phi - cost, slope / (s.eta_r * u) * (u - best) ** 2)


def cost_increasing(f: Formulas) -> Steps:
    """The optimized cost is strictly increasing in B_t."""
    yield identical(f["cost"].diff(B_t), f["factor"])
    yield f["factor"].is_positive


def switching_quadratic(f: Formulas) -> Steps:
    """The gain-to-noise ratios differ by a positive multiple of a_o x^2 + b_o x + c_o."""
    quadratic = f["a_o"] * x**2 + f["b_o"] * x + f["c_o"]
    difference = (s.H_s / s.n_s - s.H_w / s.n_w).subs(s.GAINS)
    yield identical(difference * s.n_w * s.n_s * s.ELL_W * s.ELL_S * sp.exp(alpha * x) / s.C, quadratic)
    yield identical(quadratic.subs(s.n_s, s.n_w).subs(x, f["x_switch"]), 0)


def derivative(f: Formulas) -> Steps:
    """B_t is exp(alpha x) times a weighted sum of squared distances, and the cost's slope is B_t' times a factor."""
    weighted = _WEIGHTED.subs({s.w_w: f["omega_w"], s.w_s: f["omega_s"]})
    yield identical(in_channels(f, f["B_t"]).subs(s.GAINS), weighted)
    along = sp.Function("B", positive=True)(x)
    yield identical(f["cost"].subs(B_t, along).diff(x), f["factor"].subs(B_t, along) * along.diff(x))


def stationary_quadratic(f: Formulas) -> Steps:
    """B_t' = exp(alpha x) (a2 x^2 + a1 x + a0), and the stated roots are all of its zeros."""
    quadratic = f["a2"] * x**2 + f["a1"] * x + f["a0"]
    yield identical(_WEIGHTED.diff(x), sp.exp(alpha * x) * quadratic)
    a2, a1, a0 = sp.symbols("a2 a1 a0", real=True)
    yield identical(a2 * (x - f["root_small"]) * (x - f["root_large"]), a2 * x**2 + a1 * x + a0)
    yield identical(quadratic.subs(alpha, 0), 2 * (s.w_w + s.w_s) * (x - f["root_lossless"]))


def limit_interval(f: Formulas) -> Steps:
    """The limits hold exactly on [u_min, u_max], and phi falls up to u* and rises after, so projecting is best."""
    yield equivalent(f["feed"] <= A_t + s.headroom, u >= f["u_min"])
    yield follows(f["feed"] > A_t)
    yield equivalent(f["output"] <= s.relay_max, u <= f["u_max_output"])
    slope = (G * A_t + s.n_r) / (s.eta_r * u**2)
    yield identical(f["phi"].diff(u), slope * (u**2 - f["u_star"] ** 2))


def limit_monotone(f: Formulas) -> Steps:
    """A gain that is feasible at some B_t is feasible, and cheaper, at any smaller B_t."""
    smaller = sp.Symbol("B_less", positive=True)
    for name in ("feed", "output", "phi"):
        yield follows(f[name].subs(B_t, smaller) < f[name], smaller < B_t)


def order_optimal(f: Formulas) -> Steps:
    """With the worse user cancelling, any feasible q has a sum of at least A_t u + B_t of the usual order."""
    # q_w and q_s stay with their users, whose roles in decoding are exchanged.
    floors = [
        f[name].subs({**_SWAP, q_s: q_w}, simultaneous=True) for name in ("weak_floor", "sic_floor", "strong_floor")
    ]
    premises = q_s >= floors[0], q_s >= floors[1], q_w >= floors[2], B_w >= B_s
    forwarded = sp.Symbol("Au", positive=True)
    conclusion = q_w + q_s >= A * f["theta"] * u + f["B_t"]
    yield follows(*(part.subs(A, forwarded / u) for part in (conclusion, *premises)))


def pointwise_minimum(f: Formulas) -> Steps:
    """Theta is the same in both orders, and B_t is the smaller of the two orders' formulas at every position."""
    other = f["B_t"].subs(_SWAP, simultaneous=True)
    yield identical(f["theta"], (1 + g_w) * (1 + g_s) - 1)
    yield identical(other - f["B_t"], g_w * g_s * (B_w - B_s))
    yield follows(f["B_t"] <= other, B_w >= B_s)


def three_candidates(f: Formulas) -> Steps:
    """One order's B_t falls only between its two roots, so it is least at 0 or at the clipped larger root."""
    yield identical(_WEIGHTED, f["weight"] * sp.exp(alpha * x) * ((x - f["centre"]) ** 2 + f["floor"]))
    yield sp.sympify(f["floor"]).is_positive
    t = sp.Symbol("t", real=True)
    floor = sp.Symbol("V", positive=True)
    root = sp.Symbol("r", nonnegative=True)
    slope = alpha * (t**2 + floor) + 2 * t
    yield identical((sp.exp(alpha * t) * (t**2 + floor)).diff(t), sp.exp(alpha * t) * slope)
    yield follows(slope > 0, alpha**2 * floor > 1)
    # The stable forms of the roots that the code uses; the smaller one is multiplied through by alpha.
    between = sp.And(alpha * t > -(1 + root), t * (1 + root) < -alpha * floor)
    yield equivalent(slope < 0, between, sp.Eq(root**2, 1 - alpha**2 * floor))


def position_independent(f: Formulas) -> Steps:
    """G B_t involves neither G, the relay's noise, the SI nor the efficiencies."""
    for symbol in (G, s.n_r, s.eta_b, s.eta_r):
        yield identical((G * in_channels(f, f["B_t"]).subs(s.GAINS)).diff(symbol), 0)


def oma_slot(f: Formulas) -> Steps:
    """Half the time at the slot target carries the same rate, and a slot is Proposition 1 with one user."""
    yield identical(sp.log(sp.factor(1 + f["oma_target"])) / 2, sp.log(1 + g_s))
    alone = {g_w: 0, g_s: s.slot}
    single = {A_t: A * f["theta"].subs(alone), B_t: f["B_t"].subs(alone)}
    yield identical(f["u_star"].subs(single), f["oma_u"])
    yield identical(f["cost"].subs(single), f["oma_cost"])


def direct_transmission(f: Formulas) -> Steps:
    """Without the relay, the SINR constraints are floors on q_s and q_w, and the stated powers have the least sum."""
    yield equivalent(q_s * s.H_s / s.n_s >= g_s, q_s >= f["direct_q_s"])
    yield equivalent(q_w * s.H_w >= g_w * (q_s * s.H_w + s.n_w), q_w >= f["direct_q_w"])
    yield follows(q_w * s.H_s >= g_w * (q_s * s.H_s + s.n_s), q_w >= f["direct_q_w"], s.H_s * s.n_w >= s.H_w * s.n_s)
    least = (q_s + f["direct_q_w"]).subs(q_s, f["direct_q_s"])
    yield follows(q_w + q_s >= least, q_s >= f["direct_q_s"], q_w >= f["direct_q_w"])


_IN_ORDER = (
    direct_power,
    change_of_variables,
    sic_redundant,
    active_constraints,
    reduced_cost,
    optimal_gain,
    cost_increasing,
    switching_quadratic,
    derivative,
    stationary_quadratic,
    limit_interval,
    limit_monotone,
    order_optimal,
    pointwise_minimum,
    three_candidates,
    position_independent,
    oma_slot,
    direct_transmission,
    *stream_lemmas.IN_ORDER,
)
LEMMAS: dict[str, Callable[[Formulas], Steps]] = {lemma.__name__.replace("_", "-"): lemma for lemma in _IN_ORDER}


def prove(name: str, formulas: Formulas) -> LemmaResult:
    """A lemma passes only if every one of its steps is proved."""
    steps = [INCONCLUSIVE if step is None else PASS if step else FAIL for step in LEMMAS[name](formulas)]
    return LemmaResult(id=name, statement=LEMMAS[name].__doc__ or name, steps=len(steps), verdict=overall(steps))


def prove_all(only: Collection[str] | None = None) -> list[LemmaResult]:
    formulas = s.derived()
    return [prove(name, formulas) for name in LEMMAS if only is None or name in only]
