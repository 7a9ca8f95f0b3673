"""A run that a release stores today, on today's packages, replays under the present code."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from surface import RELEASES

import wipass

SIX_ROWS = "x1,y1,x2,y2,alpha\n5,2,20,8,0\n35,2,28,1,0\n4,1.5,24,6,0.01\n12,2,13,3.5,0.1\n-3,1,2,4,0\n9,0,9,0,0.5\n"
SMALL = [
    "check --solver examples/solver.py:solve --count 40 --seed 5 --with limits",
    "reproduce --topologies 20 --seed 5",
]
LARGE = [
    "verify six.csv --profile quick",
    "verify six.csv --profile quick --seed 3 --family stress",
    "verify --seed 4",
    "faults --seeds 1",
    "check --solver examples/solver.py:solve --with limits",
]


@pytest.mark.parametrize(
    "command", [SMALL[0], *(pytest.param(one, marks=pytest.mark.slow) for one in SMALL[1:] + LARGE)]
)
@pytest.mark.parametrize("release", RELEASES)
def test_a_fresh_run_of_a_release_replays(root, release, command):
    archive = subprocess.run(["git", "-C", root, "archive", release], capture_output=True)
    if archive.returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the checkout lacks its history")
    Path("release").mkdir()
    subprocess.run(["tar", "-x", "-C", "release"], input=archive.stdout, check=True)
    Path("release/six.csv").write_text(SIX_ROWS)
    words = [sys.executable, "-m", "wipass", *command.split(), "--out", "../run"]
    environment = os.environ | {"PYTHONPATH": str(Path("release").absolute())}
    subprocess.run(words, cwd="release", env=environment, check=True, capture_output=True)
    found = wipass.replay("run")
    assert (found.altered, found.differences, "source digest" in found.notes[0]) == ([], [], True)
