"""Whole commands: start-up, and a campaign's time and memory."""

import filecmp
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil

from benchmarks.timing import Row, in_turns, require

WIPASS = [sys.executable, "-m", "wipass"]
SIZES = (10_000, 55_000, 100_000)


def start_up() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        (table := Path(scratch, "one.csv")).write_text("x1,y1,x2,y2\n5,2,20,8\n")
        commands = [sys.executable, "-c", "import pandas"], [*WIPASS, "--help"], [*WIPASS, "solve", str(table)]
        (base, _), *ours = in_turns(
            11, *(partial(subprocess.run, c, check=True, capture_output=True) for c in commands)
        )
    for name, (seconds, _) in zip(("`wipass --help`", "`wipass solve`, one row"), ours, strict=True):
        times = f"{seconds:.2f} s", f"{base:.2f} s"
        yield f"{name}, against importing pandas", *times, f"{seconds / base:.2f} times as long", "2 or less"


def _run(count: int, jobs: int, out: Path) -> tuple[float, float]:
    """Seconds, and the peak of the summed resident memory of all the run's processes, in MB."""
    options = ["--profile", "quick", "--count", str(count), "--jobs", str(jobs), "--out", str(out)]
    start = time.perf_counter()
    peak = 0
    # With the cache, each run would save work for the next one.
    environment = os.environ | {"WIPASS_CACHE": ""}
    quiet = subprocess.DEVNULL
    process = psutil.Popen([*WIPASS, "verify", *options], env=environment, stdout=quiet, stderr=quiet)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children(recursive=True))))
        time.sleep(0.1)
    require(process.returncode == 0, f"the campaign of {count} cases did not pass")
    return time.perf_counter() - start, peak / 1e6


def campaign() -> Iterator[Row]:
    small, middle, large = SIZES
    runs = [*((count, 2) for count in SIZES), (large, 1)]
    with tempfile.TemporaryDirectory() as scratch:
        measured = [_run(count, jobs, Path(scratch, f"{count}-{jobs}")) for count, jobs in runs]
        files = [Path(scratch, f"{large}-{jobs}", "results.parquet") for jobs in (1, 2)]
        require(filecmp.cmp(*files, shallow=False), "one worker and two gave different results")
    seconds, memory = zip(*measured, strict=True)
    times = f"{seconds[2]:.0f} s", f"{seconds[3]:.0f} s"
    yield f"{large:,} cases on 2 workers, against 1", *times, f"{seconds[3] / seconds[2]:.2f} times faster", "1.8"
    early = (seconds[1] - seconds[0]) / (middle - small)
    late = (seconds[2] - seconds[1]) / (large - middle)
    path = f"Time for each further case from {middle:,} to {large:,}, against from {small:,} to {middle:,}"
    yield path, f"{late * 1e3:.2f} ms", f"{early * 1e3:.2f} ms", f"{late / early:.2f}", "about 1"
    times = f"{seconds[2]:.0f} s", f"{seconds[0]:.0f} s"
    yield f"Time for {large:,} cases, against {small:,}", *times, f"{seconds[2] / seconds[0]:.1f}", "10 or less"
    sizes = f"{memory[2]:.0f} MB", f"{memory[0]:.0f} MB"
    yield f"Peak memory at {large:,} cases, against {small:,}", *sizes, f"{memory[2] / memory[0]:.2f}", "1.3 or less"
