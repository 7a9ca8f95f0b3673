"""The two ways to search intervals of positions: a refined grid over all at once, or any method on each in turn."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import minimize_scalar

from reference_solvers.answers import NOT_THREAD_SAFE, Merit
from reference_solvers.golden import golden, local_minima
from system_model.units import Array


@dataclass(frozen=True)
class Intervals:
    """Interval i belongs to the merit's problem `which[i]`. Where the merit `jumps`, more digits are needed."""

    which: Array
    start: Array
    end: Array
    jumps: Array


# The best position in each interval, and its merit.
Search = Callable[[Merit, Intervals], tuple[Array, Array]]


def refined_grid(merit: Merit, intervals: Intervals, points: int) -> tuple[Array, Array]:
    """A uniform grid, with its lowest local minima refined."""
    grid = np.linspace(intervals.start, intervals.end, points)
    values = merit(np.tile(intervals.which, points), grid.ravel()).reshape(grid.shape)
    x = grid[values.argmin(axis=0), np.arange(grid.shape[1])]
    value = values.min(axis=0)
    index, columns = np.nonzero(local_minima(values))
    low = grid[np.maximum(index - 1, 0), columns]
    high = grid[np.minimum(index + 1, points - 1), columns]
    jumps = intervals.jumps[columns]
    for chosen, steps in ((~jumps, 34), (jumps, 56)):
        if chosen.any():
            refined = golden(partial(merit, intervals.which[columns[chosen]]), low[chosen], high[chosen], steps)
            for column, at, found in zip(columns[chosen].tolist(), *(part.tolist() for part in refined), strict=True):
                if found < value[column]:
                    x[column] = at
                    value[column] = found
    return x, value


class Trace:
    """One problem's merit, which remembers its values, so that every basin seen can be refined."""

    def __init__(self, merit: Merit, which: int) -> None:
        self._merit = merit
        self._which = np.array([which])
        self.seen: dict[float, float] = {}

    def __call__(self, position: float) -> float:
        x = float(position)
        if x not in self.seen:
            self.seen[x] = self._merit(self._which, np.array([x])).item()
        if (value := self.seen[x]) != value:
            raise FloatingPointError(f"no merit at x = {x}")
        return value

    def many(self, positions: Array) -> Array:
        values = self._merit(self._which.repeat(len(positions)), np.array(positions))
        if np.isnan(values).any():
            raise FloatingPointError("no merit at some position")
        self.seen.update(zip(positions.tolist(), values.tolist(), strict=True))
        return values


Explore = Callable[[Trace, float, float], object]


def _polished(trace: Trace, start: float, end: float, jumps: bool) -> float:
    """The best position after refining each of the lowest basins in the trace."""
    trace(start), trace(end)
    merit = trace.seen.__getitem__
    # Points closer than this differ by rounding only, and would pose as basins.
    cell = (end - start or 1) / 1024
    xs = sorted({round((x - start) / cell): x for x in sorted(trace.seen, key=merit, reverse=True)}.values())
    for index in np.flatnonzero(local_minima(np.array(list(map(merit, xs))))):
        low = xs[index - 1] if index else start
        high = xs[index + 1] if index + 1 < len(xs) else end
        if jumps:
            golden(trace, low, high, 58)
        elif high > low:
            # Measured from `low`, since Brent's method has a tolerance relative to its variable.
            options = {"xatol": 1e-7 * (high - low)}
            minimize_scalar(lambda t, x: trace(x + t), bounds=(0, high - low), args=(low,), options=options)
    return min(trace.seen, key=merit)


def explored(merit: Merit, intervals: Intervals, explore: Explore) -> tuple[Array, Array]:
    """Any exploration, then local refinement of what it tried. An arithmetic error leaves that interval unknown."""
    x = intervals.start.copy()
    value = np.full(len(x), np.nan)
    for index, (start, end) in enumerate(zip(intervals.start.tolist(), intervals.end.tolist(), strict=True)):
        trace = Trace(merit, intervals.which[index])
        try:
            with NOT_THREAD_SAFE:
                if end > start:
                    trace(start)
                    explore(trace, start, end)
                x[index] = _polished(trace, start, end, intervals.jumps[index])
        except (ArithmeticError, ValueError, RuntimeError):
            continue
        value[index] = trace(x[index])
    return x, value
