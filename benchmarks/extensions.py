"""The time a row for more users, and for several antennas beside plain enumeration."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import wipass
from benchmarks.timing import Row, in_turns, require, timed

ROWS, TOPOLOGIES, WIDE_TOPOLOGIES, ENUMERATED = 50_000, 100, 20, 3


def more_users() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    ideal = wipass.generate(ROWS).assign(gamma1=3.0, gamma2=3.0)
    tables = {2: ideal.assign(sic_residual=1e-7)}
    for users in (4, 8):
        spans = {f"{axis}{user}": span for user in range(3, users + 1) for axis, span in (("x", 30), ("y", 10))}
        places = {name: rng.uniform(0, span, ROWS) for name, span in spans.items()}
        tables[users] = tables[2].assign(**places, **{f"gamma{user}": 3.0 for user in range(3, users + 1)})
    (paper, _), *general = in_turns(3, *(partial(wipass.solve, table) for table in (ideal, *tables.values())))
    for users, (seconds, found) in zip(tables, general, strict=True):
        require((found.status == "optimal").all(), "a row has no answer")
        path = f"`wipass.solve`, {users} users with a SIC residual, against the paper's two"
        times = f"{seconds / ROWS * 1e6:.1f} us a row", f"{paper / ROWS * 1e6:.2f} us"
        yield path, *times, f"{seconds / paper:.0f} times as long", "polynomial"


def several_antennas() -> Iterator[Row]:
    table = wipass.generate(TOPOLOGIES)
    wipass.solve(table.head(1).assign(slots=4, antennas=2))
    for slots, antennas in ((24, 24), (64, 4)):
        given = table.assign(slots=slots, antennas=antennas)
        ours, found = timed(partial(wipass.solve, given))
        theirs, every = timed(partial(wipass.solve, given.head(ENUMERATED), "grid"))
        require(abs(found.p_path[:ENUMERATED] / every.p_path - 1).max() < 1e-8, "pruning lost the optimum")
        each, other = ours / TOPOLOGIES, theirs / ENUMERATED
        path = f"{slots} slots with up to {antennas} antennas, against trying every subset"
        yield path, f"{each * 1e3:.1f} ms a row", f"{other:.2f} s", f"{other / each:,.0f} times faster", "1 s"
    for antennas in (2, 3, 4):
        given = table.assign(antennas=antennas)
        seconds, found = timed(partial(wipass.solve, given))
        with tempfile.TemporaryDirectory() as scratch:
            written = Path(scratch, "designs.csv")
            found.to_csv(written, index=False)
            run = wipass.check(instances=given, solutions=written, allow_loss=0.05, out=Path(scratch, "run"))
        require(run.passed, "a design's power could not be recomputed from its positions")
        widths = 100 * (found.p_path / found.p_path_bound - 1)
        shown = f"width: median {widths.median():.3f} %, worst {widths.max():.2f} %"
        path = f"{antennas} antennas placed freely, on {TOPOLOGIES} of the paper's topologies"
        yield path, f"{seconds / TOPOLOGIES * 1e3:.0f} ms a row", "", shown, "median 1 %"


def wide_brackets() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    table = wipass.generate(WIDE_TOPOLOGIES)

    def with_users(count: int, target: float) -> pd.DataFrame:
        spans = {f"{axis}{user}": span for user in range(3, count + 1) for axis, span in (("x", 30), ("y", 10))}
        places = {name: rng.uniform(0, span, len(table)) for name, span in spans.items()}
        return table.assign(**places, **{f"gamma{user}": target for user in range(1, count + 1)})

    cases = {
        "16 antennas": table.assign(antennas=16),
        "4 users and 8 antennas": with_users(4, 100.0).assign(antennas=8),
        "8 users at 0 dB and 16 antennas": with_users(8, 1.0).assign(antennas=16),
        "4 users at 0 dB and 8 antennas": with_users(4, 1.0).assign(antennas=8),
        "4 antennas at alpha = 2": table.assign(antennas=4, alpha=2.0),
        "4 antennas on a waveguide of 2 cm": table.assign(antennas=4, length=0.02),
    }
    for name, given in cases.items():
        seconds, found = timed(partial(wipass.solve, given))
        widths = 100 * (found.p_path / found.p_path_bound - 1)
        require((widths >= 0).all(), "a bound lies above its design, or a row has no answer")
        shown = f"width: median {widths.median():.3g} %, worst {widths.max():.3g} %"
        yield name, f"{seconds / len(table):.2f} s a row", "", shown, ""
