"""The gallery's entries give the numbers that are known for their problems."""

import re
from functools import cache

import cvxpy as cp
import numpy as np
import pytest

import wipass
from reference_solvers.model import optimum
from system_model.model.case import Case
from wipass.gallery_entries import entry_named


@cache
def names_in(name, sizes=""):
    """Run an entry's file. `sizes` is a line such as "USERS = 3", which replaces the file's own."""
    entry = entry_named(name)
    text = entry.text
    if sizes:
        text, changes = re.subn(rf"(?m)^{sizes.partition('=')[0]}=.*$", sizes, text)
        assert changes == 1
    names = {"__name__": "entry"}
    exec(compile(text, entry.path, "exec"), names)
    return names


def row_of(model, parameters):
    row = dict(model.constants)
    for layout in model.parameter_layouts:
        row |= layout.by_column(parameters[layout.name]) if layout.name in parameters else {}
    return row


def objective_of(model, row, design):
    columns = {}
    for name, layout in model.decision_layouts.items():
        columns |= layout.by_column(design[name])
    case = Case(model, row, {name: columns[name] for name in model.listed_choices})
    return model.sign * case.values(np.array([columns[name] for name in model.coordinates]))[0]


def answered(entry, answer, sizes="", **parameters):
    """Return an answer with the objective that the entry's statement gives for it."""
    model = names_in(entry, sizes)["model"]
    row = row_of(model, parameters)
    design = names_in(entry, sizes)[answer](model.parameters_of(row))
    return design | {"objective": objective_of(model, row, design)}


def searched(entry, sizes="", **parameters):
    """Return the references' best design, by column."""
    model = names_in(entry, sizes)["model"]
    return optimum.as_answer(model, optimum.solved(model, row_of(model, parameters)).best)


def in_db(ratio):
    return 10 * np.log10(ratio)


def test_max_min_rate():
    answer = answered("max-min-rate", "lemma_1", "USERS = 3", user_x=[-10, 5, 8], user_y=[1, -4, 2], budget=0.1)
    assert answer["x"] == 1 and 1e3 * answer["power"] == pytest.approx([55.983, 17.521, 26.496], abs=1e-3)
    assert answer["objective"] == pytest.approx(1.913975, abs=1e-6)


def test_throughput_with_floors():
    users = {"user_x": np.array([0, 10]), "user_y": np.array([0, 5]), "floor": 3}
    answer = answered("throughput-with-floors", "best_root", **users)
    assert (answer["x"], answer["objective"]) == pytest.approx((0.7380, 9.28281), abs=1e-4)
    entry = names_in("throughput-with-floors")
    assert entry["best_root"](users | {"budget": 0.07158}) == {"status": "infeasible"}
    assert "x" in entry["best_root"](users | {"budget": 0.07160})
    at_55_mw = searched("throughput-with-floors", **users, budget=0.055)
    assert (at_55_mw["x"], at_55_mw["objective"]) == pytest.approx((4.545, 6.0911), abs=1e-3)


def test_noma_least_power():
    answer = answered("noma-least-power", "lemmas_5_and_6", user_x=[-5, 10], user_y=[1, 4], rate=2)
    design = (answer["x"], 1e3 * answer["strong_power"], 1e3 * answer["weak_power"])
    assert design == pytest.approx((-3.21196, 0.115987, 2.494904), abs=1e-5)


def test_aligned_phases():
    user = {"user_x": 1, "user_y": 2, "rho": 1e10}
    answer = answered("aligned-phases", "whole_cycles", **user)
    bound = names_in("aligned-phases")["upper_bound"](user)["objective"]
    assert answer["x"] == pytest.approx([1.0036865, 1.0113282, 1.0189584], abs=1e-7)
    assert np.log2([1 + answer["objective"], 1 + bound]) == pytest.approx([10.713012, 10.713030], abs=1e-6)
    assert 1 - answer["objective"] / bound == pytest.approx(1.3e-5, abs=5e-7)


def test_two_waveguides():
    answer = answered("two-waveguides", "algorithm_1", user_x=[0, 0], y1=2, y2=-1, rho=1e10)
    assert np.log2(1 + answer["objective"]) == pytest.approx(6.3602, abs=2e-4)
    at_the_users = names_in("two-waveguides")["channels"](np.zeros(2), np.zeros(2), 2, -1)
    bound = 1e10 * np.sum(abs(at_the_users) ** 2, axis=1).min()
    assert np.log2(1 + bound) == pytest.approx(8.1552, abs=1e-4)


def test_directional_antenna():
    user = {"user_y": 10, "offset_squared": 9}
    answer, best = answered("directional-antenna", "equation_28", **user), searched("directional-antenna", **user)
    assert (answer["y"], best["y"]) == pytest.approx((1.900, 7.081), abs=1e-3)
    assert in_db(best["objective"] / answer["objective"]) == pytest.approx(3.85, abs=5e-3)
    assert searched("directional-antenna", **user, loss=0.2993)["y"] == pytest.approx(9.556, abs=1e-3)


@pytest.mark.parametrize(
    ("answer", "slots", "gain"),
    [
        ("every_pattern", [[3, 4, 7, 8, 9, 10, 11], [3, 5, 6, 8, 9, 10]], pytest.approx(0.181331, abs=1e-6)),
        ("matching", [[1, 2, 6, 12], [1, 2, 4, 7, 11, 12]], pytest.approx(0.1067, abs=1e-4)),
    ],
)
def test_antenna_switching(answer, slots, gain):
    design = answered("antenna-switching", answer, user_x=9, user_y=12, snr=100)
    assert [(np.flatnonzero(switches) + 1).tolist() for switches in design["on"]] == slots
    assert 100 * names_in("antenna-switching")["NOISE_OVER_GAIN"] / design["objective"] == gain


def test_surface_size():
    answer = answered("surface-size", "closed_form", rate=8)
    assert (answer["elements"], answer["objective"]) == pytest.approx((46.51, 621.625), abs=5e-3)
    sizes = [round(answered("surface-size", "closed_form", rate=rate)["elements"]) for rate in (4, 6, 10)]
    assert sizes == [0, 18, 91]


def test_surface_size_without_the_authors_correction():
    entry = names_in("surface-size")
    design = entry["closed_form"]({"rate": 8, "efficiency": 1})
    total = objective_of(entry["model"], row_of(entry["model"], {"rate": 8}), design)
    assert (design["elements"], total) == pytest.approx((30.91, 654.674), abs=5e-3)


def test_sum_rate_beams():
    two_users = {"sizes": "USERS, ANTENNAS = 2, 2", "h": np.array([[1, 0.5j], [0.5, 1]]), "budget": 10}
    designs = [answered("sum-rate-beams", name, **two_users) for name in ("maximum_ratio", "zero_forcing", "mmse")]
    designs.append(searched("sum-rate-beams", **two_users))
    assert [design["objective"] for design in designs] == pytest.approx([3.24898, 4.78463, 4.90193, 4.93240], abs=1e-5)


def test_binary_offloading():
    first_row = [0.8503830, 3.0579546, 2.2405480, 0.5438564, 0.6129093]
    first_row += [1.2537219, 3.1600742, 2.1984559, 0.1554499, 3.8808623]
    answer = names_in("binary-offloading")["coordinate_descent"]({"h": 1e-6 * np.array(first_row)})
    uploading = np.flatnonzero(answer["uploads"])
    assert (uploading + 1).tolist() == [2, 7, 8, 10]
    times = [answer["charging"], *answer["times"][uploading]]
    assert times == pytest.approx([0.671031, 0.085349, 0.062042, 0.044113, 0.137465], abs=5e-4)
    assert answer["objective"] == pytest.approx(1_510_816.99, rel=2e-7)


UNEQUAL = np.array([1, 2, 3]) / 6


@pytest.mark.parametrize(
    ("weights", "energies"),
    [(np.full(3, 1 / 3), [18.57, 29.44, 45.27, 68.29, 101.79]), (UNEQUAL, [19.98, 32.26, 50.48, 77.47, 117.38])],
)
def test_hybrid_noma_offloading(weights, energies):
    answers = [answered("hybrid-noma-offloading", "corollary_2", nats=n, weights=weights) for n in range(8, 17, 2)]
    assert [answer["objective"] for answer in answers] == pytest.approx(energies, abs=0.01)


def test_hybrid_noma_offloading_with_unequal_weights_has_a_better_design():
    best = searched("hybrid-noma-offloading", nats=10, weights=UNEQUAL)
    assert (best["objective"], best["slots_0"]) == pytest.approx((30.80, 2.2335), abs=5e-3)


@pytest.mark.parametrize(
    ("groups", "size", "variance"), [(4, 1, 0.905), (5, 1, 0.8264), (8, 1, 0.735), (10, 2, 0.385), (3, 2, 0.729167)]
)
def test_movable_sensors(groups, size, variance):
    sizes = f"GROUPS, GROUP_SIZE = {groups}, {size}"
    answer = answered("movable-sensors", "proposition_1", sizes, length=2, spacing=0.1)
    assert answer["objective"] == pytest.approx(variance, abs=1e-6)


def test_movable_sensors_beside_a_uniform_array():
    answer = answered("movable-sensors", "proposition_1", length=2, spacing=0.1)
    assert in_db(answer["objective"] / np.var(0.1 * np.arange(20))) == pytest.approx(0.6367, abs=1e-4)


def test_duality_gives_the_power_of_a_cone_program():
    entry = names_in("several-waveguides")
    users = {"user_x": np.array([4.0, 9.0]), "user_y": np.array([1.0, 7.0]), "target": 100.0}
    x = np.array([5.0, 7.0])
    beams = cp.Variable((2, 2), complex=True)
    heard = entry["channels"](x, users["user_x"], users["user_y"]).conj().T @ beams
    cones = [np.sqrt(1.01) * cp.real(heard[k, k]) >= cp.norm(cp.hstack([heard[k], np.ones(1)])) for k in range(2)]
    least_power = cp.Problem(cp.Minimize(cp.norm(beams, "fro")), cones).solve(cp.CLARABEL) ** 2
    assert entry["best_beams"](users, x)["objective"] == pytest.approx(least_power, rel=1e-6)


@pytest.mark.parametrize("sizes", ["2, 2", pytest.param("3, 3", marks=pytest.mark.slow)])
def test_the_searches_find_the_best_slots(sizes):
    entry = names_in("several-waveguides", f"WAVEGUIDES, USERS = {sizes}")
    model = entry["on_slots"]
    row = wipass.generate(4, problem=model).drop(columns="id").iloc[1].to_dict()
    least_power = entry["every_placement"](model.parameters_of(row))["objective"]
    assert optimum.solved(model, row).best.cost == pytest.approx(least_power, rel=1e-6)
