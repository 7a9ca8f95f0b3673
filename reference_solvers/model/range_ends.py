"""A best point on the end of a variable's range: whether the variable belongs at 0, or the range is too narrow."""

from dataclasses import replace

import numpy as np

from reference_solvers.model import searches
from reference_solvers.model.descent import polished
from reference_solvers.model.searched import SEARCH_HARDER, agree, size_at
from reference_solvers.model.space import Point, Space, best_of
from system_model.model.case import Case

WIDENED = 1e12
_JUST_ABOVE_ZERO = 1 / WIDENED  # of a range's low end
_ON_THE_END = 1.01  # a variable within this factor of an end of its range


def with_zeros(space: Space, point: Point) -> Point:
    """Put the variables on their ranges' low ends at 0, if that changes the optimum, as it does one of 0."""
    on_low_end = point.coordinates[space.variables] < _ON_THE_END * space.low[space.variables]
    if not (point.feasible and on_low_end.any()):
        return point
    at_zero = _at_zero(space, point, space.variables[on_low_end])
    return point if agree(at_zero.cost, point.cost) else at_zero


def _at_zero(space: Space, point: Point, edges: np.ndarray) -> Point:
    """The point with the variables on these lower `edges` at 0, where that is no worse."""
    best = point
    model = space.case.model
    one_by_one = list(edges[:, None])
    groups = [edges] if len(edges) > 1 else []
    # With many variables, a search for each would take too long.
    groups += one_by_one if model.is_small or len(edges) == 1 else []
    for chosen in groups:
        is_off = space.case.is_positive & (best.coordinates <= _JUST_ABOVE_ZERO * space.case.low)
        at_zero = np.union1d(chosen, np.flatnonzero(is_off))
        start = best.coordinates.copy()
        start[at_zero] = 0.0
        if np.isnan(space.case.values(start)).any():
            # A rate such as t log(1 + p / t) has only a limit at 0.
            start[at_zero] = _JUST_ABOVE_ZERO * space.case.low[at_zero]
        held = space.holding(at_zero, start)
        # The other variables may then take what these had.
        there = polished(held, held.point(held.inside(start)), held.inner)
        best = best_of([replace(there, merit=best.merit), best])
    return best


def beyond_the_ranges(space: Space, best: Point) -> tuple[Point, str]:
    """The best point, with a variable at 0 if it tends there; or a better one in wider ranges, and what to widen.

    A variable may lie on the edge of its range without harm, if a constraint holds it there or it does not matter.
    """
    variables = space.variables
    on_low_end = best.coordinates[variables] < _ON_THE_END * space.low[variables]
    on_high_end = _ON_THE_END * best.coordinates[variables] > space.high[variables]
    if not variables.size or (best.feasible and not (on_low_end | on_high_end).any()):
        return best, ""
    wide = Space(space.case, space.held, space.slack, WIDENED)
    start = wide.point(best.coordinates)
    outside = searches.descended_from(wide, start) if space.case.model.is_small else polished(wide, start, wide.moving)
    inside = _at_zero(space, best, variables[on_low_end])
    no_better = agree(inside.least_cost, outside.cost, size_at(space, inside))
    if best_of([inside, outside]) is inside or not outside.feasible or no_better:
        return inside, ""
    if not (names := out_of_range(space.case, outside.coordinates)):
        return outside, f"the references disagree; {SEARCH_HARDER}"
    return outside, f"the optimum lies on or beyond the edge of a search range; {names}"


def out_of_range(case: Case, coordinates: np.ndarray) -> str:
    """Which ranges of variables would have to be widened to hold the point, as advice."""
    advice = []
    for block in case.model.blocks:
        at = block.coordinates
        if case.is_positive[at.start]:
            values = coordinates[at]
            if (values > case.high[at]).any():
                advice.append(f"{block.layout.name} upward")
            elif ((values > _JUST_ABOVE_ZERO * case.low[at]) & (values < case.low[at])).any():
                advice.append(f"{block.layout.name} downward")
    return f"widen the range of {' and of '.join(advice)}, or state that limit as a constraint" if advice else ""
