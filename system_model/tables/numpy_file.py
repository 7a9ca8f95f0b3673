"""NumPy's .npz and .npy: an array for each column, or a structured array."""

import zipfile
from typing import IO, Any, BinaryIO

import numpy as np
import pandas as pd

from system_model.tables.headings import Vocabulary
from system_model.tables.raw_table import RawTable
from system_model.tables.source import Source
from system_model.tables.workspace import Unreadable, Value, table_of


def _value(array: np.ndarray) -> Value:
    if array.dtype.names:
        return {name: _value(array[name]) for name in array.dtype.names}
    return np.char.decode(array, "utf-8") if array.dtype.kind == "S" else array


def _read(file: IO[bytes]) -> Value:
    try:
        return _value(np.lib.format.read_array(file, allow_pickle=False))
    except ValueError as error:
        if "allow_pickle" not in str(error):
            raise
        return Unreadable("an array of Python objects, which is never unpickled; use .astype(str) or .astype(float)")


def parse(source: Source, vocabulary: Vocabulary) -> RawTable:
    with source.open() as file:
        if source.head(2) != b"PK":
            return table_of({"array": _read(file)}, source.name, vocabulary)
        source.require_small_archive()
        with zipfile.ZipFile(file) as archive:
            content = {name.removesuffix(".npy"): _read(archive.open(name)) for name in archive.namelist()}
    return table_of(content, source.name, vocabulary)


def write(frame: pd.DataFrame, suffix: str, file: BinaryIO) -> None:
    columns: dict[str, Any] = {
        name: cells.to_numpy(float, na_value=np.nan) if cells.dtype.kind in "fiub" else np.array(cells.tolist(), str)
        for name, cells in frame.items()
    }
    np.savez(file, **columns)
