"""The instance table: from any accepted form to validated problems, and back."""

import difflib
import re
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from system_model.columns import COLUMNS, LIMIT, LIMITS, POSITION, Column
from system_model.errors import InputError, InputWarning
from system_model.instances import Instances, PlacedInstances
from system_model.tables.raw_table import RawTable
from system_model.tables.table_files import Table, read_table
from system_model.units import Array

KNOWN = ("id", *(name for column in COLUMNS for name in (column.name, *column.other_units)), "ordered_split")
_SYMBOLS = {"l": "length", "d": "height", "h": "height", "f": "frequency", "fc": "frequency", "g": "gain_relay"}
_TRUTH = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False, "": False}


def _meant(name: str) -> str | None:
    """The known column that an unknown one is probably a slip for."""
    close = difflib.get_close_matches(name, KNOWN, n=1, cutoff=0.72)
    stem = re.split(r"[_(\[/]", name)[0]
    related = [k for k in KNOWN[1:] if k == stem or sorted(k) == sorted(name) or (name[1:] and k.startswith(name))]
    numbered = [f"{name[0]}1"] if re.fullmatch(r"[xy]_?\w", name) else []
    return _SYMBOLS.get(name) or next(iter(close + related + numbered), None)


def _check_names(raw: RawTable, known: Sequence[str]) -> None:
    for name in raw.frame.columns.difference(known, sort=False):
        if meant := _meant(name):
            raise InputError(f"{raw.source}, column {name}: unknown column; did you mean {meant}?")
        warnings.warn(f"{raw.source}, column {name}: not an instance column; ignored", InputWarning, stacklevel=2)


def _heading(raw: RawTable, column: Column) -> str | None:
    given = [name for name in (column.name, *column.other_units) if name in raw.frame]
    if len(given) > 1:
        raise InputError(f"{raw.source}: columns {' and '.join(given)} give the same quantity; keep one")
    if not given and column.default is None:
        raise InputError(f"{raw.source}, column {column.name}: this required column is missing")
    return given[0] if given else None


def _validated(raw: RawTable, column: Column, heading: str, values: Array) -> Array:
    if heading != column.name:
        with np.errstate(over="ignore"):
            values = column.other_units[heading](values)
    if column.allowed is LIMIT:
        if raw.lines is not None and (written := raw.text(heading).str.strip().str.lower() == "nan").any():
            place = raw.place(int(written.argmax()), heading)
            warnings.warn(f"{place}: NaN is read as no limit", InputWarning, stacklevel=2)
        values = np.fmin(values, np.inf)
    # Ranges are intervals and NaN spreads, so the extremes decide.
    if not (column.allowed.holds(values.min()) and column.allowed.holds(values.max())):
        row = int(np.argmin(column.allowed.holds(values)))
        subject = "must be" if heading == column.name else f"must give a {column.name} that is"
        raise raw.error(row, heading, f"{subject} {column.allowed.wording}, but is {raw.shown(row, heading)}")
    return values


def _flags(raw: RawTable) -> Array | bool:
    if "ordered_split" not in raw.frame:
        return False
    if raw.frame["ordered_split"].dtype == bool:
        return raw.frame["ordered_split"].to_numpy()
    flags = raw.text("ordered_split").str.strip().str.lower().str.replace(r"[.,]0*$", "", regex=True).map(_TRUTH)
    if flags.isna().any():
        row = int(flags.isna().argmax())
        raise raw.error(row, "ordered_split", f"must be true, false, 1 or 0, not {raw.shown(row, 'ordered_split')}")
    return flags.to_numpy(bool)


def row_ids(raw: RawTable) -> pd.Series:
    """The ids as typed, or the row numbers from 1."""
    if "id" in raw.frame:
        return raw.text("id")
    return pd.Series(np.arange(1, len(raw.frame) + 1), dtype="int64[pyarrow]").astype("str")


def _suspects(ids: pd.Series) -> pd.Series:
    """The ids whose last eight bytes occur twice. Sorting those is ten times as fast as hashing every id."""
    text = pa.array(ids, pa.large_string())
    text = text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text
    offsets = np.frombuffer(text.buffers()[1], np.int64)[text.offset : text.offset + len(text) + 1]
    data = bytes(8) + text.buffers()[2].to_pybytes()
    windows = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))
    tails = windows[offsets[1:]] >> (8 * np.maximum(8 - np.diff(offsets), 0)).astype(np.uint64)
    ranked = np.sort(tails)
    return ids[np.isin(tails, ranked[1:][ranked[1:] == ranked[:-1]])]


def _unique_ids(raw: RawTable) -> pd.Series:
    ids = row_ids(raw)
    if "id" not in raw.frame:
        return ids
    if (empty := ids == "").any():
        raise raw.error(int(empty.argmax()), "id", "the id is empty")
    if not _suspects(ids).is_unique:
        row = int(ids.duplicated().argmax())
        first = int((ids == ids[row]).argmax())
        raise raw.error(row, "id", f"repeated id {raw.shown(row, 'id')}, first used in row {first + 1}")
    return ids


def read_instances(table: Table, placed: bool = False) -> tuple[pd.Series, Instances]:
    """Ids and problems, or an InputError that names the file, row, column and cause. `placed` ones have an `x`."""
    columns = (*COLUMNS, POSITION) if placed else COLUMNS
    known = (*KNOWN, POSITION.name) if placed else KNOWN
    raw = read_table(table, known)
    if raw.frame.empty:
        raise InputError(f"{raw.source}: the table is empty: it has no rows")
    _check_names(raw, known)
    given = {heading: column for column in columns if (heading := _heading(raw, column))}
    numbers = raw.numbers(list(given))
    values = {column.name: _validated(raw, column, heading, numbers[heading]) for heading, column in given.items()}
    problem = (PlacedInstances if placed else Instances).of(**values, ordered_split=_flags(raw))
    if placed and (beyond := values["x"] > problem.length).any():
        raise raw.error(int(beyond.argmax()), "x", "lies beyond the waveguide's length")
    return _unique_ids(raw), problem


def instance_frame(ids: Sequence[str], problem: Instances) -> pd.DataFrame:
    frame = pd.DataFrame({"id": pd.array(ids, dtype="str"), **problem.columns()})
    frame[list(LIMITS)] = frame[list(LIMITS)].replace(np.inf, np.nan)
    return frame
