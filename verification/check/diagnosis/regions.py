"""Which instances fail and which pass, as a few plain conditions."""

import math
from collections.abc import Iterator

import numpy as np

from system_model.columns import LIMITS
from system_model.units import Array
from verification.cases.special_cases import SPECIAL_CASES
from verification.check.cases import SWEEPS
from verification.check.diagnosis.searches import places
from verification.check.trial import Trial
from verification.results.verdicts import PASS

_MOST_CONDITIONS = 3
_CHANCE = 1e-5  # with which one of the few hundred conditions may hold on every failure by accident
# A bound fits any sample, so it must set apart more than a plain condition does.
_BOUND_HANDICAP = 1.5
_ALIKE = {
    "a target": ("gamma1", "gamma2"),
    "an efficiency": ("eta_bs", "eta_relay"),
    "a user's x": ("x1", "x2"),
    "a user's y": ("y1", "y2"),
    "a limit": LIMITS,
}


def _conditions(trial: Trial, first: int) -> Iterator[tuple[str, Array]]:
    problem = trial.problem
    columns = {name: values for name, values in problem.columns().items() if name != "ordered_split"}
    yield "a limit is set", problem.limited
    yield "no limit is set", ~problem.limited
    yield "ordered_split is set", problem.ordered_split
    yield from ((f"{name} is set", problem.column(name) < np.inf) for name in (*LIMITS, "slots"))
    if problem.has_new_columns:
        users = problem.users.present.sum(axis=0)
        yield "there is one user", users == 1
        yield from ((f"there are over {count} users", users > count) for count in range(2, problem.last_user))
        yield from ((f"{name} > 0", problem.column(name) > 0) for name in ("sic_residual", "si_ratio"))
        yield "there are several antennas", problem.several_antennas
        yield "the antennas are placed freely", problem.several_antennas & ~problem.on_slots
    yield from ((case.name, case.holds(problem)) for case in SPECIAL_CASES)
    for name, values in columns.items():
        if np.isfinite(values[first]):
            yield f"{name} = {values[first]:.6g}", values == values[first]
    for words, names in _ALIKE.items():
        for value in (0, 1):
            yield f"{words} is {value}", np.any([columns[name] == value for name in names], axis=0)
    yield "the coordinates are whole", np.all([columns[name] % 1 == 0 for name in ("x1", "y1", "x2", "y2")], axis=0)
    yield "nothing is feasible", np.isinf(trial.best.cost)
    if trial.answered[first]:
        yield from ((f"the optimum is {place}", there) for place, there in places(problem, trial.best.x).items())
        yield from ((f"user {user} is strong at the optimum", trial.best.strong_user == user) for user in (1, 2))
    for one, other in (("x1", "x2"), ("noise1", "noise2"), ("gamma1", "gamma2"), ("eta_bs", "eta_relay")):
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
    for name, values in trial.problem.columns().items():
        if name == "ordered_split" or not np.isfinite(values[failing]).all():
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
