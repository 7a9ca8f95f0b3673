"""The terms of a max-min cost."""

import numpy as np
import pytest

from reference_solvers.model import max_min, optimum
from system_model.model.case import Case
from wipass import Model, Phase, Positive

GAINS = np.array([1.0, 3.0, 10.0, 40.0])


def with_a_budget(**objective):
    return Model(
        parameters={"gain": GAINS},
        variables={"power": Positive(1e-6, 10, shape=4)},
        constraints=lambda p, v: {"budget": (1, v.power.sum())},
        **objective,
    )


def count_of_terms(model):
    case = Case(model, model.constants, {})
    evaluator = max_min.trace_with_cost_terms(case)
    return evaluator and len(evaluator.expression.outputs) - len(case.probed)


@pytest.mark.parametrize(
    ("objective", "count"),
    [
        ({"maximize": lambda p, v: np.min(p.gain * v.power)}, 4),
        ({"maximize": lambda p, v: np.log2(1 + np.min(p.gain * v.power)) / (1 + v.power.sum())}, 4),
        ({"minimize": lambda p, v: np.max(1 / (p.gain * v.power))}, 4),
        ({"minimize": lambda p, v: 1 / np.min(p.gain * v.power)}, 4),
        ({"maximize": lambda p, v: np.minimum(v.power[:2], 2 * v.power[2:]).sum()}, 4),
        ({"maximize": lambda p, v: np.max(p.gain * v.power)}, None),
        ({"maximize": lambda p, v: np.sum(p.gain * v.power)}, None),
        ({"minimize": lambda p, v: np.maximum(v.power[0] - 5, 0) ** 2}, None),
    ],
)
def test_a_cost_is_split_only_where_it_is_the_greatest_of_its_terms(objective, count):
    assert count_of_terms(with_a_budget(**objective)) == count


def test_the_triangle_inequality_of_the_trace_gives_no_terms():
    surface = Model(
        parameters={"size": 1.0},
        variables={"phase": Phase(8)},
        maximize=lambda p, v: abs(np.exp(1j * v.phase).sum()) ** 2,
    )
    assert count_of_terms(surface) is None


def test_each_search_reaches_the_corner_of_a_minimum():
    model = with_a_budget(maximize=lambda p, v: np.min(np.log(1 + p.gain * v.power)))
    searched = optimum.solved(model, model.constants)
    rates = [-design.least_cost for design in searched.by_reference.values()]
    assert not searched.doubt and rates == pytest.approx([np.log(1 + 1 / np.sum(1 / GAINS))] * 2, rel=1e-11)
