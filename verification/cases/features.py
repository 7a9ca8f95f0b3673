"""What may be asked of a solver beyond the base problem."""

import numpy as np
from numpy.random import Generator

from reference_solvers import grid
from reference_solvers.stretches import reach
from system_model.instances import Instances, PlacedInstances

WITH_LIMITS = "limits"
WITH_ORDERED_SPLIT = "ordered-split"
FEATURES = (WITH_LIMITS, WITH_ORDERED_SPLIT)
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
        x[rows] = grid.solve(problem.take(rows).base_problem(), points=17).x
    return PlacedInstances.of(**problem.columns(), x=x)
