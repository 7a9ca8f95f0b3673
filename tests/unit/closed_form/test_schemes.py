import numpy as np
import pytest
from scipy.optimize import differential_evolution

from closed_form.paper import direct, oma, relays
from reference_solvers.paper import pairs
from system_model.paper.setup import Setup


def test_the_group_beam_is_the_papers_eigenvector():
    users = np.random.default_rng(0).normal(size=(1, 3, 5, 2)) @ [1, 1j]
    h1, h2, hd = users[0]
    away = np.eye(5) - np.outer(hd, hd.conj()) / np.vdot(hd, hd)
    expected = np.linalg.eigh(away @ (np.outer(h1, h1.conj()) + np.outer(h2, h2.conj())) @ away)[1][:, -1]
    assert abs(np.vdot(expected, direct.beams(users)[0][0])) == pytest.approx(1)


def test_array_circuit_power():
    setup = Setup(p_lna=0.02, p_baseband=0.3, relay_rf_chains=1)
    assert relays.array_circuit_power(setup) == pytest.approx(0.1 + 16 * 0.02 + 0.1 + 16 * 0.01 + 0.3)


@pytest.mark.parametrize("gamma", [0.1, 100])
def test_more_freedom_never_costs_more(stress, gamma):
    problem = stress(200, "paper").changed(gamma1=gamma, gamma2=gamma)
    chain = [oma.equal_time(problem), oma.exact_position(problem), oma.optimized_shares(problem)]
    totals = np.array([schedule.p_total for schedule in (*chain, oma.position_per_turn(problem, True))])
    assert (np.diff(totals, axis=0) <= 1e-9 * totals[1:]).all()
    assert (oma.position_per_turn(problem).p_total <= totals[1] * (1 + 1e-12)).all()


@pytest.mark.parametrize("row", range(3))
def test_optimized_shares_match_a_global_search(stress, row):
    problem = stress(3, "paper").take([row]).changed(gamma_direct=0, pc_bs=0, pc_relay=0)

    def cost(points):
        x, share = points
        first, second = (
            problem.changed(gamma1=g1, gamma2=g2)
            for g1, g2 in ((101 ** (1 / share) - 1, 0), (0, 101 ** (1 / (1 - share)) - 1))
        )
        slots = [pairs.least_cost(slot, x, user) for user, slot in enumerate((first, second), 1)]
        return share * slots[0] + (1 - share) * slots[1]

    best = differential_evolution(
        cost, [(0, 30), (0.2, 0.8)], rng=0, tol=1e-8, vectorized=True, updating="deferred", polish=False
    )
    assert oma.optimized_shares(problem).p_total[0] == pytest.approx(best.fun, rel=1e-4)
