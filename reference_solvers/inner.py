"""A fast numerical solver for a fixed position and order, from the raw constraints.

At a given relay gain each stream needs its target times the interference and noise at every
receiver that decodes it. That leaves one unknown, the gain, which a golden-section search finds.
"""

import math
from collections.abc import Callable
from types import ModuleType, SimpleNamespace
from typing import NamedTuple, TypeAlias

import numpy as np

from reference_solvers import answers
from reference_solvers.golden import FloatOrArray, golden
from system_model.equations import channel_gains, weak_and_strong
from system_model.instances import Instances
from system_model.solutions import FAILED, INFEASIBLE, OPTIMAL, Solutions
from system_model.units import Array, Numbers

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
    """The best log(beta^2), and there -1 / cost if feasible, or else the violation."""
    exp, maximum, where = ops.exp, ops.maximum, ops.where
    *_, noise, first_hop, eta_bs, eta_relay, ordered, feed_max, p_relay_max, beta_max = link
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


def _search_all(problem: Instances, link: Link) -> tuple[Array, Array]:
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


@np.errstate(all="ignore")
def merit(problem: Instances, x: Numbers, strong_user: Numbers) -> Array:
    """The merit, as `answers` defines it, of the best allocation at each position."""
    rank = _search_all(problem, _link(problem, x, strong_user))[1]
    value = np.where(rank < 0, -np.log(-rank) - answers.OFFSET, rank)
    forbidden = answers.order_violation(problem, x, strong_user)
    return np.where(forbidden > 0, forbidden + np.maximum(value, 0), value)


def merit_along(row: Instances, strong_user: int) -> Callable[[float], float]:
    """`merit` for one problem and order, without the array overhead, for SciPy's one-point calls."""
    fixed = Link._make(float(value[0]) for value in _link(row, 0.0, strong_user))
    constrained = bool(row.limited[0] | row.ordered_split[0])

    def along(x: float) -> float:
        first, second = channel_gains(row, x)
        floors = float(row.noise1[0] / first[0]), float(row.noise2[0] / second[0])
        link = fixed._replace(floor_weak=max(floors), floor_strong=floors[strong_user - 1])
        rank = _search(link, constrained, _FLOATS)[1]
        value = -math.log(-rank) - answers.OFFSET if rank < 0 else rank
        forbidden = float(answers.order_violation(row, x, strong_user)[0]) if link.ordered else 0.0
        return forbidden + max(value, 0.0) if forbidden else value

    return along


@np.errstate(all="ignore")
def best_point(problem: Instances, x: Numbers, strong_user: Numbers) -> tuple[Array, Array, tuple[Array, Array]]:
    """The rank, log(beta^2) and the streams' powers at the BS; where infeasible, the least violating point."""
    link = _link(problem, x, strong_user)
    log_gain, rank = _search_all(problem, link)
    weak, strong = _received(link, np.exp(log_gain))
    return rank, log_gain, (np.maximum(weak, link.ordered * strong) / link.gain_relay, strong / link.gain_relay)


@np.errstate(all="ignore")
def allocate(problem: Instances, x: Numbers, strong_user: Numbers) -> Solutions:
    """The least-power allocation at `x` in the given order."""
    rank, log_gain, streams = best_point(problem, x, strong_user)
    infeasible = (rank > 0) | (answers.order_violation(problem, x, strong_user) > 0)
    lowest, highest = _log_gain_range(_link(problem, x, strong_user), np)
    inside = (log_gain > lowest + 1) & (log_gain < highest - 1)
    status = np.select([infeasible, (rank < 0) & inside], [INFEASIBLE, OPTIMAL], FAILED)
    return answers.assemble(problem, status, x, strong_user, streams, np.exp(log_gain / 2))
