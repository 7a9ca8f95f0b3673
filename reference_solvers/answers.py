"""What all references share: how trials are ranked, and the test that an answer must pass to count.

A merit is log(cost) - OFFSET for a feasible trial, hence negative, and the size of the violation
for an infeasible one. A search thus walks into a small feasible region. NaN is a solver failure.
"""

import threading
from collections.abc import Callable, Sequence

import numpy as np

from reference_solvers.resolution import nearest_user
from system_model import equations
from system_model.instances import Instances
from system_model.solutions import FAILED, INFEASIBLE, OPTIMAL, Solutions
from system_model.units import Array, Numbers

OFFSET = 800.0  # above the logarithm of any float
FEASIBILITY = 1e-8
BY_NEWTON = "by_newton"  # a column that is 1 where the answer of CVXPY's program was replaced
# Held around Clarabel's shared solvers, CVXPY's counter of variables, and SciPy's compiled searches.
NOT_THREAD_SAFE = threading.RLock()

Solver = Callable[[Instances], Solutions]
# The merits of some problems, given by their indices, each at its own position.
Merit = Callable[[Array, Array], Array]


def least_direct_power(problem: Instances) -> Array:
    """The direct user's constraint holds P_d alone, so it is met with equality."""
    return problem.gamma_direct * problem.noise_direct / problem.gain_direct


def feed_limit(problem: Instances) -> Array:
    """What the BS limit leaves for P_r, kept positive so that it can divide."""
    return np.maximum(problem.p_bs_max - least_direct_power(problem), 1e-100)


def may_jump(problem: Instances) -> Array:
    """Under both remarks the best position can be the edge of feasibility, where the error is first order in x."""
    return problem.ordered_split & problem.limited


def order_violation(problem: Instances, x: Numbers, strong_user: Numbers) -> Array:
    """Positive where Remark 3 forbids the order; otherwise either order may be used anywhere."""
    if not problem.ordered_split.any():
        return np.zeros(np.broadcast_shapes(np.shape(x), np.shape(strong_user), problem.x1.shape))
    excess = equations.order_excess(problem, x, strong_user) - equations.ORDER_TIE
    return np.where(problem.ordered_split, np.maximum(excess, 0.0), 0.0)


@np.errstate(all="ignore")
def assemble(
    problem: Instances, status: Numbers, x: Numbers, user: Numbers, streams: tuple[Numbers, Numbers], beta: Numbers
) -> Solutions:
    """Answers from the weak and strong streams' powers; one that breaks a raw constraint has failed."""
    on = problem.relay_on
    p_direct = least_direct_power(problem)
    p_feed = np.where(on, streams[0] + streams[1], 0.0)
    beta = np.where(on, beta, 0.0)
    a1, a2 = (np.where(on, power / p_feed, 0.5) for power in equations.weak_and_strong(user, *streams))
    status = np.where(on, status, np.where(p_direct > problem.p_bs_max, INFEASIBLE, OPTIMAL))
    total = equations.total_power(problem, p_feed, p_direct, beta)
    values = {"x": x, "strong_user": user, "p_feed": p_feed, "p_direct": p_direct, "beta": beta, "a1": a1, "a2": a2}
    return substituted(problem, Solutions.of(status, p_total=total, **values))


def substituted(problem: Instances, answer: Solutions) -> Solutions:
    """An answer has failed if it breaks a raw constraint, or lies so far out that the doubles there are too coarse."""
    broken = answer.solved & ~(equations.worst_violation(problem, answer)[0] <= FEASIBILITY)
    broken |= np.spacing(answer.x) > 1e-3 * nearest_user(problem, answer.x)
    return answer.with_status(broken, FAILED) if broken.any() else answer


def best_of_each(owner: Array, merits: Array) -> Array:
    """For each distinct owner, ascending, the index of its best entry. An unknown merit goes first, to fail its row."""
    ranking = np.lexsort((np.nan_to_num(merits, nan=-np.inf), owner))
    return ranking[np.unique(owner[ranking], return_index=True)[1]]


def cheapest(problem: Instances, answers: Sequence[Solutions]) -> Solutions:
    """The best of partial answers, such as one for each order. If one failed, the best is unknown."""
    costs = np.stack([np.fmin(equations.cost(problem, answer), np.inf) for answer in answers])
    failed = np.stack([answer.status == FAILED for answer in answers])
    index = np.where(failed, -1.0, costs).argmin(axis=0)
    return Solutions.join(answers).take(index * len(problem) + np.arange(len(problem)))


def with_fallback(problem: Instances, attempts: Sequence[Solver]) -> Solutions:
    """Give the rows that one attempt fails on to the next. What all fail on stays failed."""
    answer = attempts[0](problem) if len(problem) else Solutions.without_answer(np.zeros(0, int))
    for attempt in attempts[1:]:
        if (rows := np.flatnonzero(answer.status == FAILED)).size:
            answer = answer.updated(rows, attempt(problem.take(rows)))
    return answer


def relay_off(problem: Instances) -> Solutions:
    return assemble(problem, OPTIMAL, 0.0, 1, (0.0, 0.0), 0.0)


def row_by_row(problem: Instances, solve_row: Solver, idle: Solver = relay_off) -> Solutions:
    """Apply a one-row solver; an arithmetic error in it fails that row alone."""

    def guarded(row: Instances) -> Solutions:
        if not row.relay_on[0]:
            return idle(row)
        try:
            with NOT_THREAD_SAFE, np.errstate(all="ignore"):
                return solve_row(row)
        except (ArithmeticError, ValueError):
            return Solutions.without_answer(FAILED)

    return Solutions.join([guarded(problem.take([index])) for index in range(len(problem))])
