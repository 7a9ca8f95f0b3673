"""The optimum of any row: by the paper's Algorithm 1, or by our extensions of it."""

from collections.abc import Callable

import numpy as np

from closed_form import algorithm, extended_allocation, extended_position
from closed_form.algorithm import Reasons
from system_model import waveguide
from system_model.instances import Instances
from system_model.solutions import Solutions

Method = Callable[[Instances], tuple[Solutions, Reasons]]
_BLOCK = 2048


def one_antenna(problem: Instances) -> tuple[Solutions, Reasons]:
    """For any number of users, with imperfect SIC, power-dependent SI, slots and limits."""
    answers = []
    reasons = []
    for start in range(0, len(problem), _BLOCK):
        block = problem.take(slice(start, start + _BLOCK))
        x = extended_position.best_position(block)
        answer, blocker = extended_allocation.allocate(block, x, waveguide.one_antenna_gains(block, x))
        answers.append(answer)
        reasons.append(Reasons(extended_position.kind_of(block, x), blocker))
    return Solutions.join(answers), Reasons.join(reasons)


def _several_antennas(problem: Instances) -> tuple[Solutions, Reasons]:
    from closed_form.antennas import designs  # loads Numba

    return designs.solve_with_reasons(problem)


def solve_with_reasons(problem: Instances, paper: Method = algorithm.solve_with_reasons) -> tuple[Solutions, Reasons]:
    if not problem.has_new_columns:
        return paper(problem)
    methods: list[tuple[np.ndarray, Method]] = [
        (~problem.extended, lambda part: paper(part.paper_columns())),
        (problem.extended & ~problem.several_antennas, one_antenna),
        (problem.several_antennas, _several_antennas),
    ]
    chosen = [(np.flatnonzero(mask), method) for mask, method in methods if mask.any()]
    answers, reasons = zip(*(method(problem.take(rows)) for rows, method in chosen), strict=True)
    back = np.argsort(np.concatenate([rows for rows, _ in chosen]))
    return Solutions.join(answers).take(back), Reasons.join(reasons).take(back)


def solve(problem: Instances) -> Solutions:
    return solve_with_reasons(problem)[0]
