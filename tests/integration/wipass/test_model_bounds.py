"""A pass for a model says what it rests on, and a second-best peak does not get one."""

import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy import special

import wipass
from reference_solvers.model import optimum
from reports.terminal import lines

pytestmark = pytest.mark.usefixtures("undrawn")
WAVENUMBER = 2 * np.pi * 28e9 / 299792458


def gain(x, user, side):
    direct, reflected = (np.sqrt((x - user) ** 2 + across**2 + 9) for across in (side, 24 - side))
    field = np.exp(-1j * WAVENUMBER * direct) / direct - 0.7 * np.exp(-1j * WAVENUMBER * reflected) / reflected
    return np.exp(-0.01 * x) * abs(field) ** 2


def least_gain(p, x):
    return np.minimum(gain(x, p["u1"], p["y1"]), gain(x, p["u2"], p["y2"]))


TWO_RAYS = wipass.Model(
    parameters=dict.fromkeys(["u1", "u2"], wipass.Uniform(0, 30)) | dict.fromkeys(["y1", "y2"], wipass.Uniform(0, 10)),
    positions={"x": (0, 30)},
    maximize=lambda p, v: least_gain(p, p.x),
)


def peaks(p):
    x = np.linspace(0, 30, 600_001)
    values = least_gain(p, x)
    tops = np.flatnonzero((values >= np.roll(values, 1)) & (values >= np.roll(values, -1)))
    x = x[tops[np.argsort(-values[tops])[:30]]]
    for width in (5e-5, 1e-7, 2e-10):
        near = np.clip(x[:, None] + np.linspace(-width, width, 1001), 0, 30)
        x = near[np.arange(len(x)), least_gain(p, near).argmax(axis=1)]
    return x[np.argsort(-least_gain(p, x))]


def shown(run):
    return [line.text for line in lines(run)]


def test_the_highest_of_thousands_of_peaks_passes_and_the_second_fails():
    rows = wipass.generate(2, problem=TWO_RAYS)
    first, second = np.transpose([peaks(row)[:2] for row in rows.to_dict("records")])
    right, wrong = (
        wipass.check(instances=rows, solutions=rows[["id"]].assign(x=x), problem=TWO_RAYS, require_bound=True)
        for x in (first, second)
    )
    assert (right.summary["passed"], wrong.summary["failed"]) == (2, 2)


def nearest(objective=lambda p, v: 1 + (p.x - p.user) ** 2, **more):
    return wipass.Model(parameters={"user": wipass.Uniform(1, 9)}, positions={"x": (0, 10)}, minimize=objective, **more)


def checked(model, answer=lambda user: {"x": user}, count=2, **options):
    rows = wipass.generate(count, problem=model)
    return wipass.check(instances=rows, solutions=rows[["id"]].assign(**answer(rows.user)), problem=model, **options)


def test_the_counts_are_in_every_output_and_the_report_is_the_models_own():
    run = checked(nearest(title="Nearest <b>point</b>"), no_bound=True)
    counts = "0 bounded, 0 bracketed, 2 searched"
    assert counts in shown(run)[-2] and "best found" in shown(run)[-2]
    for name in ("report.html", "manuscript/paragraph.md", "junit.xml"):
        assert counts in (run.folder / name).read_text()
    page = (run.folder / "report.html").read_text()
    assert "Nearest &lt;b&gt;point" in page and "Pinching-Antenna Systems" not in page
    assert ElementTree.parse(run.folder / "junit.xml").find("testsuite").get("tests") == "2"


def test_a_statement_without_a_trace_is_searched_and_its_line_is_named():
    def objective(p, v):
        return 2 - special.erfc((p.x - p.user) ** 2)

    run = checked(nearest(objective))
    assert run.passed and f"line {objective.__code__.co_firstlineno + 1}: np.erfc" in "\n".join(shown(run))
    assert checked(nearest(objective), require_bound=True).summary["inconclusive"] == 2


def test_a_failure_shows_a_better_design_and_mentions_a_wrong_objective():
    rows = pd.DataFrame({"id": ["a"], "user": [3.0]})
    answers = pd.DataFrame({"id": ["a"], "x": [5.0], "objective": [1.0]})
    text = "\n".join(shown(wipass.check(instances=rows, solutions=answers, problem=nearest(), out=Path("run"))))
    assert "your design: x = 5, objective = 5" in text and "the best design found: x = 3" in text
    assert "besides, the reported objective is off" in text


def test_solve_gives_the_bound_and_the_evidence():
    model = nearest(lambda p, v: 3 + np.sin(p.x - p.user) + p.x / 20)
    rows = wipass.generate(2, problem=model)
    table = wipass.solve(rows, problem=model)
    assert table.evidence.tolist() == ["bounded"] * 2
    assert ((table.bound <= table.objective) & (table.objective <= table.bound * (1 + 1e-6))).all()
    searched = wipass.solve(rows, problem=model, no_bound=True)
    assert searched.evidence.tolist() == ["searched"] * 2 and searched.bound.isna().all()


@pytest.mark.parametrize(("claim", "verdict"), [(0.9, "pass"), (1.0, "pass"), (1.001, "fail")])
def test_a_claimed_bound_fails_only_where_a_design_beats_it(claim, verdict):
    run = checked(nearest(), lambda user: {"objective": claim}, as_="bound")
    assert run.verdict == verdict
    assert run.summary["losses"][0]["worst_percent"] == pytest.approx(10 * (claim == 0.9), abs=1e-4)


@pytest.mark.parametrize(("allowed", "verdict"), [("1.01%", "pass"), ("0.99 %", "fail")])
def test_a_loss_may_be_allowed_in_per_cent(allowed, verdict):
    assert checked(nearest(), lambda user: {"x": user + 0.1}, allow_loss=allowed).verdict == verdict


def test_the_loss_is_plotted_against_the_parameter_that_explains_it():
    run = checked(nearest(unit="W"), lambda user: {"x": user + 0.1 / user}, count=6, allow_loss="1%")
    assert "The loss falls with user (rank correlation -1.00)" in "\n".join(shown(run))
    assert (run.folder / "figures/loss-against-parameter.pdf").exists()


@pytest.mark.parametrize("options", [{"no_bound": True}, {"require_bound": True}, {"as_": "bound"}])
def test_a_built_in_problem_refuses_a_models_options(options, table):
    with pytest.raises(wipass.InputError, match="is for your own model"):
        wipass.check(instances=table, solutions=wipass.solve(table), **options)


def test_a_result_is_cached_until_a_constant_of_the_statement_changes(monkeypatch, tmp_path):
    monkeypatch.setenv("WIPASS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("verification.results.provenance.last_edit", lambda: 0)
    calls, search = [], optimum.search
    monkeypatch.setattr(optimum, "search", lambda *given: calls.append(1) or search(*given))
    helper = {"floor": 1.0}
    model = nearest(lambda p, v: helper["floor"] + (p.x - p.user) ** 2)
    rows = wipass.generate(2, problem=model)
    first = wipass.solve(rows, problem=model)
    calls.clear()
    pd.testing.assert_frame_equal(wipass.solve(rows, problem=model), first)
    assert calls == []
    helper["floor"] = 1 + 1e-12
    assert (wipass.solve(rows, problem=model).objective > first.objective).all() and calls


@pytest.mark.slow
def test_a_dask_cluster_gives_the_local_results():
    from distributed import LocalCluster

    model = nearest()
    rows = wipass.generate(12, problem=model)
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        remote = wipass.solve(rows, problem=model, scheduler=cluster.scheduler_address)
    pd.testing.assert_frame_equal(remote, wipass.solve(rows, problem=model, jobs=1))


def test_scip_is_not_loaded_into_the_users_process():
    code = "import sys, wipass.problems, reference_solvers.model.optimum; sys.exit('pyscipopt' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
