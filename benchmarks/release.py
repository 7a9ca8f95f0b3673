"""`wipass verify` against the same command at the first release, on the same packages."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.timing import Row, require, timed

RELEASE = "324778f"
ROOT = Path(__file__).resolve().parents[1]
SIZES = (10_000, 70_000)


def _seconds(checkout: Path, *options: object) -> float:
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "wipass", "verify", "--jobs", "2", "--out", out, *map(str, options)]
        environment = os.environ | {"PYTHONPATH": str(checkout), "PYTHONDONTWRITEBYTECODE": ""}
        seconds, done = timed(partial(subprocess.run, command, cwd=checkout, env=environment, capture_output=True))
    require(done.returncode == 0, f"verify {options} did not pass in {checkout}")
    return seconds


def against_the_release() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x", "-C", scratch], input=archive, check=True)
        sides = ROOT, Path(scratch).resolve()
        # Both sides compile their bytecode, and ours its Numba kernels, before they are timed.
        for side in sides:
            _seconds(side, "--profile", "quick", "--count", 1, "--family", "paper")
        for profile, target in (("standard", "0.6"), ("quick", "0.5")):
            now, then = (_seconds(side, "--profile", profile) for side in sides)
            path = f"`verify --profile {profile}`, against commit {RELEASE}"
            yield path, f"{now:.0f} s", f"{then:.0f} s", f"{now / then:.2f}", target
        stress = ["--profile", "quick", "--family", "stress", "--count"]
        small, large = ([_seconds(side, *stress, count) for side in sides] for count in SIZES)
    now, then = (1e3 * (late - early) / (SIZES[1] - SIZES[0]) for early, late in zip(small, large, strict=True))
    path = f"Each further `stress` case, from {SIZES[0]:,} to {SIZES[1]:,}, against commit {RELEASE}"
    yield path, f"{now:.2f} ms", f"{then:.2f} ms", f"{now / then:.2f}", "0.33"
