"""Positions that turn a channel's phase thousands of times over their range, while beams must follow that phase.

Such a position acts on two scales. Over metres it sets the channels' sizes, and over millimetres their phases. A search
must treat the two apart, so this module finds the phases in the traced statement.
"""

import copy
from functools import lru_cache

import numpy as np

from system_model.model.case import Case
from system_model.model.trace.evaluation import Evaluator
from system_model.model.trace.expression import Operation, Step
from system_model.units import Array

_FAST = 100.0  # radians over a position's range
_STEP = 1e-7  # of that range


def _angles(trace: Evaluator) -> list[int]:
    """Return the steps of which a sine or a cosine is taken."""
    steps = trace.expression.steps
    return sorted({step.arguments[0] for step in steps if step.operation in (Operation.SIN, Operation.COS)})


@lru_cache(maxsize=4)
def distance_per_radian(case: Case) -> Array:
    """Return for each coordinate the distance over which it turns a phase by 1 radian.

    That is infinite for all but the fast positions. It is also infinite if there is no variable to follow a phase.
    """
    lengths = np.full(len(case.low), np.inf)
    has_beams_or_phases = case.is_signed.any()
    trace = case.trace_for_searches
    if trace is None or not has_beams_or_phases:
        return lengths
    angles = _angles(trace)
    at_probes = trace.steps_at(case.probes)[angles]
    for index in np.flatnonzero(case.is_position):
        moved = case.probes.copy()
        span = case.high[index] - case.low[index]
        moved[index] += _STEP * span
        changes = np.nan_to_num(abs(trace.steps_at(moved)[angles] - at_probes), posinf=0.0)
        radians = changes.max(initial=0.0) / _STEP
        if radians > _FAST:
            lengths[index] = span / radians
    return lengths


def with_frozen_phases(case: Case, point: Array) -> Case:
    """Return a case in whose trace the fast positions move only the sizes. The phases keep the positions of `point`."""
    assert isinstance(case.trace, Evaluator)
    expression = case.trace.expression
    is_fast = np.isfinite(distance_per_radian(case))
    # The steps are recorded twice. The first copy has the fast positions as constants, and gives the angles.
    frozen = []
    for step in expression.steps:
        if step.operation is Operation.COORDINATE and is_fast[int(step.numbers[0])]:
            frozen.append(Step(Operation.SUM, numbers=(float(point[int(step.numbers[0])]),)))
        else:
            frozen.append(step)
    offset = len(frozen)
    moving = []
    for step in expression.steps:
        is_periodic = step.operation in (Operation.SIN, Operation.COS)
        arguments = step.arguments if is_periodic else tuple(offset + argument for argument in step.arguments)
        moving.append(step._replace(arguments=arguments))
    outputs = tuple(offset + output for output in expression.outputs)
    changed = copy.copy(case)
    changed.trace = Evaluator(expression._replace(steps=(*frozen, *moving), outputs=outputs).pruned())
    return changed
