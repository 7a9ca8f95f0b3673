"""The equal-time benchmark for any number of users, power-dependent SI and slots. It has no SIC, and no limits."""

import numpy as np

from closed_form import allocation, extended_allocation
from closed_form.oma import slot_target
from system_model import equations, waveguide
from system_model.instances import Instances
from system_model.units import Array

_MOST_SLOTS = 1024


def defined_for(problem: Instances) -> Array:
    few_slots = ~problem.on_slots | (problem.slots <= _MOST_SLOTS)
    return ~problem.limited & ~problem.ordered_split & ~problem.several_antennas & few_slots


@np.errstate(all="ignore")
def equal_time(problem: Instances, points: int = 81) -> Array:
    """The mean total power when each of K users has 1 / K of the time, at the best slot or point of a uniform grid."""
    users = problem.users
    share = 1 / users.present.sum(axis=0)
    targets = slot_target(users.gamma, share)
    without_sic = problem.changed(sic_residual=0.0)
    steps = np.where(problem.on_slots, problem.slots, points) - 1
    least = np.full(len(problem), np.inf)
    for index in range(int(steps.max()) + 1):
        floors = users.noise / waveguide.one_antenna_gains(problem, problem.length * np.minimum(index / steps, 1))
        costs = extended_allocation.relay_optimum(without_sic, targets, targets * floors).cost
        least = np.fmin(least, share * np.where(targets > 0, costs, 0.0).sum(axis=0))
    return least + equations.total_power(problem, 0.0, allocation.direct_power(problem), 0.0)
