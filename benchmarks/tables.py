"""`wipass solve` from CSV to CSV, against PyArrow reading and writing as much."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.commands import WIPASS
from benchmarks.timing import Row, require

ROWS = 1_000_000
# The answers come from a mapped Arrow file, so that they cost no parsing.
_PYARROW = """
import sys, pyarrow as pa, pyarrow.csv as csv
table = csv.read_csv(sys.argv[1])
csv.write_csv(pa.ipc.open_file(pa.memory_map(sys.argv[2])).read_all(), sys.argv[3])
"""
_PREPARE = """
import sys, wipass
wipass.solve(sys.argv[1]).to_feather(sys.argv[2], compression="uncompressed")
"""
_COMPARE = """
import sys, pandas as pd
written, solved = pd.read_csv(sys.argv[1], engine="pyarrow"), pd.read_feather(sys.argv[2])
numbers = list(solved.select_dtypes(float))
sys.exit(not written[numbers].equals(solved[numbers]))
"""


def _measured(*command: object) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)))
    _, status, usage = os.wait4(process.pid, 0)
    require(status == 0, f"{command[-1]} could not be made or read back")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def csv_to_csv() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        given, answers, ours, theirs = (Path(scratch, name) for name in ("in.csv", "a.arrow", "ours.csv", "theirs.csv"))
        _measured(*WIPASS, "generate", "--count", ROWS, "--family", "wide", "--out", given)
        _measured(sys.executable, "-c", _PREPARE, given, answers)
        commands = (
            [*WIPASS, "solve", given, "--force", "--out", ours],
            [sys.executable, "-c", _PYARROW, given, answers, theirs],
        )
        rounds = [[_measured(*command) for command in commands] for _ in range(5)]
        _measured(sys.executable, "-c", _COMPARE, ours, answers)
    for index, (what, unit, target) in enumerate([("Time", "s", "2"), ("Peak memory", "MB", "1.5")]):
        mine, base = (statistics.median(turn[side][index] for turn in rounds) for side in (0, 1))
        path = f"{what} of `wipass solve`, CSV to CSV on {ROWS:,} `wide` rows, against PyArrow's reading and writing"
        yield path, f"{mine:.4g} {unit}", f"{base:.4g} {unit}", f"{mine / base:.2f}", f"{target} or less"
