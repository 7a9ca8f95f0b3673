"""Positions with fast phases, together with beams."""

import numpy as np
import pytest

from reference_solvers.model import fast_phases, two_scales
from reference_solvers.model.descent import from_any_start
from reference_solvers.model.space import Space
from system_model.model.case import Case
from wipass import Complex, Model, Ordered, Real

WAVELENGTH = 0.01
USERS = np.array([4.0, 21.0])


def fields(x):
    """Return the channels from antennas at x, 3 m high, with a column for each user."""
    distance = np.sqrt((x[:, None] - USERS) ** 2 + 9)
    return np.exp(-2j * np.pi * (distance + 1.4 * x[:, None]) / WAVELENGTH) / distance


def sinr(p, v):
    heard = abs(fields(p.x).conj().T @ v.beams) ** 2
    return np.diag(heard) / (heard.sum(axis=1) - np.diag(heard) + 1)


def space_with(positions):
    model = Model(
        parameters={"target": 100.0},
        positions={"x": positions},
        variables={"beams": Complex(100, shape=(2, 2))},
        minimize=lambda p, v: np.sum(abs(v.beams) ** 2),
        constraints=lambda p, v: {"sinr": (sinr(p, v), p.target)},
    )
    return Space(Case(model, model.constants, {}), {})


def test_a_position_is_fast_only_if_it_turns_a_phase_many_times():
    lengths = fast_phases.distance_per_radian(space_with(Real(0, 30, shape=2)).case)
    assert lengths[:2] == pytest.approx(WAVELENGTH / (2 * np.pi * 2.4), rel=0.01) and np.isinf(lengths[2:]).all()
    assert not two_scales.applies(space_with(Real(0, WAVELENGTH, shape=2)))


def test_frozen_phases_leave_a_smooth_statement_that_is_true_at_their_point():
    case = space_with(Real(0, 30, shape=2)).case
    point = case.probes[:, :1]
    moved = point + np.eye(len(point), 1) * WAVELENGTH / 5
    frozen = fast_phases.with_frozen_phases(case, point[:, 0])
    assert frozen.values_at(point) == pytest.approx(case.values_at(point), rel=1e-9)
    assert frozen.values_at(moved) == pytest.approx(case.values_at(point), rel=0.01)
    assert case.values_at(moved) != pytest.approx(case.values_at(point), rel=0.01)


@pytest.mark.parametrize("positions", [Real(0, 30, shape=2), Ordered(2, 0, 30, spacing=WAVELENGTH / 2)])
def test_the_descent_nearly_reaches_the_power_without_interference(positions):
    space = space_with(positions)
    start = np.concatenate([[9.0, 15.0], space.probes[2:, 0]])
    rng = np.random.default_rng(0)
    design = two_scales.improved(space, two_scales.from_a_start(space, start, rng), 2, rng)
    above_the_users = np.sum(100 / np.sum(abs(fields(USERS)) ** 2, axis=0))
    assert design.feasible and design.cost == pytest.approx(above_the_users, rel=1e-3)


def test_hops_leave_a_poor_peak():
    space = space_with(Real(0, 30, shape=2))
    peak = from_any_start(space, np.concatenate([[4.5, 20.5], space.probes[2:, 0]]))
    design = two_scales.after_hops(space, peak, 0.5, np.random.default_rng(0))
    assert peak.feasible and design.feasible and design.cost < 0.99 * peak.cost
