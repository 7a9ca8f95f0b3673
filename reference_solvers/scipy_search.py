"""SciPy's global methods over the position, on the numerical inner solver."""

from collections.abc import Callable
from functools import partial

from scipy import optimize

from reference_solvers import answers, inner
from reference_solvers.polish import Trace, solve_row
from system_model.instances import Instances
from system_model.solutions import Solutions

Search = Callable[..., None]


def _evolution(trace: Trace, start: float, end: float, effort: int) -> None:
    optimize.differential_evolution(
        lambda population: [trace(x) for x in population[0]],
        [(start, end)],
        popsize=32 * effort,
        maxiter=3 * effort,
        init="sobol",
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=effort,
    )


def _direct(trace: Trace, start: float, end: float, effort: int) -> None:
    # The large eps keeps DIRECT dividing wide cells; the polish does the local work.
    optimize.direct(lambda x: trace(x[0]), [(start, end)], maxfun=80 * effort, eps=1e-3, locally_biased=False)


def _solve(problem: Instances, search: Search) -> Solutions:
    solver = partial(solve_row, merit_along=inner.merit_along, allocate=inner.allocate)
    rows = [partial(solver, explore=partial(search, effort=effort)) for effort in (1, 4)]
    return answers.with_fallback(problem, [partial(answers.row_by_row, solve_row=row) for row in rows])


def solve_evolution(problem: Instances) -> Solutions:
    """`differential_evolution`, seeded."""
    return _solve(problem, _evolution)


def solve_direct(problem: Instances) -> Solutions:
    """`direct`, the deterministic dividing-rectangles method."""
    return _solve(problem, _direct)
