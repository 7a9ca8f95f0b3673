"""MATLAB .mat files: a variable for each column, a struct of columns, or a struct array."""

import io
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
from scipy.io import loadmat, savemat

from system_model.errors import InputError
from system_model.tables.raw_table import RawTable


def _cell(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.item() if value.size == 1 else None if value.size == 0 else str(value)
    return value


def _column(value: Any) -> Any:
    if not isinstance(value, np.ndarray) or value.size == 0:
        return _cell(value)
    if value.dtype.kind == "U":
        return np.char.rstrip(value)  # the rows of a char matrix are padded
    return [_cell(item) for item in value] if value.dtype == object else value


def _frame(data: bytes, source: str) -> pd.DataFrame:
    if data.startswith((b"MATLAB 7.3", b"# Created by Octave")):
        raise InputError(f"{source}: this .mat version cannot be read; save it with '-v7'")
    loaded = loadmat(io.BytesIO(data), simplify_cells=True)
    if "__function_workspace__" in loaded:
        raise InputError(f"{source}: holds a MATLAB table or string object; use table2struct and cellstr first")
    content: Any = {name: value for name, value in loaded.items() if not name.startswith("__")}
    structs = [name for name, value in content.items() if isinstance(value, dict | list)]
    if len(structs) > 1:
        raise InputError(f"{source}: holds several structs ({', '.join(structs)}); save only the table")
    if structs:
        content = content[structs[0]]
    if isinstance(content, list):
        return pd.DataFrame([{name: _cell(value) for name, value in row.items()} for row in content])
    columns = {name: _column(value) for name, value in content.items()}
    lengths = {name: len(value) for name, value in columns.items() if isinstance(value, list | np.ndarray)}
    if len(set(lengths.values())) > 1:
        raise InputError(f"{source}: columns of unequal length: {lengths}")
    return pd.DataFrame(columns, index=range(max(lengths.values(), default=1)))


def parse(data: bytes, known: Collection[str], source: str) -> RawTable:
    return RawTable.of(_frame(data, source), source)


def to_bytes(frame: pd.DataFrame, suffix: str) -> bytes:
    buffer = io.BytesIO()
    columns = {
        name: cells.to_numpy(float, na_value=np.nan) if cells.dtype.kind in "fiub" else cells.to_numpy(object)
        for name, cells in frame.items()
    }
    savemat(buffer, columns, oned_as="column")
    # The header's time stamp would make equal tables differ.
    return b"MATLAB 5.0 MAT-file".ljust(116) + buffer.getvalue()[116:]
