"""SciPy's SLSQP on a model.

It works in the logarithms of the positive variables, which suits values that span decades. Where many variables go to
0, as in water-filling, their logarithms never arrive. So a large model is also descended in the plain values.
"""

import math
import warnings
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np
from scipy.optimize import minimize

from reference_solvers.model import fast_phases, max_min
from reference_solvers.model.space import PENALTY, Point, Space, best_of, merits
from reference_solvers.waveguide.answers import NOT_THREAD_SAFE
from system_model.units import Array

# SLSQP's first step has length about 1, so a position's range is made this long.
_POSITION_RANGE = 16.0
_STEP = 4e-6
_COMPLEX_UNIT = 0.3  # of the entries' typical size; an SINR bends sharply where it nulls interference
_FEW_COORDINATES = 24
_NEARLY_FEASIBLE = 1e-5
_STEPS_IN_LOGARITHMS = 25
_LIFTS = np.linspace(0, 1, 25)


def units_at(space: Space, point: Array) -> Array:
    """Return for each coordinate a length over which the graded cost bends by about 1, as SLSQP first assumes."""
    case = space.case
    units = np.where(case.is_position, (case.high - case.low) / _POSITION_RANGE, case.variable_sizes(point))
    for block in case.model.blocks:
        at = block.coordinates
        if block.layout.is_complex:
            units[at] *= _COMPLEX_UNIT
        elif block.layout.is_array and not block.is_position:
            # A variable that is nearly off may grow to the size of the others. Each has only its share in the cost.
            units[at] = np.maximum(units[at], units[at].mean()) * math.sqrt(block.layout.column_count / 2)
    return np.minimum(units, fast_phases.distance_per_radian(case))


class _Landscape:
    """The graded cost and constraints against the scaled coordinates that move, with central differences."""

    def __init__(self, space: Space, start: Array, moving: Array, in_logarithms: bool = True) -> None:
        case = space.case
        self._space = space
        self._start = start
        self._moving = moving
        self._linear = ~(case.is_positive[moving] & in_logarithms)
        self._origin = np.where(case.is_position, space.low, 0.0)[moving]
        self._unit = units_at(space, start)[moving]
        self._sizes = space.sizes(start)
        self._statement = max_min.trace_with_cost_terms(case) or case.values_at
        self.low, self.high = self.scaled(space.low), self.scaled(space.high)
        self._stencil = _STEP * np.hstack([np.zeros((len(moving), 1)), np.eye(len(moving)), -np.eye(len(moving))])
        self._values: tuple[bytes, Array] = (b"", np.zeros(0))
        self._slopes: tuple[bytes, Array] = (b"", np.zeros(0))

    @np.errstate(all="ignore")
    def scaled(self, point: Array) -> Array:
        """Return the scaled coordinates of a point."""
        moving = point[self._moving]
        return np.where(self._linear, (moving - self._origin) / self._unit, np.log(moving))

    def points(self, scaled: Array) -> Array:
        """Undo `scaled`, for an array of shape (moving coordinates, n)."""
        points = np.repeat(self._start[:, None], scaled.shape[1], axis=1)
        linear = self._origin[:, None] + self._unit[:, None] * scaled
        if not self._linear.all():
            linear = np.where(self._linear[:, None], linear, np.exp(np.minimum(scaled, 700)))
        points[self._moving] = linear
        return self._space.inside(points)

    def _graded(self, scaled: Array) -> Array:
        return self._space.graded_values(self._statement(self.points(scaled)), self._sizes)

    def values(self, scaled: Array) -> Array:
        """Return the graded cost, each constraint's excess, and then the graded terms of a max-min cost."""
        if self._values[0] != scaled.tobytes():
            if len(scaled) <= _FEW_COORDINATES and self._space.case.is_quick:
                self.slopes(scaled)  # which costs no more, and is mostly asked for next
            else:
                self._values = (scaled.tobytes(), self._graded(scaled[:, None])[:, 0])
        return self._values[1]

    def slopes(self, scaled: Array) -> Array:
        """Return the derivatives of the `values`, with a column for each coordinate."""
        if self._slopes[0] != scaled.tobytes():
            count = len(scaled)
            around = np.minimum(np.maximum(scaled[:, None] + self._stencil, self.low[:, None]), self.high[:, None])
            graded = self._graded(around)
            widths = np.maximum((around[:, 1 : count + 1] - around[:, count + 1 :]).diagonal(), 1e-300)
            self._values = (scaled.tobytes(), graded[:, 0].copy())
            self._slopes = (scaled.tobytes(), (graded[:, 1 : count + 1] - graded[:, count + 1 :]) / widths)
        return self._slopes[1]


class _Program:
    """What SLSQP solves. Its unknowns are the scaled coordinates, then a ceiling for a max-min cost, then an allowance.

    The allowance is how far all constraints may be broken, at a price. Unless the program is `elastic`, it is 0.
    """

    def __init__(self, space: Space, landscape: _Landscape, start: Array, elastic: bool) -> None:
        self._landscape = landscape
        self._price = PENALTY if elastic else 0.0
        scaled = landscape.scaled(start)
        values = landscape.values(scaled)
        self.count = len(scaled)
        is_equality = space.case.is_equality
        constraint_rows = 1 + np.arange(len(is_equality))
        term_rows = np.arange(1 + len(is_equality), len(values))
        self._has_ceiling = bool(term_rows.size)

        ceiling = [values[0]] if self._has_ceiling else []
        allowance = values[constraint_rows].max(initial=0.0) if elastic else 0.0
        self.start = np.concatenate([scaled, ceiling, [allowance]])
        self.bounds: list[tuple[float | None, float | None]] = list(zip(landscape.low, landscape.high, strict=True))
        if self._has_ceiling:
            self.bounds.append((None, None))
        self.bounds.append((0.0, None if elastic else 0.0))

        # SLSQP stalls on an equality that is written as two constraints, unless they have room between them.
        is_exact = is_equality & (not elastic and space.slack <= 0)
        is_other_half = np.roll(is_exact, 1)
        groups = [
            ("eq", constraint_rows[is_exact], -1),
            ("ineq", constraint_rows[~is_exact & ~is_other_half], -1),
            ("ineq", term_rows, self.count),
        ]
        self.constraints = [self._constraint(kind, rows, limit) for kind, rows, limit in groups if rows.size]

    def _constraint(self, kind: str, rows: Array, limit: int) -> dict[str, Any]:
        """Keep some `rows` of the landscape's values below the unknown that has the index `limit`."""

        def margins(unknowns: Array) -> Array:
            return unknowns[limit] - self._landscape.values(unknowns[: self.count])[rows]

        def slopes(unknowns: Array) -> Array:
            jacobian = np.zeros((len(rows), len(unknowns)))
            jacobian[:, : self.count] = -self._landscape.slopes(unknowns[: self.count])[rows]
            jacobian[:, limit] = 1.0
            return jacobian

        return {"type": kind, "fun": margins, "jac": slopes}

    def cost(self, unknowns: Array) -> float:
        """Return the graded cost or its ceiling, plus the price of the allowance."""
        cost = unknowns[self.count] if self._has_ceiling else self._landscape.values(unknowns[: self.count])[0]
        return cost + self._price * unknowns[-1]

    def gradient(self, unknowns: Array) -> Array:
        """Return the derivatives of the `cost`."""
        gradient = np.zeros(len(unknowns))
        if self._has_ceiling:
            gradient[self.count] = 1.0
        else:
            gradient[: self.count] = self._landscape.slopes(unknowns[: self.count])[0]
        gradient[-1] = self._price
        return gradient


def descended(
    space: Space,
    start: Array,
    moving: Array,
    *,
    elastic: bool,
    precision: float,
    in_logarithms: bool = True,
    most_steps: int = 200,
) -> Point:
    """One run. If `elastic`, one more variable lets all constraints be broken at a price, so any start will do."""
    start = space.inside(start)
    if not moving.size:
        return space.point(start)
    landscape = _Landscape(space, start, moving, in_logarithms)
    program = _Program(space, landscape, start, elastic)
    with NOT_THREAD_SAFE, warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        result = minimize(
            program.cost,
            program.start,
            jac=program.gradient,
            bounds=program.bounds,
            constraints=program.constraints,
            method="SLSQP",
            options={"ftol": precision, "maxiter": most_steps},
        )
        end = landscape.points(result.x[: program.count, None])[:, 0]
    return space.point(end if np.isfinite(end).all() else start)


def lifted(space: Space, point: Array) -> Array:
    """With each variable that is too small to matter raised until it does. Its logarithm would never move."""
    if not (count := len(space.variables)):
        return point
    point = space.inside(point)
    trials = np.repeat(point[:, None], count * len(_LIFTS), axis=1).reshape(len(point), count, -1)
    for turn, index in enumerate(space.variables):
        trials[index, turn] *= (space.high[index] / point[index]) ** _LIFTS
    graded = space.graded(trials.reshape(len(point), -1), space.sizes(point))
    cost, merit = graded[0].reshape(count, -1), merits(graded).reshape(count, -1)
    unnoticed = (abs(cost - cost[:, :1]) < 1e-2) & (abs(merit - merit[:, :1]) < 0.5)
    steps = np.logical_and.accumulate(unnoticed, axis=1).sum(axis=1) - 1
    raised = point.copy()
    raised[space.variables] = trials[space.variables, np.arange(count), steps]
    return raised


def polished(space: Space, start: Point, moving: Array) -> Point:
    """Restarted until it gains nothing, since SLSQP may stop early. It is never worse than the start."""
    best = start
    if not space.case.model.is_small and space.case.is_positive[moving].any():
        best = _restarted(space, best, moving, in_logarithms=False)
    return _restarted(space, best, moving, in_logarithms=True)


def _restarted(space: Space, start: Point, moving: Array, in_logarithms: bool) -> Point:
    best = start
    for _ in range(5):
        before = best
        reached = descended(
            space, best.coordinates, moving, elastic=False, precision=1e-13, in_logarithms=in_logarithms
        )
        if not reached.feasible and reached.violation - space.slack < 1e-6:
            reached = onto_the_constraints(space, reached, moving)
        best = best_of([best, reached])
        if best is before or (before.feasible and before.cost - best.cost <= 1e-10 * abs(best.cost)):
            break
    return best


def onto_the_constraints(space: Space, point: Point, moving: Array) -> Point:
    """Newton steps of least length, for the small violation that SLSQP may leave."""
    for _ in range(3):
        if point.feasible or not moving.size:
            break
        landscape = _Landscape(space, point.coordinates, moving)
        scaled = landscape.scaled(point.coordinates)
        slopes, values = landscape.slopes(scaled), landscape.values(scaled)
        tight = np.flatnonzero(values[1 : 1 + len(space.case.is_equality)] > -1e-7) + 1
        free = (scaled > landscape.low + 1e-9) & (scaled < landscape.high - 1e-9)
        tight = tight[~np.roll(space.case.is_equality, 1)[tight - 1]]
        excess = np.where(space.case.is_equality[tight - 1], values[tight], np.maximum(values[tight], 0))
        step = np.linalg.lstsq(slopes[tight] * free, -excess)[0]
        point = space.point(landscape.points((scaled + np.clip(step, -1, 1))[:, None])[:, 0])
    return point


def from_any_start(space: Space, start: Array, precision: float = 1e-8) -> Point:
    """Descend from any start. SLSQP is much quicker without an elastic variable, so that is only the second try."""
    moving = space.moving
    for elastic in (False, True):
        run = partial(descended, space, moving=moving, elastic=elastic, precision=precision)
        if space.variables.size:
            # The logarithms find each variable's size, and the plain values then find which are 0.
            rough = run(lifted(space, start), most_steps=_STEPS_IN_LOGARITHMS)
            end = min(rough, run(rough.coordinates, in_logarithms=False), key=attrgetter("merit"))
        else:
            end = run(start)
        if end.violation - space.slack < _NEARLY_FEASIBLE:
            return onto_the_constraints(space, end, moving)
    return end


def best_variables(space: Space, start: Array) -> Point:
    """At the start's positions: a local optimum, which is good enough to rank positions by."""
    return descended(space, lifted(space, start), space.inner, elastic=True, precision=1e-10)
