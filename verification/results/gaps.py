"""The arithmetic of gaps."""

import numpy as np

from system_model.instances import Instances
from system_model.solutions import INFEASIBLE, Solutions
from system_model.units import Array


@np.errstate(all="ignore")
def excess(value: Array, reference: Array) -> Array:
    """value / reference - 1, and zero where the two are equal, as when both are zero or infinite."""
    return np.where(value == reference, 0.0, value / reference - 1)


def cost_or_infinity(problem: Instances, answer: Solutions) -> Array:
    return np.where(answer.status == INFEASIBLE, np.inf, problem.cost(answer))


def worse_by(cost: Array, reference: Array) -> Array:
    """As `excess`, but positive for a higher cost whatever the sign of the reference."""
    return excess(cost, reference) * np.where(reference < 0, -1, 1) + 0.0
