"""A program written against a release keeps working: its names, arguments, options, columns and seeded rows."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import surface

import wipass

RELEASE = Path(__file__).with_name("324778f")
PINNED = json.loads((RELEASE / "surface.json").read_text())
LIMITS = ["p_bs_max", "p_relay_max", "beta_max"]


def breaks_of_a_call(released, now):
    positional = [parameter for parameter in released if parameter["kind"] != "KEYWORD_ONLY"]
    moved = [old["name"] for old, new in zip(positional, now, strict=False) if old != new]
    changed = [parameter["name"] for parameter in released if parameter not in now]
    demanded = [new["name"] for new in now if new not in released and new["default"] == "required"]
    return moved + changed + demanded


@pytest.mark.parametrize("name", PINNED["callables"])
def test_every_released_call_still_works(name):
    assert breaks_of_a_call(PINNED["callables"][name], surface.callables()[name]) == []


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        (lambda a, b=1, new=2, *, c=2, newer=3: 0, set()),
        (lambda a, new=2, b=1, *, c=2: 0, {"b"}),
        (lambda a, b=5, *, c=2: 0, {"b"}),
        (lambda a, b=1, *, d: 0, {"c", "d"}),
    ],
)
def test_a_changed_signature_is_noticed(now, broken):
    released = surface.parameters(lambda a, b=1, *, c=2: 0)
    assert set(breaks_of_a_call(released, surface.parameters(now))) == broken


@pytest.mark.parametrize("name", PINNED["classes"])
def test_classes_keep_their_attributes_and_bases(name):
    assert set(PINNED["classes"][name]) <= set(surface.classes()[name])


@pytest.mark.parametrize("command", PINNED["commands"])
def test_commands_keep_their_options(command):
    released, now = PINNED["commands"][command], surface.commands()[command]
    assert {name: now.get(name) for name in released} == released
    assert [name for name in now if name not in released and now[name]["required"]] == []
    arguments = [name for name in released if not name.startswith("-")]
    assert [name for name in now if not name.startswith("-")][: len(arguments)] == arguments


def test_tables_keep_their_columns(released_runs):
    assert surface.tables(released_runs / "verify") == PINNED["tables"]


def test_a_seed_keeps_its_rows():
    released, now = pd.read_parquet(RELEASE / "generated.parquet"), surface.generated()
    # Another processor may round exp differently. Limits are placed by a search, which magnifies that.
    pd.testing.assert_frame_equal(now.drop(columns=LIMITS), released.drop(columns=LIMITS), rtol=1e-13, atol=0)
    np.testing.assert_allclose(now[LIMITS], released[LIMITS], rtol=1e-5)


def test_the_version_is_exported():
    assert wipass.__version__[0].isdigit()
