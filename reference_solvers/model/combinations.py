"""The combinations of a model's integer choices: how many there are, each of them, and those next to one."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from system_model.model.case import Case, shortfall
from system_model.model.kinds import Permutation
from system_model.model.statement import Block
from system_model.model.trace.expression import Operation
from system_model.units import Array

_BLOCK = 2**15
_INTEGER_STEPS = (1, 2, 8, 64, 512)
_MOST_NEIGHBOURS = 20_000
_ROUNDING = 1e-9


def _integer_blocks(case: Case) -> list[Block]:
    return [block for block in case.model.blocks if case.is_integer[block.coordinates.start]]


def count(case: Case, low: Array, high: Array) -> int:
    """Return the number of combinations, where each coordinate lies from `low` to `high`."""
    total = 1
    for block in _integer_blocks(case):
        sizes = (high - low)[block.coordinates] + 1
        is_permutation = isinstance(block.kind, Permutation)
        total *= math.factorial(int((sizes > 1).sum())) if is_permutation else math.prod(map(int, sizes))
    return total


def _tables(case: Case, low: Array, high: Array) -> Iterator[tuple[Array, Array]]:
    """Yield some coordinates, and all their values as the columns of a table. The tables are independent."""
    for block in _integer_blocks(case):
        coordinates = np.arange(len(low))[block.coordinates]
        free = coordinates[low[coordinates] < high[coordinates]]
        if not isinstance(block.kind, Permutation):
            yield from ((free[[place]], np.arange(low[at], high[at] + 1)[None]) for place, at in enumerate(free))
        elif free.size:
            unused = np.setdiff1d(np.arange(len(coordinates)), low[np.setdiff1d(coordinates, free)])
            yield free, np.array(list(itertools.permutations(unused.tolist())), np.int16).T


def every(case: Case, low: Array, high: Array, point: Array) -> Iterator[Array]:
    """Yield blocks of points, of shape (coordinates, n), with each combination once. The rest is as in `point`."""
    tables = list(_tables(case, low, high))
    total = count(case, low, high)
    for start in range(0, total, _BLOCK):
        numbers = np.arange(start, min(start + _BLOCK, total))
        points = np.repeat(np.clip(point, low, high)[:, None], len(numbers), axis=1)
        for coordinates, table in tables:
            numbers, column = np.divmod(numbers, table.shape[1])
            points[coordinates] = table[:, column]
        yield points


def neighbours(case: Case, low: Array, high: Array, point: Array) -> Array:
    """Return the points, of shape (coordinates, n), in which one integer is changed, or two of an array are swapped."""
    changes: list[dict[int, float]] = []
    for block in _integer_blocks(case):
        free = [at for at in range(len(low))[block.coordinates] if low[at] < high[at]]
        if not isinstance(block.kind, Permutation):
            for at in free:
                values = np.clip(point[at] + np.outer((-1, 1), _INTEGER_STEPS), low[at], high[at])
                changes += [{at: value} for value in np.unique(values) if value != point[at]]
        pairs = ((a, b) for a, b in itertools.combinations(free, 2) if point[a] != point[b])
        changes += [{a: point[b], b: point[a]} for a, b in itertools.islice(pairs, _MOST_NEIGHBOURS)]
    points = np.repeat(point[:, None], len(changes), axis=1)
    for column, change in enumerate(changes):
        points[list(change), column] = list(change.values())
    return points


def _of_choices_alone(case: Case) -> Array:
    """Tell for each constraint whether the trace shows that it depends on no continuous decision."""
    trace = case.trace_for_searches
    if trace is None:
        return np.zeros(len(case.is_equality), bool)
    is_discrete: list[bool] = []
    for step in trace.expression.steps:
        if step.operation is Operation.COORDINATE:
            is_discrete.append(bool(case.is_integer[int(step.numbers[0])]))
        else:
            is_discrete.append(all(is_discrete[argument] for argument in step.arguments))
    sides = trace.expression.constraints
    return np.array([is_discrete[larger] and is_discrete[smaller] for larger, smaller in sides], bool)


def allowed(case: Case, points: Array, slack: float) -> Array:
    """Keep the points whose choices break no constraint by themselves, as five switches break "at most 4 are on".

    If all of them break one, the first is kept. `slack` is the relative violation that is allowed.
    """
    is_decided = _of_choices_alone(case)
    if not is_decided.any():
        return points
    values = case.values_at(points)
    larger, smaller = values[1::2][is_decided], values[2::2][is_decided]
    # Beside a side of 0, any rounding would be a violation of 100 %.
    sizes = np.maximum(abs(larger), abs(smaller)).max(axis=1, keepdims=True)
    is_allowed = ~(shortfall(larger, smaller, sizes) > max(slack, 0.0) + _ROUNDING).any(axis=0)
    return points[:, is_allowed] if is_allowed.any() else points[:, :1]
