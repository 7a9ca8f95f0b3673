"""Which instances fail and which pass, as a few plain conditions."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from system_model.instances import Instances
from system_model.units import Array
from verification.check.cases import SWEEPS
from verification.check.diagnosis.searches import places
from verification.check.trial import Trial
from verification.results.verdicts import PASS

_MOST_CONDITIONS = 3
_CHANCE = 1e-5  # with which one of the few hundred conditions may hold on every failure by accident
# A bound fits any sample, so it must set apart more than a plain condition does.
_BOUND_HANDICAP = 1.5
_ALIKE = {"a target": ("gamma1", "gamma2"), "a user's x": ("x1", "x2"), "a user's y": ("y1", "y2")}


def _numbers(problem: Instances) -> dict[str, Array]:
    return {name: values for name, values in problem.columns().items() if name not in problem.statement.flags}


def _conditions(trial: Trial, first: int) -> Iterator[tuple[str, Array]]:
    problem = trial.problem
    statement = problem.statement
    columns = _numbers(problem)
    efficiencies = statement.starting_with("eta_")
    users = problem.users.present.sum(axis=0)
    yield "a limit is set", problem.limited
    yield "no limit is set", ~problem.limited
    yield from ((f"{name} is set", problem.column(name)) for name in statement.flags)
    yield from ((f"{name} is set", problem.column(name) < np.inf) for name in (*statement.limits, "slots"))
    yield "there is one user", users == 1
    yield from ((f"there are over {count} users", users > count) for count in range(2, problem.last_user))
    yield from ((f"{name} > 0", problem.column(name) > 0) for name, at in statement.stored_defaults.items() if at == 0)
    yield "there are several antennas", problem.several_antennas
    yield "the antennas are placed freely", problem.free_antennas
    yield from trial.judge.scheme.conditions(problem)
    for name, values in columns.items():
        if np.isfinite(values[first]):
            yield f"{name} = {values[first]:.6g}", values == values[first]
    for words, names in (_ALIKE | {"an efficiency": efficiencies, "a limit": statement.limits}).items():
        for value in (0, 1):
            yield f"{words} is {value}", np.any([columns[name] == value for name in names], axis=0)
    yield "the coordinates are whole", np.all([columns[name] % 1 == 0 for name in ("x1", "y1", "x2", "y2")], axis=0)
    yield "nothing is feasible", np.isinf(trial.best.cost)
    if trial.answered[first]:
        yield from ((f"the optimum is {place}", there) for place, there in places(problem, trial.best.x).items())
        yield from ((f"user {user} is strong at the optimum", trial.best.strong_user == user) for user in (1, 2))
    for one, other in (("x1", "x2"), ("noise1", "noise2"), ("gamma1", "gamma2"), *combinations(efficiencies, 2)):
        yield f"{one} differs from {other}", abs(columns[one] - columns[other]) > 0
        yield f"{one} < {other}", columns[one] < columns[other]
        yield f"{one} > {other}", columns[one] > columns[other]


def _round_between(inner: float, outer: float) -> float:
    """The roundest number from `outer`, which is a passing value, to `inner`, which is left out."""
    if min(inner, outer) <= 0 <= max(inner, outer) and inner != 0:
        return 0.0
    sign = 1 if inner > outer else -1
    for power in range(math.ceil(math.log10(max(abs(inner), abs(outer)))), -330, -1):
        step = 10.0**power
        if sign * outer <= (candidate := math.ceil(sign * outer / step) * step) < sign * inner:
            return sign * candidate
        if step < 1e-7 * abs(outer):
            break
    return outer


def _bounds(trial: Trial, failing: Array) -> Iterator[tuple[str, Array]]:
    for name, values in _numbers(trial.problem).items():
        if not np.isfinite(values[failing]).all():
            continue
        if (below := values[values < values[failing].min()]).size:
            bound = _round_between(values[failing].min(), below.max())
            yield f"{name} > {bound:.6g}", values > bound
        if (above := values[(values > values[failing].max()) & np.isfinite(values)]).size:
            bound = _round_between(values[failing].max(), above.min())
            yield f"{name} < {bound:.6g}", values < bound


def region(trial: Trial, failing: Array, least_failing: float = 0.0) -> str:
    """Conditions that hold on all the `failing` rows, chosen greedily to hold on the fewest that pass.

    There are none unless that share of the instances under them fail.
    """
    passing = trial.found.verdict == PASS
    if not passing.any():
        return ""
    # A sweep's rows are near copies, and count as one.
    in_sweeps = failing & np.isin(trial.cases.families, (SWEEPS, f"{SWEEPS}-extended"))
    evidence = (failing & ~in_sweeps).sum() + in_sweeps.any()
    options = [
        (words, holds, 1.0) for words, holds in _conditions(trial, int(failing.argmax())) if holds[failing].all()
    ]
    options += [(words, holds, _BOUND_HANDICAP) for words, holds in _bounds(trial, failing)]
    chosen: list[str] = []
    left = passing
    while options and left.any() and len(chosen) < _MOST_CONDITIONS:
        words, holds, handicap = min(options, key=lambda option: ((left & option[1]).sum() + 1) * option[2])
        kept = (left & holds).sum()
        chance = ((kept + evidence) / (left.sum() + evidence)) ** (evidence - 1)
        if kept * handicap > 0.8 * left.sum() or chance > _CHANCE:
            break
        chosen.append(words)
        left = left & holds
    such = failing.sum() + left.sum()
    if not chosen or failing.sum() < least_failing * such:
        return ""
    return (
        f"only where {' and '.join(chosen)}: {failing.sum():,} of {such:,} such instances fail this way, and no other"
    )
