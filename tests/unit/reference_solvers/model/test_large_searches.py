"""The searches of a large model."""

import numpy as np
import pytest

from reference_solvers.model import all_at_once, optimum, references
from wipass import Integer, Model, Positive


def test_a_wrong_ranking_of_the_choices_does_not_hide_the_best_one(monkeypatch):
    model = Model(
        parameters={"best": 37.0},
        choices={"count": Integer(0, 199)},
        variables={"power": Positive(1e-3, 1e6, shape=1)},
        minimize=lambda p, v: v.power[0],
        constraints=lambda p, v: {"target": (v.power[0], 1 + (p.count - p.best) ** 2)},
    )
    rough_costs = all_at_once.rough_costs
    monkeypatch.setattr(all_at_once, "rough_costs", lambda *arguments: np.roll(rough_costs(*arguments), 90))
    best = references.search(references.EVERY_CHOICE, optimum.spaces_of(model, model.constants, {}), 1)
    assert best.least_cost == pytest.approx(1)
