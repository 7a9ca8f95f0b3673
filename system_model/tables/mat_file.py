"""MATLAB's .mat files up to version 7. SciPy reads and writes them, but for text outside ASCII."""

import io
import re
import struct
import zlib
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
from scipy.io import loadmat, matlab, savemat
from scipy.sparse import issparse

from system_model.tables.headings import Vocabulary
from system_model.tables.raw_table import MAX_ROWS, RawTable, require_size
from system_model.tables.source import Source
from system_model.tables.workspace import Unreadable, Value, table_of

# Data types and array classes of the MAT-file format.
_INT8, _INT32, _UINT32, _MATRIX, _COMPRESSED, _UTF8, _UTF16 = 1, 5, 6, 14, 15, 16, 17
_CELL, _CHAR, _OBJECT = 1, 4, 17
_HEADER = 128
# The flags and dimensions of one row of characters; the group is its length.
_TEXT_ROW = re.compile(rb"\x06\0\0\0\x08\0\0\0\x04.{7}\x05\0\0\0\x08\0\0\0\x01\0\0\0(.{4})", re.DOTALL)


def _element(data: bytes | bytearray, at: int) -> tuple[int, bytes, int]:
    """The type and content of the element at an offset, and where the next begins."""
    kind, size = struct.unpack_from("<II", data, at)
    if kind >> 16:
        return kind & 0xFFFF, bytes(data[at + 4 : at + 4 + (kind >> 16)]), at + 8
    return kind, bytes(data[at + 8 : at + 8 + size]), at + 8 + size + -size % 8


def _with_lengths_in_characters(variable: bytes) -> bytes:
    """Octave and MATLAB count a text's code units, where SciPy expects characters."""
    mended = bytearray(variable)
    for row in _TEXT_ROW.finditer(variable):
        kind, content, _ = _element(variable, _element(variable, row.end())[2])
        if encoding := {_UTF8: "utf-8", _UTF16: "utf-16-le"}.get(kind):
            struct.pack_into("<I", mended, row.start(1), len(content.decode(encoding, "replace")))
    return bytes(mended)


def _stored_variables(data: bytes, source: str) -> Iterator[bytes]:
    """Each one unpacked. The sizes that they declare are added up before any is."""
    order = "<" if data[126:128] == b"IM" else ">"
    spans = []
    unpacked = 0
    at = _HEADER
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        whole = size
        if kind == _COMPRESSED:
            whole = struct.unpack(f"{order}II", zlib.decompressobj().decompress(data[at + 8 : at + 2048], 8))[1]
        spans.append((kind, at, at + 8 + size, 8 + whole))
        unpacked += whole
        require_size(source, unpacked=unpacked)
        if (at := at + 8 + size) > len(data):
            raise ValueError("the file is cut short")
    for kind, start, end, size in spans:
        yield zlib.decompressobj().decompress(data[start + 8 : end], size) if kind == _COMPRESSED else data[start:end]


def _object(kind: str) -> Unreadable:
    advice = {"table": "; use table2struct", "string": "; use cellstr"}.get(kind, "")
    return Unreadable(f"a MATLAB {kind}{advice}")


def _value(loaded: Any) -> Value:
    if isinstance(loaded, dict):
        return {name: _value(member) for name, member in loaded.items()}
    if isinstance(loaded, matlab.mat_struct):
        return {name: _value(getattr(loaded, name)) for name in loaded._fieldnames}
    if isinstance(loaded, matlab.MatlabOpaque | matlab.MatlabFunction | matlab.MatlabObject):
        return Unreadable("a MATLAB object or function handle; a string needs cellstr, and a table table2struct")
    if isinstance(loaded, list) or (isinstance(loaded, np.ndarray) and loaded.dtype == object and loaded.ndim < 2):
        return [_value(item) for item in (loaded if isinstance(loaded, list) else loaded.ravel())]
    if isinstance(loaded, np.ndarray) and loaded.dtype.kind == "U":
        if any("\ufffd" in row for row in loaded.ravel()):
            return Unreadable("a char matrix outside ASCII; use cellstr")
        return [str(row).rstrip() for row in loaded.ravel()]  # the rows of a char matrix are padded
    if issparse(loaded):
        is_vector = min(loaded.shape) <= 1 and max(loaded.shape) <= MAX_ROWS
        return loaded.toarray() if is_vector else Unreadable("a sparse matrix")
    return loaded if isinstance(loaded, np.ndarray | str | int | float | complex) else Unreadable("of an unknown kind")


def _loaded(data: bytes) -> dict[str, Value]:
    content = loadmat(io.BytesIO(data), simplify_cells=True)
    return {name: _value(value) for name, value in content.items() if not name.startswith("__")}


def parse(source: Source, vocabulary: Vocabulary) -> RawTable:
    data = source.read()
    if data[126:128] not in (b"IM", b"MI"):
        return table_of(_loaded(data), source.name, vocabulary)
    content: dict[str, Value] = {}
    for variable in _stored_variables(data, source.name):
        if data[126:128] == b"IM" and variable[16] == _OBJECT:
            _, name, at = _element(variable, 24)
            content[name.decode()] = _object(_element(variable, _element(variable, at)[2])[1].decode())
        else:
            mended = _with_lengths_in_characters(variable) if data[126:128] == b"IM" else variable
            content |= _loaded(data[:_HEADER] + mended)
    return table_of(content, source.name, vocabulary)


def _tagged(kind: int, content: bytes) -> bytes:
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)


def _array(array_class: int, shape: tuple[int, int], name: str, content: bytes) -> bytes:
    flags = _tagged(_UINT32, struct.pack("<II", array_class, 0))
    return _tagged(
        _MATRIX, flags + _tagged(_INT32, struct.pack("<ii", *shape)) + _tagged(_INT8, name.encode()) + content
    )


def _text_column(name: str, cells: pd.Series) -> bytes:
    """In UTF-16, as MATLAB writes it. Octave cuts SciPy's UTF-8 short."""
    texts = (text.encode("utf-16-le") for text in cells.astype("str").fillna(""))
    rows = (_array(_CHAR, (min(len(text), 1), len(text) // 2), "", _tagged(_UTF16, text)) for text in texts)
    return _array(_CELL, (len(cells), 1), name, b"".join(rows))


def write(frame: pd.DataFrame, suffix: str, file: BinaryIO) -> None:
    # Without the usual time stamp, which would make equal tables differ.
    file.write(b"MATLAB 5.0 MAT-file".ljust(116) + bytes(8) + b"\0\x01IM")
    for name, cells in frame.items():
        if cells.dtype.kind in "fiub":
            savemat(buffer := io.BytesIO(), {name: cells.to_numpy(float, na_value=np.nan)}, oned_as="column")
            file.write(buffer.getvalue()[_HEADER:])
        else:
            file.write(_text_column(name, cells))
