"""The combinations of a model's integer choices."""

import math

import pytest

from reference_solvers.model import combinations, optimum
from wipass import Binary, Equal, Model, Positive


@pytest.mark.parametrize(
    ("constraint", "count"),
    [
        (lambda p, v: Equal(p.on.sum(), 4), math.comb(8, 4)),
        (lambda p, v: (0.3 - 0.1 * p.on.sum(), 0), sum(math.comb(8, on) for on in range(4))),
        (lambda p, v: (v.power[0], 100 * p.on.sum()), 256),
        (lambda p, v: (p.on.sum(), 9), 1),
    ],
)
def test_only_choices_that_break_a_constraint_by_themselves_are_dropped(constraint, count):
    model = Model(
        parameters={"price": 1.0},
        choices={"on": Binary(8)},
        variables={"power": Positive(1e-3, 1e3, shape=1)},
        minimize=lambda p, v: v.power[0],
        constraints=lambda p, v: {"limit": constraint(p, v)},
    )
    (space,) = optimum.spaces_of(model, model.constants, {})
    (points,) = combinations.every(space.case, space.low, space.high, space.probes[:, 0])
    assert combinations.allowed(space.case, points, 0.0).shape[1] == count
