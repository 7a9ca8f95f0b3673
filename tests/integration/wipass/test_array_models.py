"""Models with arrays, complex values and integer choices, at the sizes that papers use."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from array_models import EXAMPLES, beams, beams_by_duality

import wipass
from reference_solvers.model.bounds import bounding

pytestmark = pytest.mark.usefixtures("undrawn")
BOUNDED = ("surface", "sensors", "switches", "assignment", "bands")


def answered(model, solver, count=1, seed=1):
    rows = wipass.generate(count, seed=seed, problem=model)
    answers = [solver(model.parameters_of(row)) for row in rows.to_dict("records")]
    return {"instances": rows, "solutions": pd.DataFrame(answers).assign(id=rows.id), "problem": model}


def details(run):
    return pd.read_parquet(run.folder / "results.parquet").detail.tolist()


@pytest.mark.usefixtures("unrendered", "undiagnosed")
@pytest.mark.parametrize("name", EXAMPLES)
def test_the_right_answer_passes_and_the_wrong_one_fails(name):
    model, right, wrong = EXAMPLES[name]
    options = {"require_bound": True} if name in BOUNDED else {"no_bound": True}
    run = wipass.check(**answered(model, right), **options)
    assert run.verdict == "pass", details(run)
    assert wipass.check(**answered(model, wrong), **options).verdict == "fail"


@pytest.mark.usefixtures("unrendered")
def test_a_common_phase_is_no_fault():
    def turned(p):
        return {"w": beams_by_duality(p)["w"] * np.exp(1j * np.arange(4))}

    assert wipass.check(**answered(beams, turned), no_bound=True).passed


def test_solve_gives_no_optimum_for_a_row_in_doubt():
    model = wipass.Model(
        parameters={"target": wipass.Uniform(0.1, 10)},
        variables={"power": wipass.Positive(1e-3, 1, shape=2)},
        minimize=lambda p, v: v.power.sum(),
        constraints=lambda p, v: {"snr": (v.power, p.target)},
    )
    optima = wipass.solve(pd.DataFrame({"target": [0.5, 5.0]}), problem=model, no_bound=True)
    assert optima.status.tolist() == ["optimal", "failed"] and "widen the range of power upward" in optima.note[1]
    assert optima.note[1].endswith("the best design found has the objective 10")


# Each entry of the answer is given away by the instance, so a solver that gets or sends one wrongly fails.
ECHO = wipass.Model(
    parameters={"h": wipass.Rayleigh((3, 2)), "cost": wipass.Uniform(1, 2, shape=3), "weight": np.arange(1.0, 4)},
    choices={"order": wipass.Permutation(3), "on": wipass.Binary(3)},
    variables={"w": wipass.Complex(3, (3, 2))},
    minimize=lambda p, v: 1 + np.sum(abs(v.w - p.h) ** 2) + p.cost[p.order] @ p.weight + p.on @ (p.cost - 1.5),
)


def echo(p):
    return {"w": p["h"], "order": np.argsort(-p["cost"]), "on": p["cost"] < 1.5}


def checked(solver, **options):
    return wipass.check(solver, **{"problem": ECHO, "family": "random", "count": 2, "no_bound": True, **options})


@pytest.mark.usefixtures("unrendered")
def test_python_solvers_get_and_return_arrays():
    def by_arguments(h, cost):
        return echo({"h": h, "cost": cost})

    def vectorized(p):
        return {"w": p["h"], "order": np.argsort(-p["cost"], axis=1), "on": p["cost"] < 1.5}

    assert checked(echo).passed and checked(by_arguments).passed
    assert checked(vectorized, vectorized=True, count=3).passed


@pytest.mark.usefixtures("unrendered")
def test_a_matlab_solver_gets_and_returns_arrays_and_counts_from_one(tool):
    tool("octave-cli")
    Path("echo_it.m").write_text(
        "function a = echo_it(p)\nassert(isequal(size(p.h), [3 2]) && isequal(p.weight, [1; 2; 3]));\n"
        "[~, order] = sort(p.cost, 'descend');\na = struct('w', p.h, 'order', order', 'on', p.cost < 1.5);\nend\n"
    )
    run = checked("echo_it.m")
    assert run.passed, details(run)


@pytest.mark.usefixtures("unrendered", "undiagnosed")
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"w": np.ones((2, 3))}, "w has the shape (2, 3), and must have the shape (3, 2)"),
        ({"w": [[1, 1], [1, np.nan], [1, 1]]}, "w[1, 1] is nan"),
        ({"on": [0, 0.5, 1]}, "on[1] is a whole number"),
        ({"on": [0, 1, 2]}, "the range of on[2]"),
        ({"order": [0, 2, 2]}, "order[2] repeats no earlier entry"),
    ],
)
def test_a_wrong_entry_is_named(change, words):
    run = checked(lambda p: echo(p) | change, count=1)
    assert run.verdict == "fail" and words in details(run)[0]


@pytest.mark.parametrize("suffix", [".csv", ".mat", ".npz", ".parquet"])
def test_arrays_come_back_exactly_from_a_file(suffix, cli):
    from table_io.instance_table import read_instances
    from wipass.problems import problem_chosen

    Path("m.py").write_text(
        "import wipass\nmodel = wipass.Model(parameters={'h': wipass.Rayleigh((24, 24))}, positions={'x': (0, 1)},"
        " minimize=lambda p, v: p.x + abs(p.h).sum())"
    )
    assert cli("generate", "--count", 2, "--problem", "m.py:model", "--out", f"rows{suffix}").returncode == 0
    problem = problem_chosen("m.py:model")
    assert read_instances(f"rows{suffix}", problem.kind)[1].rows() == problem.generate("random", 2, 0)[1].rows()


def test_every_family_a_baseline_replay_a_sweep_and_a_plot_take_arrays():
    model, right, wrong = EXAMPLES["assignment"]
    run = wipass.check(right, problem=model, count=5)
    families = {"sweeps", "ends", "round", "equal", "random", "asked-again", "hypothesis"}
    assert run.passed and {group["family"] for group in run.summary["groups"]} == families
    assert wipass.replay(run.folder, problem=model).verdict == "pass"
    options = {"problem": model, "count": 3, "family": "random", "baseline": "known"}
    failing = wipass.check(wrong, update_baseline=True, **options)
    assert (
        failing.summary["failed"] and "the best design found: band = [" in (failing.folder / "report.html").read_text()
    )
    assert wipass.check(wrong, **options).passed
    swept = wipass.sweep(vary="snr=1,3", problem=model, topologies=2)
    assert [point["mean_w"] for point in swept.summary["points"]] == pytest.approx([8, 16])
    assert len(wipass.plot(wipass.generate(1, problem=model), problem=model).axes[0].patches) == 8


def test_a_shape_that_does_not_fit_is_refused_with_its_line():
    def objective(p, v):
        return np.sum(abs(p.h @ v.w))

    model = wipass.Model(
        parameters={"h": wipass.Rayleigh(3)}, variables={"w": wipass.Complex(1, 4)}, minimize=objective
    )
    with pytest.raises(wipass.InputError, match=f"line {objective.__code__.co_firstlineno + 1}: ValueError: matmul"):
        wipass.generate(1, problem=model)


def test_a_models_own_reference_counts_like_any_other():
    key = np.arange(30) % 2
    statement = {
        "parameters": {"c": wipass.Uniform(1, 2)},
        "choices": {"on": wipass.Binary(30)},
        "maximize": lambda p, v: p.c + float((p.on == key).all()),
    }
    rows = wipass.generate(1, problem=wipass.Model(**statement))
    alone = wipass.solve(rows, problem=wipass.Model(**statement)).objective[0]
    helped = wipass.solve(rows, problem=wipass.Model(**statement, reference=lambda p: {"on": key})).objective[0]
    assert helped == pytest.approx(alone + 1)


def test_scip_is_given_up_on_a_model_on_which_it_never_closes(monkeypatch):
    asked = []
    monkeypatch.setattr(bounding.scip, "solve", lambda task, form: asked.append(task.best) or bounding.Outcome())
    model = wipass.Model(
        parameters={"c": wipass.Uniform(1, 2)},
        positions={"x": wipass.Real(0, 3, shape=2)},
        minimize=lambda p, v: p.c + np.sum(p.x**2 - 2 * p.x + 1.5),
    )
    table = wipass.solve(wipass.generate(7, problem=model), problem=model, jobs=1)
    assert len(set(asked)) == 4 and "closed on none of the first 4" in table.note[6]
