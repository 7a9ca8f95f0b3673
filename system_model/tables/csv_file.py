"""Delimited text as people and spreadsheets save it."""

import csv
import io
from collections.abc import Collection, Iterator
from itertools import islice

import pandas as pd

from system_model.errors import InputError
from system_model.tables import files
from system_model.tables.raw_table import MAX_COLUMNS, MAX_ROWS, RawTable, column_name

_HEADER_WITHIN = 50
_BLOCK = 20_000


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line.strip("\r\n")], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def _find_header(lines: list[str], known: Collection[str], source: str) -> tuple[int, str]:
    """The line and delimiter that give the most known names, so that a title above is passed over."""
    score, line, delimiter = max(
        (
            (len({column_name(cell) for cell in _cells(text, delimiter)} & set(known)), index, delimiter)
            for index, text in enumerate(lines)
            for delimiter in ",;\t| "
        ),
        key=lambda found: found[0],
    )
    if score == 0:
        examples = ", ".join(list(known)[:5])
        raise InputError(f"{source}: no header in the first {_HEADER_WITHIN} lines; expected names like {examples}")
    return line, delimiter


def parse(data: bytes, known: Collection[str], source: str) -> RawTable:
    text = files.decode(data, source)
    if not text.strip():
        raise InputError(f"{source}: the file is empty")
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS + _HEADER_WITHIN:
        raise InputError(f"{source}: more than the limit of {MAX_ROWS:,} rows")
    stream = io.StringIO(text, newline="")
    top = list(islice(stream, _HEADER_WITHIN))
    above, delimiter = _find_header(top, known, source)
    header = _cells(top[above], delimiter)
    if len(header) > MAX_COLUMNS:
        raise InputError(f"{source}: more than the limit of {MAX_COLUMNS:,} columns")
    named = [index for index, heading in enumerate(header) if heading.strip()]
    stream.seek(sum(map(len, top[: above + 1])))
    padded = delimiter == " " or f"{delimiter} " in top[above]
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=padded)
    lines: list[int] = []

    def rows() -> Iterator[list[str]]:
        for cells in reader:
            if not "".join(cells).strip():
                continue
            lines.append(above + 1 + reader.line_num)
            if len(cells) <= named[-1] or "".join(cells[named[-1] + 1 :]).strip():
                raise InputError(
                    f"{source}, row {len(lines)} (line {lines[-1]}): {len(cells)} cells under a header of "
                    f"{named[-1] + 1}; look for a missing cell, an open quote or a decimal comma"
                )
            yield cells[: named[-1] + 1]

    blocks = []
    remaining = rows()
    try:
        while block := list(islice(remaining, _BLOCK)):
            blocks.append(pd.DataFrame(block, dtype="str")[named])
    except csv.Error as error:
        raise InputError(f"{source}, line {above + 1 + reader.line_num}: {error}") from error
    frame = pd.concat(blocks) if blocks else pd.DataFrame(columns=named, dtype="str")
    return RawTable.of(frame.set_axis([header[i] for i in named], axis=1), source, lines=lines, delimiter=delimiter)


def to_bytes(frame: pd.DataFrame, suffix: str) -> bytes:
    # 0 and 1, because MATLAB reads "False" as text.
    frame = frame.astype(dict.fromkeys(frame.select_dtypes(bool), int))
    return frame.to_csv(index=False, sep="\t" if suffix == ".tsv" else ",", lineterminator="\n").encode()
