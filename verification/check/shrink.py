"""A failing instance, shrunk by Hypothesis toward the paper's defaults and round numbers."""

from collections.abc import Callable

import numpy as np
from hypothesis import strategies as st

from system_model.columns import COLUMNS, DEFAULTS, Column
from system_model.instances import Instances
from verification.cases.hypothesis_search import smallest_failure

# Most rungs are the original value, so the search soon meets the known failure and can shrink from there.
_RUNGS = 400
_PLAIN_USERS = {"x1": (5.0, 10.0, 0.0), "y1": (0.0, 5.0), "x2": (20.0, 25.0, 10.0, 0.0), "y2": (0.0, 5.0)}


def _ladder(column: Column, value: float) -> list[float]:
    """Replacements for a value, plainest first."""
    plain = _PLAIN_USERS.get(column.name) or (DEFAULTS[column.name],)
    decade = [np.copysign(10.0 ** round(np.log10(abs(value))), value)] if 0 < abs(value) < np.inf else []
    rounded = [float(f"{value:.{digits}g}") for digits in (1, 2, 3, 5)]
    steps = [float(step) for step in (*plain, *decade, *rounded, value) if column.allowed.holds(step)]
    return list(dict.fromkeys(steps[: steps.index(value) + 1]))


def unusual(row: dict[str, float]) -> dict[str, float]:
    """The columns that differ from the defaults."""
    defaults = DEFAULTS | {"ordered_split": False}
    return {name: v for name, v in row.items() if name not in defaults or abs(v - defaults[name]) > 1e-14 * abs(v)}


def shrink(row: Instances, fails: Callable[[Instances], bool], budget: int, seed: int) -> Instances:
    """The plainest variant of `row` that `fails`, found within `budget` calls."""
    original = {name: values[0].item() for name, values in row.columns().items()}
    ladders: dict[str, list[float]] = {"ordered_split": list(dict.fromkeys([False, original["ordered_split"]]))}
    # The users come last, so that the radio's parameters get their defaults first.
    ladders |= {column.name: _ladder(column, original[column.name]) for column in reversed(COLUMNS)}
    known = {tuple(original[name] for name in ladders): True}

    def instance(values: tuple[float, ...]) -> Instances:
        return Instances.of(**dict(zip(ladders, values, strict=True)))

    def test(values: tuple[float, ...]) -> bool:
        if values not in known and len(known) <= budget:
            known[values] = fails(instance(values))
        return known.get(values, False)

    rungs = [st.sampled_from(steps + steps[-1:] * _RUNGS if steps[1:] else steps) for steps in ladders.values()]
    smallest = smallest_failure(st.tuples(*rungs), test, 200, seed)
    return row if smallest is None else instance(smallest)
