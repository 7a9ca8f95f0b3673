"""The intervals of positions that a search must cover for one decoding order."""

from functools import partial

import numpy as np

from reference_solvers import resolution
from reference_solvers.golden import golden, local_minima
from system_model import equations, waveguide
from system_model.instances import Instances
from system_model.units import Array

_SCAN = 1025
_UNDERFLOW = 550.0  # alpha x, beyond which the gains leave double precision


@np.errstate(all="ignore")
def reach(problem: Instances, start: Array | float = 0.0) -> Array:
    """Beyond this position, attenuation leaves every user worse off than at `start`."""
    farthest = waveguide.user_distances(problem, start).max(axis=0)
    return np.fmin(problem.length, start + np.log(farthest / problem.height**2) / problem.alpha)


@np.errstate(all="ignore")
def _allowed(problem: Instances, user: int, uniform: bool) -> tuple[Array, Array, Array]:
    """Where Remark 3 allows the order, by scanning the gain-to-noise ratios and bisecting each change."""
    end = np.fmin(problem.length, _UNDERFLOW / problem.alpha)
    xs = np.linspace(0, end, _SCAN)
    last = np.full(len(problem), _SCAN - 1)
    if not uniform:
        xs, counts = resolution.positions(problem, 0 * end, end, _SCAN)
        last = counts - 1
    excess = equations.order_excess(problem, xs, user)
    # A stretch or a gap narrower than the scan surrounds an extremum, so those points move onto it.
    for sign, strong in ((1, user), (-1, 3 - user)):
        index, rows = np.nonzero(local_minima(sign * excess)[1:-1])
        if rows.size:
            ratio = partial(equations.order_excess, problem.take(rows), strong_user=strong)
            xs[index + 1, rows] = golden(ratio, xs[index, rows], xs[index + 2, rows], 50)[0]
    # An extremum in the first or last interval has no interior point to move.
    either = partial(equations.order_excess, problem, strong_user=np.array([[1], [2], [1], [2]]))
    lows = np.stack([0 * last, 0 * last, last - 1, last - 1])
    in_end_intervals = golden(either, np.take_along_axis(xs, lows, 0), np.take_along_axis(xs, lows + 1, 0), 50)[0]
    xs = np.sort(np.vstack([xs, in_end_intervals]), axis=0)
    allowed = np.pad(equations.order_excess(problem, xs, user) <= equations.ORDER_TIE, [(1, 1), (0, 0)]).T
    xs = np.pad(xs, [(1, 1), (0, 0)], mode="edge").T
    rows, edges = np.nonzero(allowed[:, 1:] != allowed[:, :-1])
    inside, outside = xs[rows, edges + ~allowed[rows, edges]], xs[rows, edges + allowed[rows, edges]]
    part = problem.take(rows)
    for _ in range(55 if (inside != outside).any() else 0):
        middle = (inside + outside) / 2
        holds = equations.order_excess(part, middle, user) <= equations.ORDER_TIE
        inside = np.where(holds, middle, inside)
        outside = np.where(holds, outside, middle)
    return rows[::2], inside[::2], np.minimum(inside[1::2], reach(problem.take(rows[::2]), inside[::2]))


def stretches(problem: Instances, user: int, uniform: bool = False) -> tuple[Array, Array, Array]:
    """Rows, and the ends of an interval for each. Under Remark 3 a row may have none, or two."""
    free = np.flatnonzero(~problem.ordered_split)
    ordered = np.flatnonzero(problem.ordered_split)
    found = [(free, np.zeros(len(free)), reach(problem.take(free)))]
    if ordered.size:
        rows, low, high = _allowed(problem.take(ordered), user, uniform)
        found.append((ordered[rows], low, high))
    rows, low, high = map(np.concatenate, zip(*found, strict=True))
    return rows, low, high
