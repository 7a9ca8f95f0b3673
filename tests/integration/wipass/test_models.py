"""A user's own model, in every command."""

import json
import shlex
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import wipass
from reports.terminal import lines
from reports.writers.junit import junit
from verification.claims.paper import as_model
from verification.results.run import typed_summary
from wipass.problems import problem_chosen

MODEL = "my_model.py:model"


@pytest.fixture
def starter():
    """Write the starter, with a solver `changed` that alters its answer `a`."""

    def write(body="pass", **replaced):
        Path("my_model.py").unlink(missing_ok=True)
        text = wipass.init("model").read_text()
        for old, new in replaced.values():
            text = text.replace(old, new)
        Path("my_model.py").write_text(f"{text}\n\ndef changed(p):\n    a = solve(p)\n    {body}\n    return a\n")
        return "my_model.py:changed"

    return write


def checked(solver=None, **options):
    few = {} if "instances" in options else {"family": "random", "count": 6}
    return wipass.check(solver, **{"problem": MODEL, **few, **options})


def kinds(run):
    return [failure["kind"] for failure in run.summary["failures"]]


def shown(run):
    return "\n".join(line.text for line in lines(run))


@pytest.mark.parametrize(
    "name", ["paper", "efficiency", *(pytest.param(one, marks=pytest.mark.slow) for one in ("pattern", "two_slots"))]
)
def test_an_example_passes_with_its_right_form_and_fails_with_its_wrong_one(name, root, monkeypatch, undrawn):
    monkeypatch.setattr("verification.check.problems.model.explainer.ModelExplainer.most_simplifying_steps", 2)
    file = root / f"tests/models/{name}.py"
    right, wrong = (checked(f"{file}:{form}", problem=f"{file}:model") for form in ("right", "wrong"))
    assert (right.verdict, wrong.verdict) == ("pass", "fail")
    assert kinds(wrong) == ["suboptimal allocation" if name == "efficiency" else "suboptimal position"]
    assert "6 bounded, 0 bracketed, 0 searched" in shown(right).splitlines()[-2]


def test_the_claim_states_the_example(root):
    example = problem_chosen(f"{root}/tests/models/paper.py:model").kind
    assert problem_chosen(as_model.MODEL).statement.fingerprint == example.statement.fingerprint


def test_the_starter_passes_on_every_family_and_its_report_is_whole(cli):
    command = cli("init", "model", "my folder").stdout.splitlines()[-1]
    done = cli(*shlex.split(command)[1:], "--count", 10, "--out", "run")
    summary = wipass.Run.load("run").summary
    assert done.returncode == 0 and "References: " in done.stderr and " 0 bracketed, 0 searched" in done.stdout
    families = {"sweeps", "ends", "round", "equal", "random", "asked-again", "hypothesis"}
    assert {group["family"] for group in summary["groups"]} == families
    assert summary["model"]["references"][0]["name"] == "SciPy joint"
    for name in ("figures/worst-1.pdf", "figures/gaps-by-reference.pdf", "manuscript/paragraph.tex", "junit.xml"):
        assert Path("run", name).is_file()


@pytest.mark.parametrize(
    ("body", "kind"),
    [
        ("a['power'] *= 0.999; del a['objective']", "violated constraint: snr"),
        ("a['x'] = -0.1", "violated constraint: the range of x"),
        ("a['power'] *= -1", "violated constraint: power >= 0"),
        ("a['power'] *= 1.001; del a['objective']", "suboptimal allocation"),
        ("a['objective'] *= 0.999", "misreported total"),
        ("a = 15.0", "suboptimal position"),
        ("a = {'objective': a['objective'] * 1.001}", "short of the optimum"),
        ("a = {'objective': a['objective'] * 0.999}", "misreported total"),
        ("a = {'power': a['power'] * 0.999}", "violated constraint: snr"),
        ("a = {'status': 'infeasible'}", "wrong feasibility verdict"),
        ("a['power'] = float('nan')", "not a number"),
        ("a['powr'] = a.pop('power')", "malformed answer"),
    ],
)
def test_a_wrong_answer_fails(starter, body, kind, monkeypatch, undrawn):
    monkeypatch.setattr("verification.check.problems.model.explainer.ModelExplainer.most_simplifying_steps", 1)
    run = checked(starter(body), count=2)
    assert (run.summary["failed"], kinds(run)) == (2, [kind])


@pytest.mark.parametrize("given", [["x"], ["power"], ["objective"], ["x", "objective"]])
def test_a_partial_answer_passes_and_says_what_it_left_out(starter, given, undrawn):
    run = checked(starter(f"a = {{name: a[name] for name in {given}}}"), count=2)
    assert run.passed and run.summary["unchecked"] == [name for name in ("x", "power") if name not in given]


def test_a_wrong_choice_is_named(root, undrawn):
    problem = f"{root}/tests/models/paper.py:model"
    rows = wipass.generate(1, problem=problem)
    best = wipass.solve(rows, problem=problem)[["x", "strong_user"]]
    for users, kind in [(3 - best.strong_user, "wrong choice"), (0, "violated constraint: the options of strong_user")]:
        assert kinds(checked(instances=rows, solutions=best.assign(strong_user=users), problem=problem)) == [kind]


def test_a_constant_factor_is_named_and_the_failure_repeats(starter, cli):
    run = checked(starter("a['power'] *= 1000; a['objective'] *= 1000"))
    (failure,) = run.summary["failures"]
    assert "power is 1000 times" in failure["cause"] and (run.folder / "figures/where-it-fails.pdf").is_file()
    assert failure["unusual"] == {"x1": 20, "y1": 5, "gamma": 10, "alpha": 0.1}
    assert cli(*shlex.split(failure["repeat"])[1:]).returncode == 1


def test_a_fault_at_one_round_value_is_found_and_located(starter, undrawn):
    run = checked(starter("a['x'] += p['alpha'] == 0"), family="round", count=40)
    assert run.summary["failures"][0]["where"].startswith("only where alpha = 0")


def test_hypothesis_finds_and_shrinks_what_the_sample_missed(starter, monkeypatch, undrawn):
    monkeypatch.setattr("verification.cases.model.default_sizes", lambda model, count: {"random": 1})
    first = wipass.generate(1, problem=(starter(), MODEL)[1]).x1[0]
    run = checked(starter(f"a['power'] *= 1 + (p['x1'] > 1 and p['x1'] != {float(first)!r})"), family=None, count=50)
    instances = pd.read_parquet(run.folder / "instances.parquet").set_index("id")
    assert run.verdict == "fail" and 1 < instances.x1["hypothesis-shrunk"] < 1.001


@pytest.mark.parametrize("body", ["pass", "a = a['x']"])
def test_a_narrow_search_range_is_inconclusive(starter, body, undrawn):
    run = checked(starter(body, range=("(1e-9, 1e6)", "(1e-20, 1e-8)")), count=2, no_bound=True)
    assert run.summary["inconclusive"] == 2 and "widen the range of power upward" in shown(run)


def test_an_answer_that_beats_the_references_is_inconclusive(starter):
    needle = ('"h": 7.26e-7', '"h": (1 + 1e4 * (p.x == 1.2345678)) * 7.26e-7')
    run = checked(starter("a = 1.2345678", needle=needle), count=2)
    assert run.summary["inconclusive"] == 2 and "only a descent from the answer reached the best value" in shown(run)


@pytest.mark.parametrize(("accepted", "verdict"), [(False, "inconclusive"), (True, "pass")])
def test_finding_nothing_feasible_is_no_proof(starter, accepted, verdict, undrawn):
    cap = ("p.gamma)},", f'p.gamma), "cap": (1e-8, v.power)}}, accept_infeasible={accepted},')
    run = checked(starter("a = {'status': 'infeasible'}", cap=cap), count=2, no_bound=True)
    assert run.verdict == verdict and "does not prove that there is none" in shown(run)
    status = wipass.solve(wipass.generate(1, problem=MODEL), problem=MODEL, no_bound=True).status[0]
    assert status == ("infeasible" if accepted else "failed")
    assert checked("my_model.py:changed", count=2).passed  # since a bound shows it


@pytest.mark.parametrize(("loss", "verdict"), [(2.9, "fail"), (3.1, "pass")])
def test_an_allowed_loss_of_a_maximized_objective(loss, verdict, undrawn):
    model = wipass.Model(
        parameters={"c": wipass.Uniform(1, 2)}, positions={"x": (0, 1)}, maximize=lambda p, v: p.c * p.x
    )
    run = checked(lambda p: 0.5, problem=model, allow_loss=loss, count=2)
    (lost,) = run.summary["losses"]
    assert (run.verdict, lost["mean_percent"], lost["mean_db"]) == (verdict, pytest.approx(50), pytest.approx(3.0103))


def test_a_program_a_matlab_function_and_a_table(starter, tool, undrawn):
    tool("octave-cli")
    starter(plain=("wipass.Uniform(0, 0.2)", "0.0"))
    Path("place.m").write_text("function x = place(p)\nx = p.x1;\nend\n")
    Path("place.py").write_text(
        "import sys, pandas as pd\npd.read_csv(sys.argv[1]).eval('x = x1')[['id', 'x']].to_csv(sys.argv[2])"
    )
    rows = wipass.generate(2, problem=MODEL)
    assert checked("place.m", count=2).passed
    assert checked(command=f"{shlex.quote(sys.executable)} place.py {{instances}} {{solutions}}", count=2).passed
    assert checked(instances=rows, solutions=wipass.solve(rows, problem=MODEL)).passed


def test_a_baseline_and_compare_know_the_model(starter, wipass_check, undrawn, undiagnosed):
    options = {"problem": MODEL, "family": "random", "count": 3}
    first = wipass_check(starter("a = 15.0"), baseline="known", update_baseline=True, **options)
    assert checked(starter("a = 15.0"), baseline="known", count=3).passed
    worse = checked(starter("a = -1.0"), baseline="known", count=3)
    better = checked(starter(), count=3)
    assert (worse.verdict, wipass.compare(better.folder, first.folder).verdict) == ("fail", "fail")
    assert wipass.compare(first.folder, better.folder).summary["fixes"]["count"] == 3
    other = checked(starter(height=("7.26e-7", "1e-6")), count=3)
    with pytest.raises(wipass.InputError, match="different models"):
        wipass.compare(better.folder, other.folder)
    with pytest.raises(wipass.InputError, match="model was"):
        checked("my_model.py:solve", baseline="known", count=3)


@pytest.mark.parametrize("command", ["check", "sweep"])
def test_a_stored_run_never_runs_its_model_unless_the_reader_names_it(starter, cli, reseal, command, undrawn):
    solver = starter("a = a['x']", mark=("import wipass", "import wipass\nopen('ran', 'w').close()"))
    run = checked(solver, count=2) if command == "check" else wipass.sweep(vary="gamma=1", topologies=2, problem=MODEL)
    Path("ran").unlink()
    replayed = cli("replay", run.folder)
    assert (replayed.returncode, cli("report", run.folder).returncode) == (0, 0)
    assert "nothing was computed again" in replayed.stdout and not Path("ran").exists()
    assert "verdicts and figures agree" in cli("replay", run.folder, "--problem", MODEL).stdout

    starter(height=("+ 9)}", "+ 16)}"), mark=("import wipass", "import wipass\nopen('ran', 'w').close()"))
    assert "is not the model of this run" in cli("replay", run.folder, "--problem", MODEL).stderr
    Path("ran").unlink()
    stored = json.loads((run.folder / "summary.json").read_text())
    del stored["settings"]["model"]
    (run.folder / "summary.json").write_text(json.dumps(stored))
    reseal(run.folder)
    done = cli("replay", run.folder)
    assert done.returncode == 2 and f"{MODEL}: unknown" in done.stderr
    assert not Path("ran").exists()


def test_solve_sweep_and_plot(starter, cli):
    starter(
        plain=("wipass.Uniform(0, 0.2)", "0.0"), chatter=('    return {"h"', "    print('hello')\n    return {\"h\"")
    )
    assert cli("generate", "--count", 2, "--problem", MODEL, "--out", "rows.csv").returncode == 0
    rows = pd.read_csv("rows.csv")
    least = rows.gamma * rows.noise * (rows.y1**2 + 9) / 7.26e-7
    assert cli("solve", "rows.csv", "--problem", MODEL).stdout.startswith(
        "id,status,x,power,objective,note,bound,evidence\n"
    )
    for method in ("grid", "scipy", "joint", "gp"):
        np.testing.assert_allclose(wipass.solve(rows, method, problem=MODEL).objective, least, rtol=1e-7)
    swept = pd.read_csv(wipass.sweep("rows.csv", vary="gamma=1,10", problem=MODEL).folder / "sweeps.csv")
    np.testing.assert_allclose(swept["mean"], (least / rows.gamma).mean() * np.array([1, 10]), rtol=1e-7)
    curve = wipass.plot(rows, problem=MODEL).axes[0].lines[0]
    expected = least[0] * (1 + (curve.get_xdata() - rows.x1[0]) ** 2 / (rows.y1[0] ** 2 + 9))
    np.testing.assert_allclose(curve.get_ydata(), expected, rtol=1e-6)


def test_a_mistake_that_only_a_worker_meets_has_its_line(starter, cli):
    starter(rare=('    return {"h"', '    assert p.alpha > 0\n    return {"h"'))
    done = cli("check", "--problem", MODEL, "--solver", "my_model.py:solve", "--family", "ends", "--count", 20)
    assert done.returncode == 2 and "my_model.py, line 15: AssertionError" in done.stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("check --with limits", "a model has no features"),
        ("check --scheme oma", "--scheme oma: unknown"),
        ("check --family paper", "--family paper: unknown for a model"),
        ("certify t.csv --out c", "certificates cover the problem relay only"),
        ("init python", "init has starters for the built-in problems"),
    ],
)
def test_what_a_model_lacks_is_refused(starter, cli, words, cause):
    solver = ["--solver", starter()] * words.startswith("check")
    done = cli(*words.split(), *solver, "--problem", MODEL)
    assert done.returncode == 2 and cause in done.stderr


def test_the_best_position_of_a_wrong_choice_blames_the_choice(undrawn):
    model = wipass.Model(
        parameters={"c": wipass.Uniform(1, 2)},
        positions={"x": (0, 10)},
        choices={"user": (0, 10)},
        minimize=lambda p, v: p.c + (p.x - p.user) ** 2 + p.user / 100,
    )
    assert kinds(checked(lambda p: {"x": 10, "user": 10}, problem=model, count=1)) == ["wrong choice"]


@pytest.mark.parametrize(
    ("taken", "costed", "named"),
    [
        ("gamma=10 ** (p['gamma'] / 10)", "", ["gamma is read as dB"]),
        ("alpha=p['alpha'] * 2", " * 3", ["First, alpha is scaled by 2", "Second, circuit is scaled by 3"]),
    ],
)
def test_a_misread_parameter_is_named(starter, monkeypatch, taken, costed, named, undrawn):
    monkeypatch.setattr("verification.check.run._FINDINGS_SHRUNK", 0)
    solver = starter(
        f"a = solve(p | dict({taken})); a['objective'] += p['circuit']{costed}",
        circuit=('"length": 30.0,', '"length": 30.0, "circuit": wipass.Uniform(0.1, 1),'),
        objective=("v: v.power,", "v: v.power + p.circuit,"),
        losses=("Uniform(0, 0.2)", "Uniform(0.01, 0.03)"),
        targets=("LogUniform(0.1, 1e3)", "Uniform(1, 9)"),
    )
    cause = checked(solver).summary["failures"][0]["cause"]
    assert all(words in cause for words in named), cause


def test_a_control_character_in_the_name_of_a_constraint_stays_text(unrendered):
    model = wipass.Model(
        parameters={"least": wipass.Uniform(1, 2)},
        variables={"power": (1e-3, 1e3)},
        minimize=lambda p, v: v.power,
        constraints=lambda p, v: {"\beta": (v.power, p.least)},
    )
    run = wipass.check(
        instances=pd.DataFrame({"least": [1.5]}), solutions=pd.DataFrame({"power": [1.0]}), problem=model
    )
    failure = ElementTree.fromstring(junit(run.folder, typed_summary(run))).find(".//failure")
    assert failure.get("type") == r"violated constraint: \x08eta"
