"""`--problem wired`, in every command."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import wipass
from reference_solvers.registry import REFERENCE_METHODS
from reports.terminal import lines

TABLE = "id,x1,y1,x2,y2,x3,y3,sic_residual,slots,p_bs_max\none,9,2,,,,,0,,\nthree,5,2,20,8,12,-4,1e-7,6,\n"
TABLE += "blocked,5,2,20,8,,,0,,1\nresidual,5,2,20,8,,,0.01,,\n"
FEATURES = ["limits", "users", "sic-residual", "slots"]


@pytest.fixture
def table():
    Path("cases.csv").write_text(TABLE)
    return "cases.csv"


def shown(run):
    return "\n".join(line.text for line in lines(run))


def test_the_solution_table(table):
    found = wipass.solve(table, problem="wired")
    numbered = ["a3", "rank1", "rank2", "rank3"]
    usual = ["id", "status", "x", "strong_user", "p_feed", "a1", "a2", "p_total", "p_path"]
    assert list(found) == [*usual, *numbered, "position_from", "blocked_by"]
    assert found.blocked_by.tolist() == ["", "", "p_bs_max", "sic_residual"]


@pytest.mark.parametrize("method", ["three-candidate", *REFERENCE_METHODS])
def test_every_method(table, method):
    found, expected = wipass.solve(table, method, problem="wired"), wipass.solve(table, problem="wired")
    assert found.status.tolist() == expected.status.tolist()
    np.testing.assert_allclose(found.p_total, expected.p_total, rtol=1e-6)


@pytest.mark.parametrize("heading", ["gain_relay", "si (dBm)", "G", "D", "Gamma_d", "ordered_split", "si_ratio"])
def test_a_relay_column_is_refused_by_name(heading):
    with pytest.raises(wipass.InputError, match=rf"column {re.escape(heading)}: the problem wired has no"):
        wipass.solve(pd.DataFrame({"x1": [1.0], "y1": 2.0, heading: 1.0}), problem="wired")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("certify cases.csv --out c", "cover the problem relay only"),
        ("solve cases.csv --candidates", "for the problem relay only"),
        ("generate --count 2 --family si-ratio", "for the problem relay only"),
        ("check --solver a.py:f --scheme oma", "unknown for the problem wired"),
        ("check --solver a.py:f --with si-ratio", "the problem wired has no such feature"),
        ("sweep --vary si_dbm=-90", "the problem wired has no si"),
    ],
)
def test_what_only_the_relay_has_is_refused(cli, table, command, words):
    done = cli(*command.split(), "--problem", "wired")
    assert done.returncode == 2 and words in done.stderr


@pytest.mark.parametrize("language", ["python", "matlab"])
def test_the_starter_passes_and_its_run_replays(language, tool, unrendered):
    if language == "matlab":
        tool("octave-cli")
    path = wipass.init(language, problem="wired")
    solver = f"{path}:solve" if language == "python" else path
    run = wipass.check(solver, problem="wired", features=FEATURES, count=40)
    assert run.passed and "unchecked" not in run.summary and wipass.replay(run.folder).verdict == "pass"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("299_792_458", "3e8", "speed of light"),
        ('power / p["eta_bs"]', "power", "not divided by the efficiency eta_bs"),
        ('p.get("p_bs_max", math.inf)', "math.inf", "p_bs_max is ignored"),
    ],
)
def test_a_slip_is_named_and_its_command_repeats_it(cli, old, new, words, undrawn):
    path = wipass.init("python", problem="wired")
    path.write_text(path.read_text().replace(old, new))
    run = wipass.check(f"{path}:solve", problem="wired", features=["limits"], count=60)
    assert run.verdict == "fail" and words in shown(run)
    assert "relay" not in shown(run) + (run.folder / "manuscript/paragraph.md").read_text()
    assert cli(*run.summary["failures"][0]["repeat"].split()[1:]).returncode == 1


def test_several_antennas_are_checked(unrendered):
    table = wipass.generate(6, "antenna-slots", problem="wired")
    best = wipass.solve(table, problem="wired")
    assert wipass.check(instances=table, solutions=best, problem="wired").passed
    one = wipass.solve(table.assign(antennas=1), problem="wired")
    assert wipass.check(instances=table, solutions=one, problem="wired").verdict == "fail"


def test_the_two_problems_share_no_baseline_and_no_comparison(unrendered):
    table = pd.DataFrame({"x1": [5.0], "y1": 2.0, "x2": 20.0, "y2": 8.0})
    answer = wipass.solve(table)[["x"]]
    runs = [wipass.check(instances=table, solutions=answer, problem=name, baseline=name) for name in ("relay", "wired")]
    with pytest.raises(wipass.InputError, match="--problem was relay and is now wired"):
        wipass.compare(*(run.folder for run in runs))
    with pytest.raises(wipass.InputError, match="problem was not given and is now wired"):
        wipass.check(instances=table, solutions=answer, problem="wired", baseline="relay")


def test_sweep_and_plot(table):
    run = wipass.sweep(vary="sinr_db=10,20", topologies=30, problem="wired")
    means = pd.read_csv(run.folder / "sweeps.csv").query("value == 20").set_index("scheme").mean_w
    expected = wipass.solve(wipass.generate(30, problem="wired"), problem="wired").p_total.mean()
    assert means["proposed"] == pytest.approx(expected) and means["proposed"] < min(
        means["oma"], means["fixed_antenna"]
    )
    assert wipass.replay(run.folder).verdict == "pass"
    assert wipass.plot(table, "three", problem="wired").axes[1].get_ylabel().startswith("Amplifier power")


def test_a_wired_case_of_a_verification_replays(passing_run):
    cases = pd.read_parquet(passing_run / "instances.parquet").set_index("id")
    found = wipass.replay_case(passing_run, int(cases.case["landmark-wired-one-user"]))
    assert set(found.verdict) == {"pass"} and "wired-optimum" in set(found.claim)


ONE_ROW = pd.DataFrame({"x1": [5.0], "y1": 2.0, "x2": 20.0, "y2": 8.0})


@pytest.mark.parametrize(("total", "kinds"), [(3.79, []), (4.2, ["violated constraint: p_bs_max"])])
def test_an_allowed_loss_does_not_let_a_total_pass_the_limit(total, kinds):
    answer = pd.DataFrame({"p_total": [total]})
    run = wipass.check(instances=ONE_ROW.assign(p_bs_max=3.8), solutions=answer, problem="wired", allow_loss=1)
    assert [failure["kind"] for failure in run.summary["failures"]] == kinds


@pytest.mark.parametrize("problem", ["wired", "relay"])
def test_the_position_and_the_shares_of_eight_users_pass_without_a_power(problem):
    rng = np.random.default_rng(0)
    rows = pd.DataFrame({f"{axis}{user}": rng.uniform(0, 10, 10) for user in range(1, 9) for axis in "xy"})
    answers = wipass.solve(rows, problem=problem).filter(regex=r"^(x|a\d)$")
    assert wipass.check(instances=rows, solutions=answers, problem=problem).passed


def test_a_round_number_that_is_far_off_is_not_put_down_to_rounding():
    answer = wipass.solve(ONE_ROW, problem="wired")[["x"]].assign(p_feed=4.2)
    (failure,) = wipass.check(instances=ONE_ROW, solutions=answer, problem="wired").summary["failures"]
    assert "cause" not in failure


@pytest.mark.parametrize(("heading", "meant"), [("eta", "eta_bs"), ("noise", "noise1"), ("gamma", "gamma1")])
def test_a_suggestion_is_a_column_of_the_problem(heading, meant):
    with pytest.raises(wipass.InputError, match=f"did you mean {meant}"):
        wipass.solve(ONE_ROW.assign(**{heading: 1.0}), problem="wired")


def test_the_program_is_exact_where_a_residual_makes_the_constraints_dear():
    row = {"x1": 48.22217861310028, "y1": -3.2674169277893093, "x2": 49.4516758121112, "y2": -8.86739753890266}
    row |= {"length": 47.84265275868047, "height": 5.365356997510388, "alpha": 0.0, "frequency": 9351996900.754877}
    row |= {"xi": 0.4494677684293582, "noise2": 4.573749947790946e-12, "sic_residual": 0.00026384805718522206}
    table = pd.DataFrame([row | {"gamma1": 60.45306771768758, "gamma2": 60.75020877899696, "slots": 3, "antennas": 2}])
    ours, theirs = (wipass.solve(table, method, problem="wired").p_path[0] for method in ("closed-form", "gp"))
    assert theirs == pytest.approx(ours, rel=1e-10)
