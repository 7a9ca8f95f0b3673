"""Each answer of the gallery gets its verdict, and a mistake in it is caught."""

import re
import runpy
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import wipass
from reference_solvers.model import optimum
from wipass.gallery_entries import entries, entry_named


@cache
def names_in(entry):
    return runpy.run_path(str(entry_named(entry).path))


def with_a_mistake(model, claim, answer):
    """Claim 30 % more than a bound allows; otherwise, get a real decision wrong by 10 %, or one switch."""
    if claim.as_ == "bound":
        return {"objective": answer["objective"] * 1.3**model.sign}
    name = [*model.choices, *model.positions, *model.variables][-1]
    if name in model.choices:
        return answer | {name: np.roll(answer[name], 1)}
    return answer | {name: 0.9 * np.asarray(answer[name]) + (0.5 if name in model.positions else 0)}


# These take many seconds for each instance.
SLOW_ENTRIES = ("two-waveguides", "several-waveguides", "movable-sensors")


@pytest.fixture
def each_instance_solved_once(monkeypatch):
    solved, results = optimum.solved, {}

    def remembered(model, row, wanted):
        key = (model.title, *row.items())
        if key not in results:
            results[key] = solved(model, row, wanted)
        return results[key]

    monkeypatch.setattr(optimum, "solved", remembered)


@pytest.mark.usefixtures("unrendered", "undiagnosed", "each_instance_solved_once")
@pytest.mark.parametrize("entry", [entry.name for entry in entries()])
def test_each_answer_gets_its_verdict_and_a_mistake_in_it_fails(entry):
    for claim in names_in(entry)["CLAIMS"]:
        model = names_in(entry)[claim.model]
        rows = wipass.generate(1 if entry in SLOW_ENTRIES else 2, problem=model)
        answers = [claim.answer(model.parameters_of(row)) for row in rows.to_dict("records")]
        options = {"problem": model, "allow_loss": claim.allow_loss, "as_": claim.as_, "jobs": 1}
        # Bounds take time. This entry needs one, since its claimed bound is tighter than the searches can tell.
        options["no_bound"] = entry != "aligned-phases"

        right = wipass.check(instances=rows, solutions=pd.DataFrame(answers).assign(id=rows.id), **options)
        assert right.verdict == claim.verdict, pd.read_parquet(right.folder / "results.parquet").detail.tolist()
        mistake = pd.DataFrame([with_a_mistake(model, claim, answers[0])]).assign(id=rows.id[0])
        assert wipass.check(instances=rows[:1], solutions=mistake, **options).verdict == "fail", claim


def test_the_manual_has_a_row_for_each_claim(root):
    lines = (root / "docs/problems/gallery.md").read_text().splitlines()
    rows = [line.strip("| ").split(" | ") for line in lines if line.startswith("|")][2:]
    claims = [(entry.name, claim) for entry in entries() for claim in names_in(entry.name)["CLAIMS"]]
    assert [row[:3] for row in rows] == [[name, claim.answer.__name__, claim.claim] for name, claim in claims]
    for (*_, verdict, evidence, _), (_, claim) in zip(rows, claims, strict=True):
        assert verdict.startswith(claim.verdict) and sum(map(int, re.findall(r"\d+", evidence))) == claim.count


def test_the_command_writes_a_page_that_links_to_each_report(cli):
    assert [line.split()[0] for line in cli("gallery", "--list").stdout.splitlines()] == [e.name for e in entries()]
    done = cli("gallery", "surface-size", "--count", 2, "--out", "here")
    assert done.returncode == 0 and "1 of 1 answer got the expected verdict" in done.stdout
    assert 'href="surface-size-closed-form/report.html"' in Path("here/gallery.html").read_text()
    assert Path("here/surface-size-closed-form/report.html").is_file()
    with pytest.raises(wipass.InputError, match=r"gallery\.html: exists"):
        wipass.gallery("surface-size", out="here")
    with pytest.raises(wipass.InputError, match="has no entry 'surface'; choose from aligned-phases"):
        wipass.gallery("surface")


@pytest.mark.usefixtures("unrendered")
def test_an_unexpected_verdict_does_not_pass(monkeypatch):
    answer = names_in("surface-size")["closed_form"]
    expected_to_fail = wipass.PublishedClaim(answer, "optimal", verdict="fail", count=1)
    monkeypatch.setattr("wipass.gallery_entries.Entry.claims", lambda entry: [expected_to_fail])
    result = wipass.gallery("surface-size")
    assert not result.passed and "pass, but fail was expected" in result.page.read_text()


@pytest.mark.parametrize("entry", entries(), ids=lambda entry: entry.name)
def test_an_entry_is_handed_out_with_its_commands(entry):
    path = wipass.init("model", from_=entry.name)
    handed_out = runpy.run_path(str(path))
    assert isinstance(handed_out["model"], wipass.Model)
    assert handed_out["__doc__"].count("wipass check --problem my_model.py:") == len(handed_out["CLAIMS"])
