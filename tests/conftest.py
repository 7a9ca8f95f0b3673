import fcntl
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

import wipass
from closed_form import position
from system_model.instance_table import read_instances
from verification import families
from verification.campaign import plan

ROOT = Path(__file__).parent.parent
HOSTILE_IDS = ["<b>a_1 & 5%</b>", "=1+1", "[x]\\ ~^#$ {é} 漢", "007"]

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def known():
    """The 26 edge cases: their ids, problems, and optima from 60-digit arithmetic."""
    optima = pd.read_csv(ROOT / "tests/cases/optima.csv", dtype="str")
    optima = optima.astype(dict.fromkeys(optima.columns[2:], float))
    return *read_instances(ROOT / "tests/cases/instances.csv"), optima


@pytest.fixture(scope="session")
def stress():
    return lambda count, family="stress": families.draw(families.mix(family), count, np.random.default_rng(2))[2]


@pytest.fixture(scope="session")
def cli():
    def run(*arguments, **options):
        command = [sys.executable, "-P", "-m", "wipass", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=400, **options)
        assert "Traceback" not in done.stderr
        assert "internal error" not in done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def tool():
    """A program's path. Its absence skips the test, except in CI, which installs it."""

    def find(name):
        if (path := shutil.which(name)) is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
        return path

    return find


def _shrink_runs(patch, examples=3):
    tasks = plan.tasks
    patch.setitem(plan.PROFILES, "quick", plan.Profile(32, 32, 4, 2, examples, 300))
    patch.setattr(plan, "tasks", lambda *given: [t for t in tasks(*given) if t.kind not in ("audit", "faults")])


@pytest.fixture
def small_verify(monkeypatch):
    """`verify` in this process, on few cases and without the two long studies."""
    _shrink_runs(monkeypatch)
    return lambda *given, **options: wipass.verify(*given, **{"profile": "quick", "jobs": 1, **options})


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """A folder made by `build`, once for all of pytest's workers."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base

    def made(name, build):
        with (base / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (base / name).exists():
                build(base / name)
        return base / name

    return made


@pytest.fixture(scope="session")
def passing_run(once, cli):
    """The real `quick` profile, with a user's table of awkward ids, in one process."""

    def build(out):
        table = out.with_name("awkward.csv")
        wipass.generate(len(HOSTILE_IDS)).assign(id=HOSTILE_IDS).to_csv(table, index=False)
        done = cli("verify", table, "--profile", "quick", "--jobs", 1, "--out", out)
        assert done.returncode == 0, done.stdout
        out.with_name("passing.json").write_text(json.dumps({"stdout": done.stdout, "stderr": done.stderr}))

    return once("passing", build)


@pytest.fixture(scope="session")
def failing_run(once):
    """A run in which the closed form has lost its stationary roots."""

    def build(out):
        with pytest.MonkeyPatch.context() as patch:
            _shrink_runs(patch, examples=40)
            patch.setattr(position, "stationary_roots", lambda shape: np.full((2, len(shape.centre)), np.nan))
            wipass.verify(wipass.generate(1).assign(id=HOSTILE_IDS[0]), profile="quick", jobs=1, out=out)

    return once("failing", build)


@pytest.fixture(scope="session")
def released_runs(once):
    """Runs and certificates as the release 324778f stored them. Copy before changing."""
    archive = ROOT / "tests/release/324778f/runs.tar.xz"
    return once("released", lambda out: shutil.unpack_archive(archive, out, filter="data")) / "runs"
