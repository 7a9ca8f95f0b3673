"""A search over the position for the paper's two users, in each decoding order."""

from collections.abc import Callable

import numpy as np

from reference_solvers import answers
from reference_solvers.line_search import Intervals, Search
from reference_solvers.stretches import stretches
from system_model.instances import Instances
from system_model.solutions import FAILED, Solutions
from system_model.units import Array

MeritInOrder = Callable[[Instances, int], answers.Merit]
Allocate = Callable[[Instances, Array, int], Solutions]
_BLOCK = 500


def _in_order(
    problem: Instances, user: int, search: Search, merit: MeritInOrder, allocate: Allocate, uniform: bool
) -> Solutions:
    owner, start, end = stretches(problem, user, uniform)
    position = np.zeros(len(problem))
    if not len(owner):
        return allocate(problem, position, user)
    x, value = search(merit(problem, user), Intervals(problem, owner, start, end, answers.may_jump(problem)[owner]))
    best = answers.best_of_each(owner, value)
    position[owner[best]] = np.clip(x, start, end)[best]
    answer = allocate(problem, position, user)
    unknown = owner[np.isnan(value) & problem.relay_on[owner]]
    return answer.updated(unknown, Solutions.without_answer(FAILED)) if unknown.size else answer


@np.errstate(all="ignore")
def solve(
    problem: Instances, search: Search, merit: MeritInOrder, allocate: Allocate, uniform: bool = False
) -> Solutions:
    blocks = [problem.take(slice(start, start + _BLOCK)) for start in range(0, len(problem), _BLOCK)]
    return Solutions.join(
        [answers.cheapest(b, [_in_order(b, user, search, merit, allocate, uniform) for user in (1, 2)]) for b in blocks]
    )
