"""One instance of a model: which references run on it, and whether they settle its optimum."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reference_solvers.model import own_reference, references, searches
from reference_solvers.model.bounds import bounding
from reference_solvers.model.bounds.bounding import Bound, Bounding
from reference_solvers.model.descent import descended, from_any_start, polished
from reference_solvers.model.range_ends import WIDENED, beyond_the_ranges, out_of_range
from reference_solvers.model.references import CVXPY, EVERY_CHOICE, EVOLUTION, GRID, JOINT, search, space_of
from reference_solvers.model.searched import BOUNDED, SEARCH_HARDER, Searched, agree, size_at
from reference_solvers.model.space import FEASIBLE, Point, Space, best_of
from reference_solvers.model.terms import NoForm
from system_model.model.case import Case
from system_model.model.statement import OBJECTIVE, Model

NOTHING_FOUND = "no reference found a feasible point, which does not prove that there is none"
DISAGREE = f"the references disagree; {SEARCH_HARDER}"
NO_BOUND_ASKED = "no bound was asked for"
FROM_THE_BOUND, WITHOUT_THE_TRACE = "the global solver", "SLSQP without the trace"
OWN, FROM_THE_ANSWER = "the model's own reference", "a descent from the answer"
_FEW_COORDINATES = 16
_MORE_EFFORT, _MORE_EFFORT_IF_LARGE = 6, 2


ONLY_SEARCHES = Bounding(without=NO_BOUND_ASKED)


def as_answer(model: Model, point: Point) -> dict[str, float]:
    """Write a design as an answer, by column."""
    values = {**dict(zip(model.coordinates, point.coordinates.tolist(), strict=True)), **point.choice}
    return {name: values[name] for name in model.decisions} | {OBJECTIVE: model.sign * point.cost + 0.0}


def spaces_of(model: Model, row: Mapping[str, float], held: Mapping[str, float], slack: float = 0.0) -> list[Space]:
    """Make a space for each combination of the listed choices that agrees with the decisions that are `held`."""
    choices = [
        choice for choice in model.every_choice if all(held.get(name, choice[name]) == choice[name] for name in choice)
    ]
    return [Space(Case(model, row, choice), held, slack) for choice in choices]


def _size(spaces: Sequence[Space], point: Point) -> float:
    return size_at(space_of(spaces, point), point)


def _reaching(spaces: Sequence[Space], designs: Mapping[str, Point]) -> list[str]:
    """Name the references whose design is as good as the best one."""
    best = best_of(designs.values())
    size = _size(spaces, best)
    return [name for name, point in designs.items() if agree(point.least_cost, best.least_cost, size)]


def _is_settled(reaching: Sequence[str]) -> bool:
    """Tell whether the references that reach the best value are enough: any two, or one that is exhaustive."""
    return len(reaching) >= 2 or EVERY_CHOICE in reaching or OWN in reaching


def _with_cvxpy(spaces: Sequence[Space], searched: Searched) -> Searched:
    """Let CVXPY solve for the variables at the best design's positions and choices. It must reach the same value."""
    best = searched.best
    space = space_of(spaces, best)
    try:
        confirmed = references.by_cvxpy(space, best)[1]
    except NoForm:
        confirmed = None
    point = confirmed or replace(best, cost=np.nan)
    searched = replace(searched, by_reference={**searched.by_reference, CVXPY: point})
    size = size_at(space, best)
    # CVXPY's accuracy is absolute, so at an optimum of 0 it cannot be expected to come as near as the searches.
    is_short_of_zero = abs(best.cost) < size and point.cost > best.cost
    if agree(point.cost, best.cost, size) or is_short_of_zero:
        return searched
    doubt = "the references disagree: CVXPY does not reach the same value at the best position"
    return replace(searched, doubt=doubt, runner_up=np.inf)


def _by_all_searches(model: Model, spaces: Sequence[Space], earlier: Mapping[str, Point]) -> Searched:
    """Run the searches that the `earlier` designs are not from. Two references must reach the best value."""
    names = references.independent_searches(spaces)
    designs = dict(earlier) | {name: search(name, spaces, model.effort) for name in names if name not in earlier}
    program = without_cvxpy = ""
    if model.is_small:
        try:
            best = best_of(designs.values())
            program = references.by_cvxpy(space_of(spaces, best), best)[0]
        except NoForm as reason:
            without_cvxpy = str(reason)
            names.append(EVOLUTION)
            designs[EVOLUTION] = search(EVOLUTION, spaces, model.effort)
    more_effort = model.effort * (_MORE_EFFORT if model.is_small else _MORE_EFFORT_IF_LARGE)
    for name in names:
        reaching = _reaching(spaces, designs)
        if not _is_settled(reaching) and name not in reaching and name != EVERY_CHOICE:
            designs[name] = best_of([designs[name], search(name, spaces, more_effort)])
    searched = Searched(best_of(designs.values()), designs, program, without_cvxpy)
    reaching = _reaching(spaces, designs)
    if not _is_settled(reaching):
        costs = sorted(point.least_cost for point in designs.values())
        searched = replace(searched, doubt=DISAGREE, runner_up=costs[1])
    return _with_cvxpy(spaces, searched) if program and searched.best.feasible else searched


def _in_wider_ranges(model: Model, spaces: Sequence[Space], searched: Searched) -> Searched:
    """Put variables at 0 where they tend there, and doubt an optimum that improves beyond a variable's range."""
    best = searched.best
    tried = [best]
    if not best.feasible and model.is_small:
        # Any choice may be feasible in wider ranges.
        tried = [searches.joint(space, 1)[0] for space in spaces]
    widened = [beyond_the_ranges(space_of(spaces, point), point) for point in tried]
    best = best_of([*(point for point, _ in widened), best])
    searched = replace(searched, best=best, least_size=_size(spaces, best))
    if not best.feasible:
        doubt = f"{NOTHING_FOUND}; to accept that, set Model(accept_infeasible=True)"
        return replace(searched, doubt="" if model.accept_infeasible else doubt, runner_up=np.inf)
    advice = next((advice for point, advice in widened if point is best and advice), "")
    return replace(searched, doubt=advice, runner_up=np.inf) if advice else searched


def _with_a_bound(spaces: Sequence[Space], searched: Searched, wanted: Bounding) -> Searched:
    bound, best = bounding.bounded(
        spaces, searched.best, wanted, lambda point: _size(spaces, point), references.refined
    )
    if best is searched.best:
        return replace(searched, bound=bound)
    designs = {**searched.by_reference, FROM_THE_BOUND: best}
    searched = replace(searched, best=best, by_reference=designs, least_size=_size(spaces, best), bound=bound)
    if agree(best.cost, min(point.least_cost for name, point in designs.items() if name != FROM_THE_BOUND)):
        return searched
    return replace(searched, doubt=DISAGREE, runner_up=sorted(point.least_cost for point in designs.values())[1])


def _with_an_untraced_descent(model: Model, row: Mapping[str, float], searched: Searched) -> Searched:
    """Descend once on the user's own functions, since the bound and the first search both rest on the trace."""
    case = Case(model, row, searched.best.choice)
    case.uses_trace = False
    space = Space(case, {})
    if len(space.moving) <= _FEW_COORDINATES:
        design = from_any_start(space, np.where(case.is_integer, searched.best.coordinates, case.probes[:, 0]))
    else:
        # Each step takes hundreds of calls, so only the best design's own basin can be afforded.
        start = searched.best.coordinates
        design = descended(space, start, space.moving, elastic=False, precision=1e-9, in_logarithms=False, most_steps=4)
        design = best_of([searched.best, design])
    return with_design(searched, WITHOUT_THE_TRACE, design)


def with_design(searched: Searched, name: str, design: Point) -> Searched:
    """Add the `design` of one more reference. If it beats the bound, the bound is discarded."""
    designs = {**searched.by_reference, name: design}
    bound = searched.bound.unless_beaten(design, searched.least_size)
    best = searched.best
    is_the_same = agree(design.least_cost, best.least_cost, searched.least_size)
    if design.least_cost < best.least_cost and not is_the_same:
        doubt = f"only {name} reached the best value; {SEARCH_HARDER}"
        return replace(searched, best=design, by_reference=designs, bound=bound, doubt=doubt, runner_up=best.least_cost)
    return replace(searched, best=best_of([best, design]), by_reference=designs, bound=bound)


def solved(model: Model, row: Mapping[str, float], wanted: Bounding = ONLY_SEARCHES) -> Searched:
    """Find the optimum of one `row` of the instance table.

    One search runs first. If a bound then meets its design, that settles the optimum. Otherwise two independent
    searches must reach the best value, and CVXPY, where it applies, must have the same value there.
    """
    spaces = spaces_of(model, row, {})
    for space in spaces:
        space.case.require_numbers()
    first = references.independent_searches(spaces)[0]
    design = search(first, spaces, model.effort)
    searched = Searched(design, {first: design}, bound=Bound(note=wanted.without))
    if model.reference and (decisions := own_reference.decisions_of(model, row)):
        searched = with_design(searched, OWN, completed(model, row, decisions, design, FEASIBLE))
    has_tried_all = not spaces[0].moving.size and (model.is_small or first == EVERY_CHOICE)
    if has_tried_all:
        size = _size(spaces, searched.best)
        bound = Bound(design.least_cost, bounding.EVERY_CHOICE).unless_beaten(searched.best, size)
        return replace(searched, bound=bound, least_size=size)
    if not wanted.without:
        searched = _with_a_bound(spaces, _in_wider_ranges(model, spaces, searched), wanted)
        if searched.evidence(wanted.tolerance) == BOUNDED and spaces[0].case.uses_trace and spaces[0].moving.size:
            searched = _with_an_untraced_descent(model, row, searched)
        if searched.evidence(wanted.tolerance) == BOUNDED:
            # Only a bound vouches for this design, so the doubt returns if an answer should beat the bound.
            return replace(searched, doubt=DISAGREE, runner_up=np.inf)
    before = searched
    searched = _in_wider_ranges(model, spaces, _by_all_searches(model, spaces, before.by_reference))
    searched = replace(searched, bound=before.bound.unless_beaten(searched.best, searched.least_size))
    has_improved = not agree(searched.best.least_cost, before.best.least_cost, searched.least_size)
    if has_improved and searched.bound.cost > -np.inf and searched.evidence(wanted.tolerance) != BOUNDED:
        searched = _with_a_bound(spaces, searched, wanted)
    return searched


def _quick_searches(spaces: Sequence[Space]) -> list[str]:
    return [GRID, JOINT] if spaces[0].case.model.is_small else references.independent_searches(spaces)[:1]


def roughly_solved(model: Model, row: Mapping[str, float]) -> Searched:
    """Search one row with little effort. A better design still refutes an answer."""
    spaces = spaces_of(model, row, {})
    name = _quick_searches(spaces)[0]
    best = search(name, spaces, model.effort / 4)
    space = space_of(spaces, best)
    best = beyond_the_ranges(space, best)[0]
    return Searched(best, least_size=size_at(space, best))


def completed(model: Model, row: Mapping[str, float], held: Mapping[str, float], hint: Point, slack: float) -> Point:
    """Find the best design that keeps the decisions that are `held`.

    Args:
        model, row: the instance.
        held: values by column.
        hint: the instance's best design, from which the search starts.
        slack: eases the constraints, but only if nothing is feasible without it.
    """
    if len(held) == len(model.decisions):
        (space,) = spaces_of(model, row, held, slack)
        return space.point(space.low)  # both ends of a held coordinate are its value
    points = []
    for tried_slack in (0.0, slack / 1000, slack):
        spaces = spaces_of(model, row, held, tried_slack)
        points += [searches.descended_from(space, space.point(space.inside(hint.coordinates))) for space in spaces]
        # A point as good as the instance's optimum needs no further search.
        if not (hint.feasible and best_of(points).least_cost <= hint.cost + 1e-9 * abs(hint.cost)):
            points += [search(name, spaces, model.effort) for name in _quick_searches(spaces)]
        best = best_of(points)
        points.append(beyond_the_ranges(space_of(spaces, best), best)[0])
        best = best_of(reversed(points))
        if best.feasible or not best.violation < 10 * slack:
            break
    return best


def from_the_answer(
    model: Model, row: Mapping[str, float], searched: Searched, answer: Point, wanted: Bounding
) -> Searched:
    """Also descend from the `answer` under test. If that gives a better design, seek the bound again around it."""
    space = Space(Case(model, row, answer.choice), {}, widened=WIDENED)
    design = references.refined(space, space.point(answer.coordinates))
    if not design.least_cost < searched.best.least_cost or agree(
        design.cost, searched.best.least_cost, searched.least_size
    ):
        return searched
    improved = replace(with_design(searched, FROM_THE_ANSWER, design), least_size=size_at(space, design))
    if advice := out_of_range(space.case, design.coordinates):
        improved = replace(improved, doubt=f"only {FROM_THE_ANSWER} reached the best value; {advice}")
    if improved.bound.cost > -np.inf and improved.evidence(wanted.tolerance) != BOUNDED:
        return _with_a_bound(spaces_of(model, row, {}), improved, wanted)
    return improved


def eased(model: Model, row: Mapping[str, float], best: Point, slack: float) -> Point:
    """Find the optimum next to `best`, with every constraint eased by the relative `slack`, or tightened."""
    case = Case(model, row, best.choice)
    is_off = case.is_positive & (best.coordinates == 0)
    space = Space(case, dict.fromkeys(np.array(model.coordinates)[is_off].tolist(), 0.0), slack, WIDENED)
    start = space.point(space.inside(best.coordinates))
    placed = polished(space, start, space.inner)
    return best_of([placed, polished(space, placed, space.moving)])
