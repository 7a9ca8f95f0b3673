"""What a solver gave for each instance: an answer, or the reason that there is none."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from system_model.instances import Instances, Rows
from system_model.solutions import FAILED, OPTIMAL, STATUSES, VALUES, Solutions
from system_model.units import Array

CRASH = "crash"
HANG = "time-out"
MISSING = "missing row"
REPEATED = "repeated row"
MALFORMED = "malformed answer"
NOT_FINITE = "not a number"
GAVE_UP = "reported failure"
NOT_RUN = "not run"
# A solver that is broken throughout must not hold the run for hours. What is left counts as not run.
MOST_LOSSES = {HANG: 10, CRASH: 100}


@dataclass(frozen=True)
class Trouble:
    kind: str
    detail: str = ""


Reply = Mapping[str, Any] | Trouble
Ask = Callable[[Sequence[str], Instances], list[Reply]]


@dataclass(frozen=True)
class Troubles(Rows):
    kind: Array
    detail: Array


def _parsed(reply: Reply) -> tuple[int, list[float]] | Trouble:
    if isinstance(reply, Trouble):
        return reply
    status = str(reply.get("status", "optimal")).strip().lower()
    if status not in STATUSES:
        return Trouble(MALFORMED, f"status {status[:40]!r} is none of {', '.join(STATUSES)}")
    if status != "optimal":
        return Trouble(GAVE_UP, "status is failed") if status == "failed" else (STATUSES.index(status), [np.nan] * 8)
    values = []
    for name in VALUES:
        try:
            values.append(float(reply[name]))
        except (KeyError, TypeError, ValueError, OverflowError):
            return Trouble(MALFORMED, f"{name} is {reply[name]!r:.40}" if name in reply else f"no {name} in the answer")
        if not np.isfinite(values[-1]):
            return Trouble(NOT_FINITE, f"{name} is {values[-1]}")
    return OPTIMAL, values


def collected(replies: Sequence[Reply]) -> tuple[Solutions, Troubles]:
    parsed = [_parsed(reply) for reply in replies]
    status, values = zip(*((FAILED, [np.nan] * 8) if isinstance(p, Trouble) else p for p in parsed), strict=True)
    troubles = [p if isinstance(p, Trouble) else Trouble("") for p in parsed]
    kinds, details = np.array([(trouble.kind, trouble.detail) for trouble in troubles], object).T
    return Solutions.of(np.array(status), **dict(zip(VALUES, np.array(values).T, strict=True))), Troubles(
        kinds, details
    )


def matched(ids: Sequence[str], table: pd.DataFrame) -> list[Reply]:
    """The table's row for each id."""
    rows: dict[str, list[Mapping[str, Any]]] = {}
    for row in table.to_dict("records"):
        rows.setdefault(row["id"], []).append(row)
    trouble = Trouble(MISSING, "no row has this id"), Trouble(REPEATED, "several rows have this id")
    return [rows[name][0] if len(rows.get(name, ())) == 1 else trouble[name in rows] for name in ids]
