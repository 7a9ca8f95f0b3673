"""The time a row for rates, for one user on many slots and for joint beams, each beside its references'."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

import wipass
from benchmarks.timing import Row, require, timed


def _beside(path: str, table: pd.DataFrame, column: str, references: dict[str, int], **options: str) -> Iterator[Row]:
    """`references` gives each method's number of rows."""
    solve = partial(wipass.solve, **options)
    solve(table.head(1))
    ours, found = timed(partial(solve, table))
    for method, count in references.items():
        solve(table.head(1), "grid")
        theirs, other = timed(partial(solve, table.head(count), method))
        require((abs(found[column][:count] / other[column] - 1) < 1e-6).all(), f"{method} finds another optimum")
        each, slower = ours / len(table), theirs / count
        times = f"{each * 1e3:.3g} ms a row", f"{slower * 1e3:,.4g} ms"
        yield f"{path}, against `--method {method}`", *times, f"{slower / each:,.2f} times as fast", ""


def rates() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    for objective, column in (("max-min", "rate_min"), ("sum-rate", "rate_sum")):
        two = wipass.generate(2000, objective=objective).assign(gamma1=1.0, gamma2=1.0)
        places = {
            f"{axis}{user}": rng.uniform(0, span, len(two))
            for user in (3, 4)
            for axis, span in zip("xy", (30, 10), strict=True)
        }
        four = two.assign(**places, gamma3=1.0, gamma4=1.0)
        yield from _beside(f"`{objective}`, 2 users", two, column, {"grid": 200, "joint": 10}, objective=objective)
        yield from _beside(f"`{objective}`, 4 users", four, column, {"grid": 20, "joint": 2}, objective=objective)


def one_user() -> Iterator[Row]:
    table = wipass.generate(10, problem="wired").drop(columns=["x2", "y2", "noise2", "gamma2"])
    for slots, antennas in ((20, 20), (100, 50), (500, 250), (500, 500)):
        path = f"one user, up to {antennas} of {slots} slots"
        yield from _beside(path, table.assign(slots=slots, antennas=antennas), "p_path", {"grid": 10}, problem="wired")


def joint_beams() -> Iterator[Row]:
    table = wipass.generate(20_000, problem="joint-beams")
    yield from _beside("joint beams", table, "p_path", {"grid": 500, "joint": 20, "gp": 2}, problem="joint-beams")
