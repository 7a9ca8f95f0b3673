"""Reading and writing a table of any file type."""

from collections.abc import Collection
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from system_model.errors import InputError
from system_model.tables import file_types, files
from system_model.tables.raw_table import MAX_ROWS, RawTable

Table: TypeAlias = pd.DataFrame | str | PathLike[str]
MAX_BYTES = 2**30


def read_table(table: Table, known: Collection[str]) -> RawTable:
    """A DataFrame or a file, unvalidated. `known` column names find the header in delimited text."""
    if isinstance(table, pd.DataFrame):
        return RawTable.of(table, "table")
    if not isinstance(table, str | PathLike):
        raise InputError(f"expected a DataFrame or a path, not {type(table).__name__}")
    path = Path(table)
    data = files.read_bytes(path, MAX_BYTES)
    kind = file_types.by_suffix(path.suffix) if data else None
    try:
        raw = (kind or file_types.TEXT).parse(data, known, str(table))
    except InputError:
        raise
    except Exception as error:  # the libraries raise a dozen types on a damaged file
        raise InputError(f"{table}: not a readable {path.suffix} table: {error}") from error
    if len(raw.frame) > MAX_ROWS:
        raise InputError(f"{table}: more than the limit of {MAX_ROWS:,} rows")
    return raw


def table_bytes(frame: pd.DataFrame, suffix: str = ".csv") -> bytes:
    """The table in the suffix's format, with floats that read back exactly."""
    if (kind := file_types.by_suffix(suffix)) is None:
        raise InputError(f"cannot write a {suffix} table; use {', '.join(file_types.WRITTEN_SUFFIXES)}")
    return kind.to_bytes(frame, suffix.lower())


def write_table(frame: pd.DataFrame, path: Path, force: bool = False) -> None:
    files.write_new(path, table_bytes(frame, path.suffix), force)
