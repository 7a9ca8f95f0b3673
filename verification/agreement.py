"""Whether a run that was computed again agrees with the stored one."""

import filecmp
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from system_model.instance_table import read_instances
from verification.provenance import provenance
from verification.results import FAIL, INCONCLUSIVE, Run, overall

# Timings, and whatever rounding noise decides, such as which of many tiny gaps is the largest.
_INCIDENTAL = ("provenance", "seconds_a_case", "worst_cases", "worst", "decades")
_RELATIVE, _ABSOLUTE = 1e-6, 1e-7


def version_differences(run: Run) -> list[str]:
    then, now = (
        {**p["packages"], "the source digest": p["source_digest"]} for p in (run.summary["provenance"], provenance(""))
    )
    return [
        f"{name} was {version} and is now {now.get(name)}" for name, version in then.items() if now.get(name) != version
    ]


def _unequal(old: Any, new: Any, place: str) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            yield from () if key in _INCIDENTAL else _unequal(old[key], new.get(key), f"{place}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, (left, right) in enumerate(zip(old, new, strict=True)):
            yield from _unequal(left, right, f"{place}/{left.get('id', index) if isinstance(left, dict) else index}")
    elif isinstance(old, float) and isinstance(new, float):
        if not math.isclose(old, new, rel_tol=_RELATIVE, abs_tol=_ABSOLUTE * (not place.endswith("tolerance"))):
            yield f"{place} was {old:.9g} and is now {new:.9g}"
    elif old != new:
        yield f"{place} was {old!r:.60} and is now {new!r:.60}"


def _same_results(old: Run, new: Run) -> bool:
    """A row group at a time, since a campaign does not fit in memory."""
    import pyarrow.parquet as pq

    paths = old.folder / "results.parquet", new.folder / "results.parquet"
    if filecmp.cmp(*paths, shallow=False):
        return True
    left, right = map(pq.ParquetFile, paths)
    if left.metadata.num_rows != right.metadata.num_rows:
        return False
    for batches in zip(left.iter_batches(), right.iter_batches(), strict=False):
        a, b = (batch.to_pandas() for batch in batches)
        keys = ["case", "claim", "reference", "verdict"]
        if not (a[keys].equals(b[keys]) and np.allclose(a.gap, b.gap, _RELATIVE, _ABSOLUTE, equal_nan=True)):
            return False
    return True


def differences(old: Run, new: Run) -> list[str]:
    found = list(_unequal(old.summary, new.summary, "summary"))
    if old.summary["command"] == "verify" and not _same_results(old, new):
        found.append("results.parquet has other rows, verdicts or gaps")
    return found


def rejudged(run: Run) -> list[str]:
    """How the verdicts and gaps of a solver check change when its stored answers are judged again."""
    from verification.check.cases import optima
    from verification.check.judge import judge
    from verification.check.replies import Trouble, collected

    problem = read_instances(pd.read_parquet(run.folder / "instances.parquet").drop(columns=["case", "id", "family"]))[
        1
    ]
    stored, answers = (pd.read_parquet(run.folder / f"{name}.parquet") for name in ("results", "solutions"))
    rows = zip(answers.to_dict("records"), stored.branches, strict=True)
    replies = [Trouble(kind or "unknown") if answer["status"] == "failed" else answer for answer, kind in rows]
    found = judge(problem, *collected(replies), optima(problem), run.summary["settings"]["tolerance"])
    changed = (found.verdict != stored.verdict) | ~np.isclose(
        found.gap, stored.gap, _RELATIVE, _ABSOLUTE, equal_nan=True
    )
    totals = {
        "failed": int((found.verdict == FAIL).sum()),
        "inconclusive": int((found.verdict == INCONCLUSIVE).sum()),
    }
    totals |= {"cases": len(found)}
    summary = {"verdict": overall(found.verdict), **totals}
    return [
        *_unequal({key: run.summary[key] for key in summary}, summary, "summary"),
        *(
            f"{stored.id[row]} was {stored.verdict[row]} and is now {found.verdict[row]}, gap {found.gap[row]:.2g}"
            for row in np.flatnonzero(changed)
        ),
    ]
