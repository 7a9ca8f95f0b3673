"""What a search may move in one case of a model, and how it ranks the points that it meets."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from system_model.model.case import Case
from system_model.units import Array

# A reference's point may break a constraint by this much, which is far below any tolerance on an answer.
FEASIBLE = 1e-10
# In a merit, a violation of 1 % weighs as much as a factor of e in the cost.
PENALTY = 100.0
_NOISE = 1e-8  # a violation that the solvers at fixed positions may leave
_LARGE = 1e3  # beyond the logarithm of any float


@dataclass(frozen=True)
class Point:
    """`violation` is that of the worst `constraint`. The `merit` also ranks points that are not feasible."""

    choice: Mapping[str, float]
    coordinates: Array
    cost: float
    violation: float
    constraint: str
    feasible: bool
    merit: float

    @property
    def least_cost(self) -> float:
        return self.cost if self.feasible else math.inf


def best_of(points: Iterable[Point]) -> Point:
    """The cheapest feasible one, or else the one that is nearest to feasible."""
    return min(points, key=lambda point: (point.least_cost, np.fmin(point.violation, np.inf)))


class Space:
    """The part of a `case` that a search may move.

    Args:
        case: the instance, with its listed choices.
        held: the coordinates that are fixed, by their columns.
        slack: eases every constraint by that share, or tightens it if it is negative.
        widened: the factor by which the positive variables' ranges are widened on each side.

    Attributes:
        low, high: the ends of each coordinate. A signed variable has none.
        positions, variables, integers: the indices of the free positions, positive variables and integer choices.
        moving: the indices of all the free coordinates that are continuous.
        inner: those of them that are no positions.
    """

    def __init__(self, case: Case, held: Mapping[str, float], slack: float = 0.0, widened: float = 1.0) -> None:
        self.case = case
        self.held = held
        self.slack = slack
        fixed = np.array([held.get(name, np.nan) for name in case.model.coordinates])
        factor = np.where(case.is_positive, widened, 1.0)
        self.low = np.where(np.isnan(fixed), np.where(case.is_signed, -np.inf, case.low / factor), fixed)
        self.high = np.where(np.isnan(fixed), np.where(case.is_signed, np.inf, case.high * factor), fixed)
        self.is_free = self.low < self.high
        self.positions = np.flatnonzero(self.is_free & case.is_position)
        self.variables = np.flatnonzero(self.is_free & case.is_positive)
        self.integers = np.flatnonzero(self.is_free & case.is_integer)
        self.moving = np.flatnonzero(self.is_free & ~case.is_integer)
        self.inner = np.flatnonzero(self.is_free & ~case.is_integer & ~case.is_position)
        self.probes = self.inside(case.probes)
        self.probed = case.values_at(self.probes) if held else case.probed
        # What keeps its sign is compared by its logarithm, which makes a geometric program convex.
        sizes = abs(self.probed[0][np.isfinite(self.probed[0]) & (self.probed[0] != 0)])
        self._cost_size = float(np.quantile(sizes, 0.25)) if sizes.size else 1.0
        self._cost_sign = 0 if (self.probed[0] < 0).any() == (self.probed[0] > 0).any() else np.nansum(self.probed[0])
        self._crossed = False
        self._positive = np.array(
            [not (sides <= 0).any() for sides in self.probed[1:].reshape(-1, 2 * self.probed.shape[1])], bool
        )

        # The probes keep the spacing of ordered positions, but a search need not.
        self._positive &= ~case.is_spacing
        # An equality cannot be tightened.
        self._slacks = np.where(case.is_equality | np.roll(case.is_equality, 1), max(slack, 0.0), slack)

    @property
    def probed_sizes(self) -> Array:
        """The typical size of each constraint's sides."""
        sides = np.nan_to_num(abs(self.probed[1:]), posinf=0.0)
        return np.median(np.maximum(sides[0::2], sides[1::2]), axis=1) if len(sides) else np.zeros(0)

    def holding(self, indices: Array, point: Array) -> "Space":
        """Return the space in which the coordinates with these `indices` are also held, at their values in `point`."""
        names = np.array(self.case.model.coordinates)[indices].tolist()
        return Space(self.case, {**self.held, **dict(zip(names, point[indices], strict=True))}, self.slack)

    def inside(self, points: Array) -> Array:
        return np.clip(points.T, self.low, self.high).T

    def graded_cost(self, cost: Array, size: float | None = None) -> Array:
        """A rising function of the cost, on which a step of 0.01 is about 1 %."""
        if not self._cost_sign:
            return np.arcsinh(cost / (size or self._cost_size))
        sign = math.copysign(1.0, self._cost_sign)
        self._crossed |= bool((sign * cost < 0).any())
        return sign * np.log(np.maximum(sign * cost, 1e-300))

    def regraded(self) -> bool:
        """Whether the cost has shown a sign that no probe had. It is graded anew then, and a search must start over."""
        crossed, self._crossed = self._crossed, False
        self._cost_sign = 0 if crossed else self._cost_sign
        return crossed

    def sizes(self, point: Array) -> Array:
        """Around a point, the size of the cost and of each constraint, for those that may change their sign."""
        if self._cost_sign and self._positive.all():
            return np.ones(1 + len(self._positive))
        values = self.case.values(point)
        size = np.fmax(abs(values), self.case.movement(point, values, share=1.0) / 10)
        sizes = np.concatenate([size[:1], np.fmax(size[1::2], size[2::2])])
        return np.where((sizes > 0) & (sizes < np.inf), sizes, 1.0)

    def graded(self, points: Array, sizes: Array) -> Array:
        """For each point, the graded cost and then each constraint's excess, which is positive where it is broken."""
        return self.graded_values(self.case.values_at(points), sizes)

    @np.errstate(all="ignore")
    def graded_values(self, values: Array, sizes: Array) -> Array:
        """Grade the statement's `values`, which have a column for each point. Further rows are graded as costs."""
        end_of_sides = 1 + 2 * len(self._positive)
        larger, smaller = values[1:end_of_sides:2], values[2:end_of_sides:2]
        excess = np.log(np.maximum(smaller, 1e-300)) - np.log(np.maximum(larger, 1e-300))
        if not self._positive.all():
            excess = np.where(self._positive[:, None], excess, np.arcsinh((smaller - larger) / sizes[1:, None]))
        graded = [self.graded_cost(values[:1], sizes[0]), excess - self._slacks[:, None]]
        if len(values) > end_of_sides:
            graded.append(self.graded_cost(values[end_of_sides:], sizes[0]))
        return np.maximum(np.fmin(np.concatenate(graded), _LARGE), -_LARGE)

    @np.errstate(all="ignore")
    def point(self, coordinates: Array) -> Point:
        """By substitution into the statement. A cost that is not finite counts as a violation."""
        values = self.case.values(coordinates)
        violations = self.case.violations(coordinates, values)
        cost = float(values[0])
        violation, constraint, slack = -1.0, "", self.slack
        if self.case.constraints:
            worst = int((violations - self._slacks).argmax())
            violation, constraint = float(violations[worst]), str(self.case.constraints[worst])
            slack = self._slacks[worst]
        if not math.isfinite(cost) and violation <= max(self.slack, 0) + FEASIBLE:
            violation, constraint = math.nan, "a finite objective"
        excess = float(violation - slack)
        penalty = 0.0 if excess <= _NOISE else -PENALTY * math.log1p(-min(excess, 1 - 1e-15))
        merit = float(np.fmin(self.graded_cost(values[0]) + penalty, _LARGE * PENALTY))
        return Point(self.case.choice, coordinates, cost, violation, constraint, excess <= FEASIBLE, merit)


def merits(graded: Array) -> Array:
    return graded[0] + PENALTY * graded[1:].max(axis=0, initial=0.0)
