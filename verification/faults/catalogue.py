"""Faulty and correct solvers, each the textbook one with a step or two replaced.

In a replaced step, `s` is the solver, `p` the problem, `a` an answer and `k` the strong user's index.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

import mpmath
import numpy as np

from verification.faults.blind_spots import SOUND_CACHES, STATE, TOGETHER, TYPED
from verification.faults.textbook import Answer, Problem, Textbook
from verification.faults.variant import changed, variant


def _printed_roots(_: Textbook, a: float, b: float, c: float) -> list[float]:
    if a == 0:
        return [-c / b]
    return [float((-b + sign * (b * b - 4 * a * c) ** 0.5) / (2 * a)) for sign in (1, -1) if b * b >= 4 * a * c]


def _precise_roots(self: Textbook, *coefficients: float) -> list[float]:
    with mpmath.workdps(400):
        return _printed_roots(self, *map(mpmath.mpf, coefficients))


def _scanned(self: Textbook, p: Problem) -> list[float]:
    """No quadratic formula: bisect the slope's sign change, to the right of the parabola's vertex."""
    found = []
    for s in (0, 1):
        a, b, c = self.quadratic(p, s)
        low = min(max(-b / (2 * a), 0.0), p.length) if a else 0.0
        high = p.length
        for _ in range(60):
            middle = (low + high) / 2
            low, high = (middle, high) if (a * middle + b) * middle + c < 0 else (low, middle)
        found.append(low)
    return found


def _first_close(_: Textbook, options: list[Answer], slack: Callable[[float], float]) -> Answer:
    best = min(option["p_path"] for option in options)
    return next(option for option in options if option["p_path"] <= best + slack(best))


def _clipped_late(self: Textbook, p: Problem, x: float) -> Iterator[Answer]:
    free = changed(p, p_relay_max=math.inf)
    return (
        o
        for o in Textbook.options(self, free, x)
        if o["beta"] ** 2 * (o["p_feed"] * p.gain_relay + Textbook.relay_noise(self, p)) <= p.p_relay_max
    )


_position = partial(variant, "position")
_order = partial(variant, "order")
_allocation = partial(variant, "allocation")
_units = partial(variant, "units")
_stability = partial(variant, "stability")
_limits = partial(variant, "limits")
_ordered_split = partial(variant, "ordered-split")
_POSITION = (
    _position("no-roots", "Stationary roots left out", cause="stationary points", stationary=lambda s, p: []),
    _position(
        "smaller-root",
        "Only the smaller root kept",
        cause="stationary points",
        roots=lambda s, *c: sorted(Textbook.roots(s, *c))[:1],
    ),
    _position(
        "no-start",
        "x = 0 tried only if no root is inside",
        cause="x = 0",
        ends=lambda s, p: [p.length] if any(0 < x < p.length for x in s.stationary(p)) else [p.length, 0.0],
    ),
    _position("no-end", "x = L never tried", cause="far end", ends=lambda s, p: [0.0]),
    _position(
        "one-order-roots",
        "Roots of one order only",
        stationary=lambda s, p: s.roots(*s.quadratic(p, s.strong(p, p.length / 2))),
    ),
    _position(
        "unclipped",
        "Roots beyond the waveguide kept",
        cause="never depends on length",  # a root, wherever it lies, always beats x = L
        positions=lambda s, p: s.ends(p) + [x for x in s.stationary(p) if x > 0],
    ),
    _position(
        "weight-without-sic",
        "The weight lacks the factor 1 + Gamma_w",
        weights=lambda s, p, k: (p.gamma[1 - k] * p.noise[1 - k], p.gamma[k] * p.noise[k]),
    ),
    _position(
        "weight-without-noise",
        "The weights assume equal noise",
        weights=lambda s, p, k: Textbook.weights(s, changed(p, noise=(1, 1)), k),
    ),
    _position(
        "weight-common-target",
        "The weights assume a common target",
        weights=lambda s, p, k: Textbook.weights(s, changed(p, gamma=(max(p.gamma),) * 2), k),
    ),
    _position(
        "root-without-height",
        "The height is missing from a_0",
        quadratic=lambda s, p, k: Textbook.quadratic(s, changed(p, height=0), k),
    ),
    _position(
        "millimetre-grid",
        "The position is rounded to 1 mm",
        cause="step of 0.001 m",
        stationary=lambda s, p: [round(x, 3) for x in Textbook.stationary(s, p)],
    ),
    _position(
        "fixed-length",
        "L is taken as 30 m at most",
        read=lambda s, p: changed(p, length=min(p.length, 30.0)),
    ),
)
_ORDER = (
    _order("user-1-strong", "User 1 always cancels", cause="user 1 is always", strong=lambda s, p, x: 0),
    _order(
        "order-by-distance",
        "The order ignores the noise powers",
        cause="by distance",
        strong=lambda s, p, x: Textbook.strong(s, changed(p, noise=(1, 1)), x),
    ),
    _order(
        "order-at-input",
        "The order is fixed at x = 0",
        cause="fixed at x = 0",
        strong=lambda s, p, x: Textbook.strong(s, p, 0.0),
    ),
    _order("order-by-x", "The order ignores y", strong=lambda s, p, x: Textbook.strong(s, changed(p, y=(0, 0)), x)),
    _order(
        "shares-by-role",
        "a1 and a2 are written as a_w and a_s",
        cause="not as a_w and a_s",
        write=lambda s, a: a | ({"a1": a["a2"], "a2": a["a1"]} if a["strong_user"] == 1 else {}),
    ),
)
_ALLOCATION = (
    _allocation(
        "efficiencies-swapped",
        "The efficiencies are swapped in u*",
        cause="eta_bs and eta_relay are swapped",
        best_gain=lambda s, p, *line: Textbook.best_gain(s, changed(p, eta_bs=p.eta_relay, eta_relay=p.eta_bs), *line),
    ),
    _allocation(
        "gain-without-noise",
        "u* lacks the relay's own noise",
        best_gain=lambda s, p, slope, offset: math.sqrt(p.eta_relay * offset / (p.eta_bs * p.gain_relay * slope)),
    ),
    _allocation(
        "no-si",
        "Self-interference is ignored",
        cause="si is left out",
        relay_noise=lambda s, p: p.noise_relay,
    ),
    _allocation(
        "margin",
        "P_r has a safety margin of 1e-5",
        cause="target is scaled by 1.00001",
        read=lambda s, p: changed(p, gamma=tuple(g * (1 + 1e-5) for g in p.gamma)),
    ),
    _allocation(
        "short-feed",
        "P_r is short by 1e-5",
        cause="p_feed in the answer is scaled by 0.99999",
        write=lambda s, a: a | {"p_feed": a["p_feed"] * (1 - 1e-5)},
    ),
    _allocation(
        "direct-margin",
        "P_d is high by 1e-5",
        cause="direct user's power",
        direct=lambda s, p: Textbook.direct(s, p) * (1 + 1e-5),
    ),
    _allocation(
        "direct-noise",
        "The direct user gets user 1's noise",
        cause="noise1 is used in place of noise_direct",
        direct=lambda s, p: Textbook.direct(s, changed(p, noise_direct=p.noise[0])),
    ),
    _allocation(
        "total-without-circuit",
        "The total lacks the relay's circuit power",
        cause="lacks pc_relay",
        total=lambda s, p, path: Textbook.total(s, p, path) - p.pc_relay,
    ),
)
_UNITS = (
    _units(
        "light-3e8",
        "c = 3e8 m/s",
        cause="speed of light",
        constant=lambda s, p: Textbook.constant(s, p) * (3e8 / 299_792_458) ** 2,
    ),
    _units(
        "pi-3.1416",
        "pi = 3.1416",
        cause="pi is taken as 3.1416",
        constant=lambda s, p: Textbook.constant(s, p) * (math.pi / 3.1416) ** 2,
    ),
    _units(
        "alpha-in-db",
        "Alpha is read as dB/m",
        cause="read as dB/m",
        read=lambda s, p: changed(p, alpha=p.alpha * math.log(10) / 10),
    ),
    _units(
        "no-coupling-loss",
        "The coupling efficiency is ignored",
        cause="xi is left out",
        read=lambda s, p: changed(p, xi=1.0),
    ),
    _units(
        "beta-squared",
        "beta^2 is reported as beta",
        cause="its square",
        write=lambda s, a: a | {"beta": a["beta"] ** 2},
    ),
    _units(
        "five-digits",
        "Answers have five significant digits",
        cause="rounding to 5",
        write=lambda s, a: {k: float(f"{v:.5g}") if k != "status" else v for k, v in a.items()},
    ),
)
_STABILITY = (
    _stability("printed-roots", "The printed root formula, which cancels at tiny alpha", roots=_printed_roots),
    _stability(
        "alpha-threshold",
        "Roots take alpha under 1e-4 as zero",
        quadratic=lambda s, p, k: Textbook.quadratic(s, changed(p, alpha=p.alpha * (p.alpha >= 1e-4)), k),
    ),
    _stability(
        "divides-by-alpha",
        "No case for alpha = 0",
        roots=lambda s, a, b, c: Textbook.roots(s, 1.0, b / a, c / a),
    ),
    _stability(
        "isclose-noise",
        "Noise powers within 1e-12 W count as equal",
        read=lambda s, p: changed(p, noise=(p.noise[0],) * 2) if abs(p.noise[0] - p.noise[1]) < 1e-12 else p,
    ),
    _stability(
        "absolute-tie",
        "Candidates within 1e-9 W count as tied",
        choose=lambda s, options: _first_close(s, options, lambda best: 1e-9),
    ),
    _stability(
        "relative-tie",
        "Candidates within 1e-5 count as tied",
        choose=lambda s, options: _first_close(s, options, lambda best: 1e-5 * best),
    ),
    _stability(
        "divides-by-spacing",
        "The switching point divides by x2 - x1",
        ends=lambda s, p: [*Textbook.ends(s, p), 0 / (p.x[1] - p.x[0])],
    ),
    _stability(
        "single-precision-share",
        "a_s is 1 - a_w in single precision",
        write=lambda s, a: a | {f"a{a['strong_user']}": float(1 - np.float32(a[f"a{3 - a['strong_user']}"]))},
    ),
    _stability(
        "zero-target",
        "A zero target is raised to 1e-6",
        read=lambda s, p: changed(p, gamma=tuple(max(g, 1e-6) for g in p.gamma)),
    ),
)
_REMARKS = (
    _limits(
        "limit-without-direct",
        "The BS limit leaves out P_d",
        cause="p_feed alone",
        lowest_gain=lambda s, p, *line: Textbook.lowest_gain(s, changed(p, gamma_direct=0), *line),
    ),
    _limits(
        "limit-on-u",
        "beta_max is applied to beta^2",
        cause="applied to beta^2",
        read=lambda s, p: changed(p, beta_max=p.beta_max**0.5),
    ),
    _limits(
        "limit-on-consumed",
        "The relay's limit is applied to consumed power",
        cause="p_relay_max is applied to consumed",
        read=lambda s, p: changed(p, p_relay_max=p.p_relay_max * p.eta_relay),
    ),
    _limits(
        "no-conflict-test",
        "u_min > u_max goes unnoticed",
        project=lambda s, u, low, high: Textbook.project(s, u, min(low, high) if low < math.inf else low, high),
    ),
    _limits(
        "reject-not-project",
        "A gain over the relay's limit is rejected, not projected",
        options=_clipped_late,
    ),
    _limits(
        "output-without-noise",
        "The relay's limit ignores its amplified noise",
        highest_gain=lambda s, p, slope, offset: Textbook.highest_gain(
            s, changed(p, noise_relay=0, si=0), slope, offset
        ),
    ),
    _ordered_split(
        "split-ignored",
        "The constraint is ignored",
        cause="ordered_split is ignored",
        read=lambda s, p: changed(p, ordered_split=0.0),
    ),
    _ordered_split(
        "split-old-positions",
        "Algorithm 1's candidates are kept",
        positions=lambda s, p: Textbook.positions(s, p),
    ),
    _ordered_split(
        "split-no-crossing",
        "The gain at which the two cases cross is not tried",
        trial_gains=lambda s, p, lines: Textbook.trial_gains(s, p, lines),
    ),
    _ordered_split(
        "split-any-order",
        "The constraint is dodged by swapping roles",
        orders=lambda s, p, x: [0, 1],
    ),
)
FAULTS = (*_POSITION, *_ORDER, *_ALLOCATION, *_UNITS, *_STABILITY, *_REMARKS, *STATE, *TYPED, *TOGETHER)

CORRECT = (
    _limits("textbook", "Both ends and all roots, without switching points"),
    _limits(
        "clipped-roots",
        "x = 0 and the clipped larger roots",
        positions=lambda s, p: (
            [0.0] + [min(max(max(r), 0.0), p.length) for k in (0, 1) if (r := s.roots(*s.quadratic(p, k)))]
        ),
    ),
    _limits(
        "last-of-ties",
        "Both orders everywhere, and the last of tied answers",
        orders=lambda s, p, x: [0, 1],
        choose=lambda s, options: Textbook.choose(s, options[::-1]),
    ),
    _limits("long-arithmetic", "The printed root formula in 400 digits", roots=_precise_roots),
    _limits("bisection", "Bisection on the slope", stationary=_scanned),
    _limits(
        "ten-digits",
        "Answers have ten significant digits",
        write=lambda s, a: {k: float(f"{v:.10g}") if k != "status" else v for k, v in a.items()},
    ),
    *SOUND_CACHES,
)
