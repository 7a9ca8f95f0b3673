"""What may be asked of a solver beyond the base problem."""

import numpy as np
from numpy.random import Generator

from reference_solvers import grid
from reference_solvers.stretches import reach
from system_model.instances import Instances, PlacedInstances

WITH_LIMITS = "limits"
WITH_ORDERED_SPLIT = "ordered-split"
WITH_USERS = "users"
WITH_SIC_RESIDUAL = "sic-residual"
WITH_SI_RATIO = "si-ratio"
WITH_SLOTS = "slots"
WITH_ANTENNAS = "antennas"
ONE_ANTENNA = (WITH_USERS, WITH_SIC_RESIDUAL, WITH_SI_RATIO, WITH_SLOTS)
BEYOND_THE_PAPER = (*ONE_ANTENNA, WITH_ANTENNAS)
FEATURES = (WITH_LIMITS, WITH_ORDERED_SPLIT, *BEYOND_THE_PAPER)
# A scheme, not a `--with` option; it gives the generators one more column to vary.
FIXED_POSITION = "fixed-position"


def placed(rng: Generator, problem: Instances) -> PlacedInstances:
    """With a position for each: anywhere, at the input, at the end or over user 1; under limits, mostly the best."""
    n = len(problem)
    end = np.minimum(problem.length, reach(problem) + problem.height)
    places = [rng.uniform(0, end), np.zeros(n), end, np.clip(problem.x1, 0, end)]
    x = np.choose(rng.choice(len(places), n, p=[0.7, 0.1, 0.1, 0.1]), places)
    # Limits lie around what the best position needs, and would leave little else feasible.
    if (rows := np.flatnonzero(problem.limited & (rng.random(n) < 0.8))).size:
        x[rows] = grid.rough_optimum(problem.take(rows).base_problem()).x
    return PlacedInstances.of(**problem.columns(), x=x)
