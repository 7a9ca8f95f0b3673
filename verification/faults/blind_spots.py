"""Faults that random floats do not find, and correct solvers that keep state. The letters are the catalogue's."""

import math
from collections.abc import Callable, Hashable
from functools import partial
from itertools import pairwise

from verification.faults.textbook import Answer, Ordered, Problem, Textbook
from verification.faults.variant import Variant, changed, variant

Instance = dict[str, float]
_STATE = "earlier calls"


def _cached(key: Callable[[Instance], Hashable], size: float = math.inf) -> Callable[[Textbook, Instance], Answer]:
    def call(s: Textbook, instance: Instance) -> Answer:
        if key(instance) not in s.memory:
            if len(s.memory) >= size:
                s.memory.clear()
            s.memory[key(instance)] = Textbook.__call__(s, instance)
        return s.memory[key(instance)]

    return call


def _step_cached(step: Callable[..., object], key: Callable[[Problem], Hashable]) -> Callable[..., object]:
    def cached(s: Textbook, p: Problem) -> object:
        if key(p) not in s.memory:
            s.memory[key(p)] = step(s, p)
        return s.memory[key(p)]

    return cached


def _all_but(*names: str) -> Callable[[Instance], Hashable]:
    return lambda instance: tuple((name, value) for name, value in instance.items() if name not in names)


def _warm_started(s: Textbook, p: Problem) -> list[float]:
    """The roots are kept if the users have moved by less than a decimetre."""
    before = s.memory.get("users", (math.inf,) * 4)
    setting = (p.alpha, p.gamma, p.noise, p.height)
    if math.dist(before, p.x + p.y) > 0.1 or s.memory["setting"] != setting:
        s.memory.update(users=p.x + p.y, setting=setting, roots=Textbook.stationary(s, p))
    return s.memory["roots"]


def _sticky_limit(s: Textbook, p: Problem) -> Problem:
    if p.p_relay_max < math.inf:
        s.memory["limit"] = p.p_relay_max
    return changed(p, p_relay_max=s.memory.get("limit", math.inf))


def _with_last_position(s: Textbook, p: Problem) -> list[float]:
    found = Textbook.positions(s, p)
    earlier = s.memory.get("positions", [])
    s.memory["positions"] = found
    return found + [x for x in earlier if x <= p.length]


def _by_intervals(s: Textbook, p: Problem) -> list[float]:
    """Algorithm 1 to the letter: an interval's order is read at its middle, and a touching point is no switch."""
    crossings = set(Ordered().switches(p))
    marks = sorted(
        {
            0.0,
            p.length,
            *(x for x in crossings if 0 < x < p.length and (len(crossings) > 1 or p.noise[0] == p.noise[1])),
        }
    )
    found = list(marks)
    for low, high in pairwise(marks):
        middle = (low + high) / 2
        strong = int(p.noise[1] * s.distance(p, 1, middle) < p.noise[0] * s.distance(p, 0, middle))
        found += [x for x in s.roots(*s.quadratic(p, strong)) if low < x < high]
    return found


def _state(name: str, text: str, needs: str | None = None, **steps: Callable[..., object]) -> Variant:
    return variant("state", name, text, _STATE, needs, **steps)


_typed = partial(variant, "typed")
_together = partial(variant, "together")
_limits = partial(variant, "limits")
STATE = (
    _state(
        "cache-on-geometry",
        "Answers are cached by the users' coordinates",
        __call__=_cached(lambda i: (i["x1"], i["y1"], i["x2"], i["y2"])),
    ),
    _state("cache-without-si", "The cache key lacks si", __call__=_cached(_all_but("si"))),
    _state("cache-without-length", "The cache key lacks the length", __call__=_cached(_all_but("length"))),
    _state("cache-without-circuit", "The cache key lacks pc_relay", __call__=_cached(_all_but("pc_relay"))),
    _state(
        "last-answer", "The last answer is kept if only eta_relay changed", __call__=_cached(_all_but("eta_relay"), 1)
    ),
    _state("cache-without-limit", "The cache key lacks beta_max", "limits", __call__=_cached(_all_but("beta_max"))),
    _state(
        "cache-four-digits",
        "The cache key has four significant digits",
        __call__=_cached(lambda i: tuple(f"{value:.4g}" for value in i.values())),
    ),
    _state(
        "cache-twelve-decimals",
        "The cache key is rounded to twelve decimals",
        __call__=_cached(lambda i: tuple(round(value, 12) for value in i.values())),
    ),
    _state(
        "constant-by-frequency",
        "The channel constant is cached by frequency, without xi",
        constant=_step_cached(Textbook.constant, lambda p: p.frequency),
    ),
    _state(
        "roots-without-targets",
        "The roots are cached without the targets",
        stationary=_step_cached(Textbook.stationary, lambda p: (p.x, p.y, p.height, p.alpha, p.noise)),
    ),
    _state("warm-start", "The roots are kept while the users move under 0.1 m", stationary=_warm_started),
    _state("sticky-limit", "A limit stays set for later instances", "limits", read=_sticky_limit),
)
TYPED = (
    _typed(
        "zero-db-is-off",
        "A target of 0 dB is taken as no target",
        read=lambda s, p: changed(p, gamma=tuple(g if g != 1 or not min(p.gamma) else 0.0 for g in p.gamma)),
    ),
    _typed(
        "ideal-amplifier",
        "The loss 1 - eta is divided by",
        total=lambda s, p, path: Textbook.total(s, p, path) + 0 / (1 - p.eta_relay),
    ),
    _typed(
        "unit-limit",
        "A limit of exactly 1 is taken for a flag",
        needs="limits",
        read=lambda s, p: changed(p, p_relay_max=math.inf if p.p_relay_max == 1 else p.p_relay_max),
    ),
    _typed(
        "whole-coordinates",
        "Whole coordinates make the positions integers",
        stationary=lambda s, p: [
            float(int(x)) if all(v % 1 == 0 for v in p.x + p.y) and abs(x) < 1e9 else x
            for x in Textbook.stationary(s, p)
        ],
    ),
    _typed(
        "sign-at-zero",
        "A user's distance is multiplied by the sign of y squared",
        distance=lambda s, p, k, x: (x - p.x[k]) ** 2 + (p.y[k] ** 2 + p.height**2) * (1 if p.y[k] else 0.5),
    ),
    _typed("length-or-default", "`length or 30`", read=lambda s, p: changed(p, length=p.length or 30.0)),
    _typed("si-or-default", "`si or 1e-12`", read=lambda s, p: changed(p, si=p.si or 1e-12)),
    _typed(
        "user-at-the-end",
        "A user at x = L is taken as beyond the waveguide, and the roots are skipped",
        stationary=lambda s, p: [] if p.length in p.x else Textbook.stationary(s, p),
    ),
    _typed("middle-tie", "An interval's order is read at a touching point", positions=_by_intervals),
)
TOGETHER = (
    _together(
        "lossless-zero-target",
        "At alpha = 0 with a zero target, the antenna goes between the users",
        stationary=lambda s, p: [sum(p.x) / 2] if p.alpha == 0 and 0 in p.gamma else Textbook.stationary(s, p),
    ),
    _together(
        "lossless-limit",
        "The shortcut for alpha = 0 forgets the limits",
        needs="limits",
        read=lambda s, p: changed(p, p_bs_max=math.inf, beta_max=math.inf) if p.alpha == 0 else p,
    ),
    _together(
        "symmetric-shortcut",
        "Equal noise and equal y are taken for symmetry when si = 0",
        stationary=lambda s, p: (
            [sum(p.x) / 2] if p.noise[0] == p.noise[1] and p.y[0] == p.y[1] and p.si == 0 else Textbook.stationary(s, p)
        ),
    ),
    _together(
        "no-direct-ideal",
        "Without a direct user and with ideal amplifiers, the circuits are forgotten",
        total=lambda s, p, path: (
            path if p.gamma_direct == 0 and p.eta_bs == p.eta_relay == 1 else Textbook.total(s, p, path)
        ),
    ),
    _together(
        "beyond-and-silent",
        "x = L is skipped when a user past the end is the only one served",
        ends=lambda s, p: [0.0] if p.x[0] > p.length and p.gamma[1] == 0 and p.y[0] == 0 else Textbook.ends(s, p),
    ),
    _together(
        "abreast-under-limit",
        "Users at one x, with no SI and a gain limit, get the limit as their gain",
        needs="limits",
        trial_gains=lambda s, p, lines: (
            [p.beta_max**2]
            if p.x[0] == p.x[1] and p.si == 0 and p.beta_max < math.inf
            else Textbook.trial_gains(s, p, lines)
        ),
    ),
)
SOUND_CACHES = (
    _limits("whole-key", "Answers are cached by every column", __call__=_cached(_all_but())),
    _limits(
        "cached-roots",
        "The roots are cached by all that they depend on",
        stationary=_step_cached(Textbook.stationary, lambda p: (p.x, p.y, p.height, p.alpha, p.noise, p.gamma)),
    ),
    _limits("extra-warm-start", "The last candidates are tried as well", positions=_with_last_position),
)
