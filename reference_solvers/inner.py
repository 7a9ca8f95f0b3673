"""A fast numerical solver for a fixed position and order, from the raw constraints.

At a given relay gain each stream needs its target times the interference and noise at every
receiver that decodes it. The paper's derivation begins with the same step, so the claim `inner-solver` holds it to
the GP. That leaves one unknown, the gain, which a golden-section search finds.
The search runs compiled. The `plain` one here states it, and places the generated limits, whose last digits a
seed must keep.
"""

import math
from types import ModuleType, SimpleNamespace
from typing import NamedTuple, TypeAlias

import numpy as np

from reference_solvers import answers
from reference_solvers.golden import FloatOrArray, golden
from system_model.equations import channel_gains, weak_and_strong
from system_model.instances import Instances
from system_model.solutions import FAILED, INFEASIBLE, OPTIMAL, Solutions
from system_model.units import Array, Numbers, free_space_gain

# A smooth minimum needs the gain to 1e-6; one on a constraint needs all its digits.
_STEPS_SMOOTH, _STEPS_CONSTRAINED = 39, 70
_FLOATS = SimpleNamespace(exp=math.exp, log=math.log, maximum=max, where=lambda test, yes, no: yes if test else no)
Operations: TypeAlias = ModuleType | SimpleNamespace  # NumPy, or the same few functions for floats
_FEW, _BLOCK = 12, 8192


class Link(NamedTuple):
    """One position and order. A stream's floor is its worst receiver's noise over that receiver's gain."""

    target_weak: FloatOrArray
    target_strong: FloatOrArray
    floor_weak: FloatOrArray
    floor_strong: FloatOrArray
    relay_noise: FloatOrArray
    gain_relay: FloatOrArray
    eta_bs: FloatOrArray
    eta_relay: FloatOrArray
    ordered: FloatOrArray
    feed_max: FloatOrArray
    p_relay_max: FloatOrArray
    beta_max: FloatOrArray
    si_ratio: FloatOrArray = 0.0


def _floors(problem: Instances, x: Numbers, strong_user: Numbers) -> tuple[Array, Array]:
    first, second = channel_gains(problem, x)
    weak, strong = weak_and_strong(strong_user, problem.noise1 / first, problem.noise2 / second)
    return np.maximum(weak, strong), strong


def _link(problem: Instances, x: Numbers, strong_user: Numbers) -> Link:
    target_weak, target_strong = weak_and_strong(strong_user, problem.gamma1, problem.gamma2)
    floor_weak, floor_strong = _floors(problem, x, strong_user)
    return Link(
        target_weak=target_weak,
        target_strong=target_strong,
        floor_weak=floor_weak,
        floor_strong=floor_strong,
        relay_noise=problem.relay_noise,
        gain_relay=problem.gain_relay,
        eta_bs=problem.eta_bs,
        eta_relay=problem.eta_relay,
        ordered=problem.ordered_split * 1.0,
        feed_max=answers.feed_limit(problem),
        p_relay_max=problem.p_relay_max,
        beta_max=problem.beta_max,
    )


def _received(link: Link, gain: FloatOrArray) -> tuple[FloatOrArray, FloatOrArray]:
    """The least power of the weak and the strong stream at the relay's input."""
    strong = link.target_strong * (link.relay_noise + link.floor_strong / gain)
    return link.target_weak * (strong + link.relay_noise + link.floor_weak / gain), strong


def _log_gain_range(link: Link, ops: Operations) -> tuple[float, FloatOrArray]:
    """What is searched of log(beta^2): up to far above the gain at which the forwarded noise drowns the users' own."""
    return -90.0, ops.maximum(110.0, ops.log(link.floor_weak) - ops.log(link.relay_noise) + 50)


def _search(link: Link, constrained: bool, ops: Operations) -> tuple[FloatOrArray, FloatOrArray]:
    """The best log(beta^2), and there -1 / cost if feasible, or else the violation. The SI is fixed."""
    exp, maximum, where = ops.exp, ops.maximum, ops.where
    *_, noise, first_hop, eta_bs, eta_relay, ordered, feed_max, p_relay_max, beta_max, _ = link
    gain_max = beta_max * beta_max

    def rank(log_gain: FloatOrArray) -> FloatOrArray:
        gain = exp(log_gain)
        weak, strong = _received(link, gain)
        total = strong + (maximum(weak, ordered * strong) if constrained else weak)
        feed = total / first_hop
        output = gain * (total + noise)
        value = -1 / (feed / eta_bs + output / eta_relay)
        if not constrained:
            return value
        load = maximum(maximum(feed / feed_max, output / p_relay_max), gain / gain_max)
        return where(load > 1, load - 1, value)

    return golden(rank, *_log_gain_range(link, ops), _STEPS_CONSTRAINED if constrained else _STEPS_SMOOTH)


def _plain_search(problem: Instances, link: Link) -> tuple[Array, Array]:
    *arrays, hard = np.broadcast_arrays(*link, problem.limited | problem.ordered_split)
    flat = Link._make(array.ravel() for array in arrays)
    found = np.full((2, hard.size), np.nan)
    usable = np.isfinite(flat.floor_weak) & (flat.floor_strong > 0) & (flat.target_weak + flat.target_strong > 0)
    usable &= flat.relay_noise > 0
    for constrained in (False, True):
        rows = np.flatnonzero((hard.ravel() == constrained) & usable)
        # On a handful of values, Python's floats beat NumPy's call overhead.
        for row in rows if len(rows) <= _FEW else ():
            try:
                found[:, row] = _search(Link(*(float(array[row]) for array in flat)), constrained, _FLOATS)
            except ArithmeticError:
                found[:, row] = np.nan
        for start in range(0, len(rows), _BLOCK) if len(rows) > _FEW else ():
            block = rows[start : start + _BLOCK]
            found[:, block] = _search(Link(*(array[block] for array in flat)), constrained, np)
    return found[0].reshape(hard.shape), found[1].reshape(hard.shape)


def link_table(link: Link, shape: tuple[int, ...]) -> Array:
    table = np.empty((len(link), *shape))
    for row, values in zip(table, link, strict=True):
        row[...] = values
    return table.reshape(len(link), -1)


def compiled_search(link: Link) -> tuple[Array, Array]:
    """As `_search`. Under `si_ratio` the gain stands for the forwarded noise over the relay's fixed noise."""
    from reference_solvers.compiled_search import search

    shape = np.broadcast_shapes(np.shape(link.floor_strong), np.shape(link.target_strong))
    gain, rank = search(link_table(link, shape))
    return np.log(gain).reshape(shape), rank.reshape(shape)


def merit_of(rank: Array) -> Array:
    return np.where(rank < 0, -np.log(-rank) - answers.OFFSET, rank)


def within_range(log_gain: Array) -> Array:
    """An optimum at the edge of the compiled search may lie beyond it."""
    from reference_solvers.compiled_search import LOG_GAIN_RANGE

    return (log_gain > LOG_GAIN_RANGE[0] + 1) & (log_gain < LOG_GAIN_RANGE[1] - 1)


def _load(link: Link, log_gain: Array) -> Array:
    """What the search minimizes where nothing is feasible. It exceeds 1 exactly if some limit is broken."""
    gain = np.exp(log_gain)
    weak, strong = _received(link, gain)
    total = strong + np.maximum(weak, link.ordered * strong)
    output = gain * (total + link.relay_noise)
    extra_si = link.si_ratio * output / link.relay_noise
    feed = total * (1 + extra_si) / link.gain_relay
    return np.fmax(np.fmax(feed / link.feed_max, output / link.p_relay_max), gain / link.beta_max**2 - extra_si)


def shown_infeasible(link: Link, log_gain: Array, rank: Array) -> Array:
    """Whether the search ended at a true minimum of the overload, and not at an overflow or the end of its range."""
    if not (overloaded := (rank > 0) & (rank < np.inf)).any():
        return overloaded
    beside = np.minimum(_load(link, log_gain - 1), _load(link, log_gain + 1))
    return overloaded & (beside > 1) & (beside >= _load(link, log_gain) * (1 - 1e-6))


@np.errstate(all="ignore")
def merit(problem: Instances, x: Numbers, strong_user: Numbers, plain: bool = False) -> Array:
    """The merit, as `answers` defines it, of the best allocation at each position."""
    link = _link(problem, x, strong_user)
    value = merit_of((_plain_search(problem, link) if plain else compiled_search(link))[1])
    forbidden = answers.order_violation(problem, x, strong_user)
    return np.where(forbidden > 0, forbidden + np.maximum(value, 0), value)


def merit_along(problem: Instances, link: Link, order: Array, parts: Array) -> answers.Merit:
    """The compiled merit of positions. `parts` says how the streams' floors make up the link's `floor_strong`."""
    from reference_solvers.compiled_search import merits_along

    users = problem.users
    noise = np.where(users.present, users.noise, 0.0) / (problem.xi * free_space_gain(problem.frequency))
    by_user = (users.x, users.y**2 + problem.height**2, noise)
    table = np.stack([*(np.take_along_axis(values, order, axis=0) for values in by_user), parts]).T.copy()
    links = link_table(link, (len(problem),))
    alpha = problem.alpha.copy()
    return lambda which, x: merits_along(links, alpha, table, which, x, answers.OFFSET)


def two_user_merit(problem: Instances, strong_user: int) -> answers.Merit:
    """`merit` for positions at which Remark 3, if it applies, allows the order."""
    ones = np.ones(len(problem), int)
    order = np.outer([2 - strong_user, strong_user - 1], ones)
    return merit_along(problem, _link(problem, 0.0, strong_user), order, np.outer([0.0, 1.0], ones))


def plain_merit(problem: Instances, strong_user: int) -> answers.Merit:
    return lambda which, x: merit(problem.take(which), x, strong_user, plain=True)


@np.errstate(all="ignore")
def best_point(
    problem: Instances, x: Numbers, strong_user: Numbers, plain: bool = False
) -> tuple[Array, Array, tuple[Array, Array]]:
    """The rank, log(beta^2) and the streams' powers at the BS; where infeasible, the least violating point."""
    link = _link(problem, x, strong_user)
    log_gain, rank = _plain_search(problem, link) if plain else compiled_search(link)
    weak, strong = _received(link, np.exp(log_gain))
    return rank, log_gain, (np.maximum(weak, link.ordered * strong) / link.gain_relay, strong / link.gain_relay)


@np.errstate(all="ignore")
def allocate(problem: Instances, x: Numbers, strong_user: Numbers, plain: bool = False) -> Solutions:
    """The least-power allocation at `x` in the given order."""
    rank, log_gain, streams = best_point(problem, x, strong_user, plain)
    link = _link(problem, x, strong_user)
    if plain:
        lowest, highest = _log_gain_range(link, np)
        inside = (log_gain > lowest + 1) & (log_gain < highest - 1)
        infeasible = rank > 0
    else:
        inside = within_range(log_gain)
        infeasible = shown_infeasible(link, log_gain, rank)
    infeasible = infeasible | (answers.order_violation(problem, x, strong_user) > 0)
    status = np.where(infeasible, INFEASIBLE, np.where((rank < 0) & inside, OPTIMAL, FAILED))
    return answers.assemble(problem, status, x, strong_user, streams, np.exp(log_gain / 2))
