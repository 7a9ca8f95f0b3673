"""What got worse between two stored runs. Instances are matched by their numbers, not by their ids."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from system_model.errors import InputError
from verification import run_folder
from verification.results import FAIL, INCONCLUSIVE, PASS, Record, Run

_LISTED = 50
# A passing gap has grown once it is ten times what it was, and a tenth of the way to failing.
_GROWTH, _NEAR = 10, 0.1
_CHANGES = ("new_failures", "new_inconclusive", "grown", "fixes")


def _instance_keys(folder: Path) -> np.ndarray:
    """A hash of each case's numbers, indexed by case - 1; a repeat of an instance gets its own."""
    batches = pq.ParquetFile(folder / "instances.parquet").iter_batches()
    numbers = (batch.to_pandas().drop(columns=["case", "id", "family"]) for batch in batches)
    keys = pd.concat([pd.util.hash_pandas_object(frame, index=False) for frame in numbers], ignore_index=True)
    return keys.to_numpy() + keys.groupby(keys).cumcount().to_numpy(np.uint64)


def _rows(folder: Path, claim: str, keys: np.ndarray) -> pd.DataFrame:
    columns = ["case", "id", "reference", "gap", "verdict", "branches", "detail"]
    frame = pq.read_table(folder / "results.parquet", columns=columns, filters=[("claim", "==", claim)]).to_pandas()
    return frame.assign(key=keys[frame.case - 1])


def _tolerances(run: Run) -> dict[str, float]:
    if run.summary["command"] == "check":
        return {"solver": run.summary["settings"]["tolerance"]}
    return {claim["id"]: claim["tolerance"] for claim in run.summary["claims"]}


def _require_comparable(old: Run, new: Run) -> None:
    commands = old.summary["command"], new.summary["command"]
    if commands[0] != commands[1] or commands[0] not in ("verify", "check"):
        raise InputError(
            f"cannot compare a {commands[0]} run with a {commands[1]} run; give two of check or two of verify"
        )
    for run in (old, new):
        if altered := run_folder.altered_results(run.folder, commands[0]):
            raise InputError(f"{run.folder}: {altered[0]} is missing or was changed after the run")
    for claim, tolerance in _tolerances(old).items():
        if (other := _tolerances(new).get(claim, tolerance)) != tolerance:
            raise InputError(f"cannot compare: the tolerance of {claim} was {tolerance:g} and is now {other:g}")


def _changes(both: pd.DataFrame, tolerance: float, signed: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    before, now = both.verdict_old, both.verdict
    size, earlier = (gap if signed else gap.abs() for gap in (both.gap, both.gap_old))
    nearer = (now == PASS) & (size > _NEAR * tolerance) & (size > _GROWTH * earlier.abs())
    worse = (now == FAIL) & (size > tolerance) & (size > 2 * earlier.abs())
    yield "new_failures", both[(now == FAIL) & (before != FAIL)]
    yield "new_inconclusive", both[(now == INCONCLUSIVE) & (before == PASS)]
    yield "grown", both[(before == now) & (nearer | worse)]
    yield "fixes", both[(now == PASS) & (before == FAIL)]


def compare(old: Run, new: Run) -> Record:
    _require_comparable(old, new)
    try:
        keys = _instance_keys(old.folder), _instance_keys(new.folder)
    except (OSError, ValueError, pa.ArrowException) as error:
        raise InputError(f"cannot compare: a run has no readable instances: {error}") from error
    shared = np.isin(keys[1], keys[0])
    families = pq.read_table(new.folder / "instances.parquet", columns=["family"]).to_pandas().family
    # Landmarks are in every run of verify, and so show nothing about the two samples.
    if not (shared & ~families.isin(["landmarks", "hypothesis", "counterexample"]).to_numpy()).any():
        raise InputError("cannot compare: the runs share no instances; use the same seed, count and --with options")
    found: Record = {name: {"count": 0, "rows": []} for name in _CHANGES}
    inequalities = {claim["id"] for claim in new.summary.get("claims", []) if claim["inequality"]}
    unmatched_failures = 0
    for claim, tolerance in _tolerances(new).items():
        both = _rows(new.folder, claim, keys[1]).merge(
            _rows(old.folder, claim, keys[0]), how="left", on=["key", "reference"], suffixes=("", "_old")
        )
        matched = both.verdict_old.notna()
        unmatched_failures += int((~matched & (both.verdict == FAIL)).sum())
        for name, rows in _changes(both[matched], tolerance, signed=claim in inequalities):
            listed = rows.sort_values("gap", ascending=False, key=abs).head(_LISTED - len(found[name]["rows"]))
            columns = ["id", "reference", "gap_old", "gap", "detail"]
            found[name]["rows"] += listed[columns].assign(claim=claim).to_dict("records")
            found[name]["count"] += len(rows)
    # A run that went from passing to failing has regressed, even if only on instances that the other lacks.
    regressed = found["new_failures"]["count"] or found["grown"]["count"] or (old.passed and new.verdict == FAIL)
    unsure = found["new_inconclusive"]["count"] or new.verdict == INCONCLUSIVE
    return {
        "verdict": FAIL if regressed else INCONCLUSIVE if unsure else PASS,
        "old_verdict": old.verdict,
        "new_verdict": new.verdict,
        "matched": int(shared.sum()),
        "only_old": int((~np.isin(keys[0], keys[1])).sum()),
        "only_new": int((~shared).sum()),
        "unmatched_failures": unmatched_failures,
        **found,
    }
