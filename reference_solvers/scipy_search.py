"""SciPy's global methods over the position, on the numerical inner solver."""

from collections.abc import Callable
from functools import cache, partial

from scipy import optimize
from scipy.stats import qmc

from reference_solvers import answers, both_orders, inner
from reference_solvers.extended import every_order
from reference_solvers.extended import inner as extended_inner
from reference_solvers.line_search import Trace, explored
from system_model.instances import Instances
from system_model.solutions import Solutions
from system_model.units import Array

_TWO_USERS = partial(both_orders.solve, merit=inner.two_user_merit, allocate=inner.allocate)
_EXTENDED = partial(every_order.solve, merit=extended_inner.merit_along, allocate=extended_inner.allocate)


@cache
def _first_population(effort: int) -> Array:
    return qmc.Sobol(1, rng=effort).random(32 * effort)


def _evolution(trace: Trace, start: float, end: float, effort: int) -> None:
    optimize.differential_evolution(
        lambda population: trace.many(population[0]),
        [(start, end)],
        maxiter=3 * effort,
        init=start + (end - start) * _first_population(effort),
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=effort,
    )


def _direct(trace: Trace, start: float, end: float, effort: int) -> None:
    # The large eps keeps DIRECT dividing wide cells; the polish does the local work.
    optimize.direct(lambda x: trace(x[0]), [(start, end)], maxfun=80 * effort, eps=1e-3, locally_biased=False)


def _solve(problem: Instances, over_orders: Callable[..., Solutions], method: Callable[..., None]) -> Solutions:
    searches = [partial(explored, explore=partial(method, effort=effort)) for effort in (1, 4)]
    return answers.with_fallback(problem, [partial(over_orders, search=search) for search in searches])


def solve_evolution(problem: Instances) -> Solutions:
    """`differential_evolution`, seeded."""
    return _solve(problem, _TWO_USERS, _evolution)


def solve_direct(problem: Instances) -> Solutions:
    """`direct`, the deterministic dividing-rectangles method."""
    return _solve(problem, _TWO_USERS, _direct)


def solve_evolution_extended(problem: Instances) -> Solutions:
    return _solve(problem, _EXTENDED, _evolution)


def solve_direct_extended(problem: Instances) -> Solutions:
    return _solve(problem, _EXTENDED, _direct)
