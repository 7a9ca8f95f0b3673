"""Tables on disk as CSV, Parquet, JSON or .mat, told apart by the file's suffix."""

import io
import json
from collections.abc import Collection
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from system_model import files
from system_model.csv_text import parse_csv
from system_model.errors import InputError
from system_model.raw_table import MAX_ROWS, RawTable

Table: TypeAlias = pd.DataFrame | str | PathLike[str]
MAX_BYTES = 2**30
_TEXT = ("", ".csv", ".txt", ".tsv")


def _parse_json(data: bytes, source: str) -> pd.DataFrame:
    content = json.loads(files.decode(data, source).strip() or "[]")
    if isinstance(content, dict) and not any(isinstance(value, list | dict) for value in content.values()):
        content = [content]
    return pd.DataFrame(content)


def _parse_parquet(data: bytes, source: str) -> pd.DataFrame:
    import pyarrow.parquet as pq

    file = pq.ParquetFile(io.BytesIO(data))
    if file.metadata.num_rows > MAX_ROWS:
        raise InputError(f"{source}: more than the limit of {MAX_ROWS:,} rows")
    return file.read().to_pandas()


def _parse_mat(data: bytes, source: str) -> pd.DataFrame:
    from system_model.mat_files import parse_mat

    return parse_mat(data, source)


def read_table(table: Table, known: Collection[str]) -> RawTable:
    """A DataFrame or a file, unvalidated. `known` column names find the header in delimited text."""
    if isinstance(table, pd.DataFrame):
        return RawTable.of(table, "table")
    if not isinstance(table, str | PathLike):
        raise InputError(f"expected a DataFrame or a path, not {type(table).__name__}")
    path, source = Path(table), str(table)
    data = files.read_bytes(path, MAX_BYTES)
    parse = {".json": _parse_json, ".parquet": _parse_parquet, ".mat": _parse_mat}.get(path.suffix.lower())
    if parse is None or not data:
        return parse_csv(files.decode(data, source), known, source)
    try:
        frame = parse(data, source)
    except InputError:
        raise
    except Exception as error:  # the three readers raise a dozen types on a damaged file
        raise InputError(f"{source}: not a readable {path.suffix} table: {error}") from error
    if len(frame) > MAX_ROWS:
        raise InputError(f"{source}: more than the limit of {MAX_ROWS:,} rows")
    return RawTable.of(frame, source)


def table_bytes(frame: pd.DataFrame, suffix: str = ".csv") -> bytes:
    """The table in the suffix's format, with floats that read back exactly."""
    suffix = suffix.lower()
    if suffix == ".parquet":
        return frame.to_parquet(index=False)
    if suffix == ".json":
        return json.dumps(frame.astype(object).where(frame.notna(), None).to_dict("records"), indent=1).encode()
    if suffix == ".mat":
        from system_model.mat_files import mat_bytes

        return mat_bytes(frame)
    if suffix not in _TEXT:
        raise InputError(f"cannot write a {suffix} table; use .csv, .tsv, .parquet, .json or .mat")
    # 0 and 1, because MATLAB reads "False" as text.
    frame = frame.astype(dict.fromkeys(frame.select_dtypes(bool), int))
    return frame.to_csv(index=False, sep="\t" if suffix == ".tsv" else ",", lineterminator="\n").encode()


def write_table(frame: pd.DataFrame, path: Path, force: bool = False) -> None:
    files.write_new(path, table_bytes(frame, path.suffix), force)
