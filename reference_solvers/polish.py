"""Local refinement of the positions that a one-problem search has tried."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from reference_solvers.golden import golden
from reference_solvers.grid import local_minima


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


def polished(trace: Trace, end: float, jumps: bool) -> float:
    """The best position after refining each of the lowest basins in the trace."""
    trace(0.0), trace(end)
    # Points closer than this differ by rounding only, and would pose as basins.
    cells = {round(x / (end or 1) * 1024): x for x in sorted(trace.seen, key=trace, reverse=True)}
    xs = sorted(cells.values())
    for index in np.flatnonzero(local_minima(np.array([trace(x) for x in xs]))):
        low, high = xs[index - 1] if index else 0.0, xs[index + 1] if index + 1 < len(xs) else end
        if jumps:
            golden(trace, low, high, 58)
        elif high > low:
            minimize_scalar(trace, bounds=(low, high), method="bounded", options={"xatol": 1e-7 * (high - low)})
    return min(trace.seen, key=trace)
