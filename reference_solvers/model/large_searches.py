"""The searches for a model that is too large for a grid: many starts, every combination, and a local search."""

import itertools
import math
from collections.abc import Iterator
from functools import partial
from operator import attrgetter

import numpy as np

from reference_solvers.model import all_at_once, combinations, two_scales
from reference_solvers.model.descent import descended, from_any_start, lifted, polished
from reference_solvers.model.space import FEASIBLE, Point, Space, best_of, merits
from system_model.model.case import shortfall
from system_model.model.kinds import Complex, Ordered
from system_model.units import Array

# Every combination is tried up to these counts: of a traced statement, of one that is not, and with a continuous
# problem inside each.
_MOST_COMBINATIONS, _MOST_UNTRACED, _MOST_WITH_CONTINUOUS = 2**21, 2**17, 4096
_MOST_STARTS = 12
_LOCAL_STARTS = 24
_CONTENDERS, _SAMPLED_CHOICES = 16, 8  # the choices on which a rough ranking is tested
_FIRST_CHOICES = 5  # the best of them gives the start for every choice
_CANDIDATES = 4  # the choices that are solved thoroughly
_EACH_DESCENDED = 128  # up to so many choices, each gets a whole descent
_LINE_POINTS = 4096
_SWEPT_POSITIONS = 24  # in all the starts together
_FINALISTS, _FINAL_ROUNDS = 2, 3  # of a search on two scales
_SAME_MERIT = 1e-6
_BY_MERIT = attrgetter("merit")


def _combinations(space: Space) -> int:
    return combinations.count(space.case, space.low, space.high)


def can_try_every_choice(space: Space, cases: int = 1) -> bool:
    """Tell whether there are few enough combinations to try each, in each of so many `cases` of listed choices."""
    if space.moving.size:
        return cases * _combinations(space) <= _MOST_WITH_CONTINUOUS
    return cases * _combinations(space) <= (_MOST_COMBINATIONS if space.case.is_quick else _MOST_UNTRACED)


@np.errstate(all="ignore")
def _ranking(space: Space, points: Array) -> Array:
    """Order points of shape (coordinates, n): the feasible ones by their cost, and then the others by violation."""
    values = space.case.values_at(points)
    larger, smaller = values[1::2], values[2::2]
    # Beside a side of 0, any rounding would be a violation of 100 %.
    violations = shortfall(larger, smaller, np.where((larger == 0) | (smaller == 0), space.probed_sizes[:, None], 0.0))
    excess = np.nan_to_num(violations - space.slack, nan=np.inf)
    broken = np.where(excess > FEASIBLE, excess, 0.0).sum(axis=0) + np.where(np.isfinite(values[0]), 0.0, np.inf)
    return np.lexsort((values[0], broken))


def _every_discrete_choice(space: Space) -> Point:
    finalists = []
    for points in combinations.every(space.case, space.low, space.high, space.probes[:, 0]):
        finalists.append(points[:, _ranking(space, points)[:_CANDIDATES]])
    points = np.hstack(finalists)
    return best_of(space.point(point) for point in points.T[_ranking(space, points)[: 4 * _CANDIDATES]])


def _along_each_position(space: Space, point: Point, effort: float) -> Point:
    """Move each position in turn to the best of many points on its range. SLSQP cannot leave a narrow peak."""
    case = space.case
    count = round(effort**0.5 * _LINE_POINTS / (1 if case.is_quick else 32))
    coordinates = point.coordinates
    sizes = space.sizes(coordinates)
    for width in (1.0, 1 / 100):
        for index in space.positions:
            span = width * (space.high[index] - space.low[index])
            low, high = (
                max(space.low[index], coordinates[index] - span),
                min(space.high[index], coordinates[index] + span),
            )
            points = np.repeat(coordinates[:, None], count + 1, axis=1)
            points[index, 1:] = np.linspace(low, high, count)
            for block in case.model.blocks:
                if isinstance(block.kind, Ordered) and space.is_free[block.coordinates].all():
                    points[block.coordinates].sort(axis=0)
            coordinates = points[:, merits(space.graded(points, sizes)).argmin()]
    moved = space.point(coordinates)
    if not moved.merit < point.merit - _SAME_MERIT:
        return point
    return min(moved, from_any_start(space, coordinates), key=_BY_MERIT)


def _starts(space: Space, rng: np.random.Generator) -> Iterator[Array]:
    """Yield random points without end. The second and the fourth are corners of the ranges."""
    case = space.case
    for number in itertools.count():
        shares = rng.random((len(case.low), 1))
        if number in (1, 3):
            shares = np.where(case.is_signed[:, None], shares, shares.round())
        start = case.spread(shares)[:, 0]
        for block in case.model.blocks:
            if isinstance(block.kind, Complex):
                # The magnitude that the user gave is often generous.
                start[block.coordinates] *= 10 ** rng.uniform(-2, 0)
        yield space.inside(start)


def _descent(space: Space, start: Array, rng: np.random.Generator) -> Point:
    """Descend by the method that suits the positions."""
    return two_scales.from_a_start(space, start, rng) if two_scales.applies(space) else from_any_start(space, start)


def _many_starts(space: Space, effort: float, rng: np.random.Generator, least_starts: int) -> Point:
    """Descend from random starts. While all of them end alike, a few suffice."""
    ends: list[Point] = []
    for start in _starts(space, rng):
        ends.append(_descent(space, start, rng))
        end_alike = np.ptp([point.merit for point in ends]) < _SAME_MERIT
        if len(ends) >= effort * (least_starts if end_alike else _MOST_STARTS):
            break
    if two_scales.applies(space):
        for end in sorted(ends, key=_BY_MERIT)[:_FINALISTS]:
            swept = _along_each_position(space, end, effort)
            ends.append(two_scales.improved(space, swept, math.ceil(effort * _FINAL_ROUNDS), rng))
        ends.append(two_scales.after_hops(space, min(ends, key=_BY_MERIT), effort, rng))
    elif space.positions.size:
        count = max(round(effort * _SWEPT_POSITIONS / len(space.positions)), 1)
        ends += [_along_each_position(space, end, effort) for end in sorted(ends, key=_BY_MERIT)[:count]]
    return _finished(space, ends)


def _finished(space: Space, points: list[Point]) -> Point:
    """Polish the most promising of the `points`, and return the best."""
    return best_of([polished(space, min(points, key=_BY_MERIT), space.moving), *points])


def _switched_on(space: Space, point: Array) -> Array:
    """Raise the positive variables that are nearly off, since other integer choices may need them."""
    raised = lifted(space, point) if space.variables.size else point.copy()
    for block in space.case.model.blocks:
        at = block.coordinates
        if space.case.is_positive[at.start] and block.layout.shape:
            raised[at] = np.maximum(raised[at], raised[at].mean() / 2)
    return space.inside(raised)


def _rough_optima(space: Space, points: Array) -> list[Point]:
    """Solve roughly for the continuous decisions at the integer choices of each point, from the point's own values."""
    return [
        descended(space, point, space.moving, elastic=False, precision=1e-5, in_logarithms=False, most_steps=40)
        for point in points.T
    ]


def _rough_merit(space: Space, point: Point) -> float:
    """Rank a rough optimum. The small violation that it is left with gains about as much as it is."""
    excess = point.violation - space.slack
    return float(space.graded_cost(np.array(point.cost))) + max(excess, 0.0) if excess < 1e-3 else point.merit


def _optima_of_the_contenders(space: Space, points: Array, effort: float) -> list[Point]:
    """Rank all choices roughly, and descend from each one that could be the best, given the ranking's own errors.

    Those errors are measured on the first choices and on a sample of the others. They are tiny for a concave rate. For
    beams at a high SINR they are so large that nearly every choice gets its descent.
    """
    scores = all_at_once.rough_costs(space, points)
    order = np.argsort(scores, kind="stable")

    def optimum_at(choice: int) -> Point:
        return from_any_start(space, points[:, choice])

    leaders = round(_CONTENDERS * effort)
    sample = np.geomspace(leaders + 1, len(order), _SAMPLED_CHOICES).astype(int) - 1
    optima = {choice: optimum_at(choice) for choice in np.union1d(order[:leaders], order[sample])}
    errors = [abs(scores[choice] - point.merit) for choice, point in optima.items() if point.feasible]
    limit = min(point.merit for point in optima.values()) + 2 * max(errors, default=np.inf)
    others = [choice for choice in order if scores[choice] <= limit and choice not in optima]
    return [*optima.values(), *map(optimum_at, others)]


def _every_mixed_choice(space: Space, effort: float, rng: np.random.Generator) -> Point:
    (points,) = combinations.every(space.case, space.low, space.high, next(_starts(space, rng)))
    points = combinations.allowed(space.case, points, space.slack)
    # The variables of one poor choice can be so large that they are a bad start for all the others.
    some_optima = []
    for start in itertools.islice(_starts(space, rng), _FIRST_CHOICES):
        start[space.integers] = points[space.integers, rng.integers(points.shape[1])]
        some_optima.append(from_any_start(space, start))
    best_start = _switched_on(space, min(some_optima, key=_BY_MERIT).coordinates)
    points[space.moving] = best_start[space.moving, None]
    if points.shape[1] <= _EACH_DESCENDED * effort:
        ranked = sorted((from_any_start(space, point) for point in points.T), key=_BY_MERIT)
    elif space.case.is_quick:
        ranked = sorted(_optima_of_the_contenders(space, points, effort), key=_BY_MERIT)
    else:
        ranked = sorted(_rough_optima(space, points), key=partial(_rough_merit, space))
    return _among_choices(space, ranked[: math.ceil(_CANDIDATES * effort**0.5)], rng)


def _among_choices(space: Space, candidates: list[Point], rng: np.random.Generator) -> Point:
    """Solve thoroughly at the integer choices of each candidate."""
    points = []
    for candidate in candidates:
        fixed = space.holding(space.integers, candidate.coordinates)
        starts = [candidate.coordinates, next(_starts(fixed, rng))]
        points.append(_finished(fixed, [candidate, *(_descent(fixed, start, rng) for start in starts)]))
    return best_of(points)


def _discrete_descent(space: Space, point: Array) -> Array:
    """Take the best neighbour, until none is better."""
    for _ in range(10_000):
        points = np.column_stack([point, combinations.neighbours(space.case, space.low, space.high, point)])
        best = _ranking(space, points)[0]
        if best == 0:
            break
        point = points[:, best]
    return point


def _mixed_descent(space: Space, start: Array) -> Point:
    """Take the first neighbour that is better with its own continuous decisions, until none is."""
    best = from_any_start(space, start, precision=1e-6)
    while True:
        points = combinations.neighbours(space.case, space.low, space.high, _switched_on(space, best.coordinates))
        order = np.argsort(merits(space.graded(points, space.sizes(best.coordinates))), kind="stable")
        tried = (_rough_optima(space, points[:, [column]])[0] for column in order[: 4 * len(space.integers)])
        better = next((point for point in tried if _rough_merit(space, point) < _rough_merit(space, best) - 1e-4), None)
        if better is None:
            return best
        best = better


def _local_search(space: Space, effort: float, rng: np.random.Generator) -> Point:
    starts = _starts(space, rng)
    if space.moving.size:
        ends = [_mixed_descent(space, next(starts)) for _ in range(max(round(2 * effort), 1))]
        return _among_choices(space, sorted(ends, key=_BY_MERIT)[:_CANDIDATES], rng)
    count = max(round(effort * _LOCAL_STARTS / (1 if space.case.is_quick else 4)), 1)
    return best_of(space.point(_discrete_descent(space, next(starts))) for _ in range(count))


def search(space: Space, effort: float, seed: int, exhaustive: bool, least_starts: int) -> Point:
    """Search one case of a large model.

    Args:
        space: what may move.
        effort: multiplies the starts.
        seed: searches with different seeds share no start.
        exhaustive: whether to try every combination of the integer choices. Otherwise they are searched locally.
        least_starts: of a continuous search, at an effort of 1.
    """
    rng = np.random.default_rng([seed, round(effort)])
    if not space.integers.size:
        return _many_starts(space, effort, rng, least_starts) if space.moving.size else space.point(space.probes[:, 0])
    if not exhaustive:
        return _local_search(space, effort, rng)
    return _every_mixed_choice(space, effort, rng) if space.moving.size else _every_discrete_choice(space)
