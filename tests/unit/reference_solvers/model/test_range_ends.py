"""Variables on the ends of their ranges."""

import numpy as np
import pytest

from reference_solvers.model import optimum
from wipass import Model, Positive


def test_a_time_goes_to_0_where_the_rate_has_only_a_limit():
    model = Model(
        parameters={"weight": np.array([1.0, 0.0, 0.0])},
        variables={"time": Positive(1e-4, 1, shape=3)},
        maximize=lambda p, v: np.sum(p.weight * v.time * np.log(1 + 5 / v.time)),
        constraints=lambda p, v: {"frame": (1, v.time.sum())},
    )
    searched = optimum.solved(model, model.constants)
    assert not searched.doubt and -searched.best.least_cost == pytest.approx(np.log(6), rel=1e-9)
