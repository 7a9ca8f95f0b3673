"""A failing instance, shrunk toward the paper's defaults and round numbers, many candidates at a time."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from system_model.columns import FLAG, MORE_USERS, ONLY_WITH_SEVERAL_ANTENNAS, Column
from system_model.instances import Instances
from system_model.scope import refusals
from system_model.statement import Statement
from system_model.units import SPEED_OF_LIGHT, Array
from verification.check.replies import CRASH, HANG
from verification.check.solvers.solver import Solver
from verification.check.trial import Trial

Row: TypeAlias = dict[str, float]
_PLAIN_USERS = {"x1": (5.0, 10.0, 0.0), "y1": (0.0, 5.0), "x2": (20.0, 25.0, 10.0, 0.0), "y2": (0.0, 5.0)}
_MOST_ROUNDS = 12
# These take a whole batch with them, so their candidates are asked one by one, and only so many.
_ASKED_SINGLY = {CRASH: 60, HANG: 4}


def unusual(problem: Instances, index: int) -> Row:
    """The columns of one row that differ from the defaults."""
    row = problem.row(index)
    defaults = {name: column.default for name, column in problem.statement.named.items()}
    defaults["spacing"] = SPEED_OF_LIGHT / row["frequency"] / 2
    shown = {name: v for name, v in row.items() if name not in ONLY_WITH_SEVERAL_ANTENNAS or row.get("antennas", 1) > 1}
    return {
        name: v
        for name, v in shown.items()
        if (usual := defaults.get(name)) is None or not abs(v - usual) <= 1e-14 * abs(v)
    }


def _plainer(column: Column, value: float) -> list[float]:
    """Replacements for a value, plainest first."""
    if column.allowed is FLAG:
        return [False] if value else []
    plain = _PLAIN_USERS.get(column.name) or (column.default or 0.0,)
    decade = [np.copysign(10.0 ** round(np.log10(abs(value))), value)] if 0 < abs(value) < np.inf else []
    rounded = [float(f"{value:.{digits}g}") for digits in (1, 2, 3, 5)]
    steps = [float(step) for step in (*plain, *decade, *rounded, value) if column.allowed.holds(step)]
    without_user = [np.nan] if column in MORE_USERS and column.name.startswith("x") else []
    return without_user + list(dict.fromkeys(steps[: steps.index(value)]))


def _steps(statement: Statement, row: Row) -> dict[str, list[float]]:
    """The flags come first and the users last, so that the radio's parameters get their defaults before them."""
    columns = [statement.named[name] for name in dict.fromkeys([*statement.flags, *reversed(statement.named)])]
    kept = ("antennas", *ONLY_WITH_SEVERAL_ANTENNAS)
    columns = [one for one in columns if one.name not in kept and not np.isnan(row.get(one.name, np.nan))]
    return {column.name: values for column in columns if (values := _plainer(column, row[column.name]))}


def _leaps(statement: Statement, row: Row) -> Iterator[Row]:
    """All columns at their plainest; then all but one, which steps back to its value; then all but the users."""
    steps = _steps(statement, row)
    plainest = row | {name: values[0] for name, values in steps.items()}
    yield plainest
    for name, values in steps.items():
        yield from (plainest | {name: value} for value in (*values[1:], row[name]))
    yield plainest | {name: row[name] for name in _PLAIN_USERS}


def _together(statement: Statement, row: Row, fails: Callable[[Sequence[Row]], Array]) -> Row:
    """Each round tries every step alone, and then those that kept the failure, one on top of another."""
    for _ in range(_MOST_ROUNDS // 2):
        single = [(name, value) for name, values in _steps(statement, row).items() for value in values]
        if not single:
            break
        leaps = list(_leaps(statement, row))
        failed = fails(leaps + [row | {name: value} for name, value in single])
        if failed[: len(leaps)].any() and (leap := leaps[int(failed.argmax())]) != row:
            row = leap
            continue
        kept: Row = {}
        for index in np.flatnonzero(failed[len(leaps) :]):
            kept.setdefault(*single[index])
        if not kept:
            break
        changes = list(kept.items())
        stacked = [row | dict(changes[:count]) for count in range(len(changes), 0, -1)]
        but_one = [row | {name: value for name, value in changes if name != spared} for spared in kept]
        candidates = stacked[:1] + but_one[len(changes) == 1 :] + stacked[1:]
        failed = fails(candidates)
        row = candidates[int(failed.argmax())] if failed.any() else stacked[-1]
    return row


def _singly(statement: Statement, row: Row, fails: Callable[[Sequence[Row]], Array], asks: int) -> Row:
    if fails([plainest := next(_leaps(statement, row))])[0]:
        return plainest
    for name, values in _steps(statement, row).items():
        for value in values:
            if (asks := asks - 1) <= 0:
                return row
            if fails([row | {name: value}])[0]:
                row = row | {name: value}
                break
    return row


def shrunk(failure: Trial, solver: Solver, any_kind: bool) -> Trial:
    """The plainest variant found of a one-row trial that fails in the same kind, or with `any_kind` of wrong answer."""
    kind = failure.found.kind[0]
    statement = failure.problem.statement
    seen: list[tuple[Row, Trial]] = []

    def fails(rows: Sequence[Row]) -> Array:
        problem = type(failure.problem).of(**{name: np.array([row[name] for row in rows]) for name in rows[0]})
        valid = problem.has_target & ~np.any(
            [np.zeros(len(rows), bool), *(one.rows for one in refusals(problem))], axis=0
        )
        failed = np.zeros(len(rows), bool)
        if valid.any() and solver.asks_left > 0:
            asked = failure.ask_again(solver, problem.take(valid))
            failed[valid] = asked.failed & (asked.answered if any_kind else asked.found.kind == kind)
            seen.extend(
                (rows[row], asked.take([at])) for at, row in enumerate(np.flatnonzero(valid).tolist()) if failed[row]
            )
        return failed

    start = {name: values[0].item() for name, values in failure.problem.columns().items()}
    row = (
        _singly(statement, start, fails, _ASKED_SINGLY[kind])
        if kind in _ASKED_SINGLY
        else _together(statement, start, fails)
    )
    smallest = next((asked for candidate, asked in seen if candidate == row), failure)
    # The candidates were a sweep, in which a solver that keeps state may fail where alone it does not.
    if smallest is not failure and kind != HANG and solver.asks_left > 0:
        return smallest if failure.ask_again(solver, smallest.problem, afresh=True).failed[0] else failure
    return smallest
