"""The solution table. A wrong answer is a finding, not bad input, so reading checks only the form."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from system_model.equations import cost
from system_model.errors import InputError
from system_model.instances import Instances
from system_model.solutions import STATUSES, VALUES, Solutions
from system_model.tables.instance_table import row_ids
from system_model.tables.table_files import Table, read_table
from system_model.units import Array

KNOWN = ("id", "status", *VALUES)


def labels(names: Sequence[str], codes: Array) -> pd.arrays.StringArray:
    return pd.array(names, dtype="str").take(codes)


def solution_frame(
    ids: Sequence[str], problem: Instances, answer: Solutions, **more: pd.arrays.StringArray
) -> pd.DataFrame:
    user = pd.arrays.IntegerArray(np.where(answer.strong_user == 1, 1, 2), ~answer.solved)
    columns = {**answer.columns(), "status": labels(STATUSES, answer.status), "strong_user": user}
    return pd.DataFrame(
        {"id": pd.array(ids, dtype="str"), **columns, "p_path": cost(problem, answer), **more}, copy=False
    )


def read_solutions(table: Table) -> pd.DataFrame:
    """The standard columns, with ids and statuses as text and the rest as floats."""
    raw = read_table(table, KNOWN)
    for name in KNOWN[1:]:
        if name not in raw.frame:
            raise InputError(f"{raw.source}, column {name}: this required column is missing")
    status = raw.text("status").str.strip().str.lower()
    if (unknown := ~status.isin(STATUSES)).any():
        row = int(unknown.argmax())
        raise raw.error(row, "status", f"must be one of {', '.join(STATUSES)}, not {raw.shown(row, 'status')}")
    return pd.DataFrame({"id": row_ids(raw), "status": status, **raw.numbers(VALUES)})
