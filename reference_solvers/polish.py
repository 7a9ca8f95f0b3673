"""A search over the position for one problem: any exploration, then local refinement of what it tried."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from reference_solvers import answers
from reference_solvers.golden import golden, local_minima
from reference_solvers.stretches import stretches
from system_model.instances import Instances
from system_model.solutions import INFEASIBLE, Solutions


class Trace:
    """A merit function that remembers its values, so that every basin seen can be refined."""

    def __init__(self, merit: Callable[[float], float]) -> None:
        self._merit = merit
        self.seen: dict[float, float] = {}

    def __call__(self, position: float) -> float:
        x = float(position)
        if x not in self.seen:
            self.seen[x] = self._merit(x)
            if np.isnan(self.seen[x]):
                raise FloatingPointError(f"no merit at x = {x}")
        return self.seen[x]


def _polished(trace: Trace, start: float, end: float, jumps: bool) -> float:
    """The best position after refining each of the lowest basins in the trace."""
    trace(start), trace(end)
    # Points closer than this differ by rounding only, and would pose as basins.
    cells = {round((x - start) / (end - start or 1) * 1024): x for x in sorted(trace.seen, key=trace, reverse=True)}
    xs = sorted(cells.values())
    for index in np.flatnonzero(local_minima(np.array([trace(x) for x in xs]))):
        low = xs[index - 1] if index else start
        high = xs[index + 1] if index + 1 < len(xs) else end
        if jumps:
            golden(trace, low, high, 58)
        elif high > low:
            # Measured from `low`, since Brent's method has a tolerance relative to its variable.
            options = {"xatol": 1e-7 * (high - low)}
            minimize_scalar(lambda t, x: trace(x + t), bounds=(0, high - low), args=(low,), options=options)
    return min(trace.seen, key=trace)


def solve_row(
    row: Instances,
    merit_along: Callable[[Instances, int], Callable[[float], float]],
    explore: Callable[[Trace, float, float], object],
    allocate: Callable[[Instances, float, int], Solutions],
) -> Solutions:
    """Explore each stretch of each order, polish what was seen, and keep the cheapest allocation."""
    found = [Solutions.without_answer(INFEASIBLE)]
    for user in (1, 2):
        for _, start, end in zip(*stretches(row, user), strict=True):
            trace = Trace(merit_along(row, user))
            if end > start:
                explore(trace, start, end)
            found.append(allocate(row, _polished(trace, float(start), float(end), answers.may_jump(row)[0]), user))
    return answers.cheapest(row, found)
