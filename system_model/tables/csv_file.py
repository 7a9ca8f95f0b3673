"""Delimited text as people and spreadsheets save it."""

import csv
import io
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TextIO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from system_model.errors import InputError
from system_model.tables import files, title_rows
from system_model.tables.csv_writing import write as write
from system_model.tables.headings import Vocabulary
from system_model.tables.number_words import EMPTY
from system_model.tables.raw_table import MAX_ROWS, RawTable, require_size, worth_reading
from system_model.tables.source import Source
from system_model.tables.title_rows import HEADER_WITHIN

_DELIMITERS = ",;\t| "
_CELLS_A_BLOCK = 400_000
_LARGE = 2**20  # bytes, from which a plain file goes to PyArrow's reader
_COMMENT = ("#", "%")


@dataclass(frozen=True, kw_only=True)
class _Layout:
    """`above` counts the lines before the header. `padded` rows have spaces after their delimiters."""

    header: list[str]
    above: int
    delimiter: str
    padded: bool


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        line = line.strip(" \r\n") if delimiter == " " else line.strip("\r\n")
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def _header_cells(line: str, delimiter: str) -> list[str]:
    """Without the comment mark of NumPy's savetxt, and with a unit kept by its name where spaces divide."""
    cells: list[str] = []
    for cell in _cells(line.lstrip("#% ") if line.startswith(("# ", "% ")) or delimiter == " " else line, delimiter):
        if delimiter == " " and cells and cell.startswith(("(", "[")):
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    return cells


def _layout(top: list[str], source: str, vocabulary: Vocabulary) -> _Layout:
    """From the line and delimiter that give the most known names, so that a title above is passed over."""
    trials = [(index, delimiter) for index in range(min(len(top), HEADER_WITHIN)) for delimiter in _DELIMITERS]
    names = [title_rows.known_names(_header_cells(top[index][:100_000], mark), vocabulary) for index, mark in trials]
    best = max(names, key=len)
    above, delimiter = trials[names.index(best)]
    first_cells = [_cells(line, delimiter)[0] for line in top if _cells(line, delimiter)]
    title_rows.require_header(best, first_cells, source, vocabulary)
    header = _header_cells(top[above], delimiter)
    require_size(source, columns=len(header))
    rows = [line for line in top[above + 1 :] if line.strip() and not line.startswith(_COMMENT)]
    if rows and top[above].startswith(_COMMENT):
        # savetxt writes its header as typed, whatever divides the numbers.
        delimiter = next((d for d in delimiter + _DELIMITERS if len(_cells(rows[0], d)) == len(header)), delimiter)
    if rows and all(row.startswith('"') and len(_cells(row, delimiter)) == len(header) + 1 for row in rows):
        header = ["", *header]  # R's write.table gives the rows' names no heading
    padded = delimiter == " " or f"{delimiter} " in top[above]
    return _Layout(header=header, above=above, delimiter=delimiter, padded=padded)


def _rows(stream: TextIO, layout: _Layout, source: str) -> Iterator[tuple[int, list[str]]]:
    """Each row of data with its line number."""
    stream.seek(0)
    width = max(index for index, heading in enumerate(layout.header) if heading.strip()) + 1
    lines = islice(stream, layout.above + 1, None)
    reader = csv.reader(lines, delimiter=layout.delimiter, skipinitialspace=layout.padded)
    count = 0
    try:
        for cells in reader:
            fits = len(cells) >= width and not "".join(cells[width:]).strip()
            if not "".join(cells).strip() or (not fits and cells[0].startswith(_COMMENT)):
                continue
            count += 1
            line = layout.above + 1 + reader.line_num
            if not fits:
                raise InputError(
                    f"{source}, row {count} (line {line}): {len(cells)} cells under a header of "
                    f"{width}; look for a missing cell, an open quote or a decimal comma"
                )
            yield line, cells[:width]
    except csv.Error as error:
        raise InputError(f"{source}, line {layout.above + 1 + reader.line_num}: {error}") from error


def _any_table(source: Source, vocabulary: Vocabulary) -> RawTable:
    data = files.as_utf8(source.read(), source.name)
    if not data[:4096].strip() and not data.strip():
        raise InputError(f"{source.name}: the file is empty")
    require_size(source.name, rows=max(data.count(b"\n"), data.count(b"\r")) - HEADER_WITHIN)
    stream = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
    top = list(islice(stream, HEADER_WITHIN + 3))
    layout = _layout(top, source.name, vocabulary)
    title_rows.warn_of_settings(top[: layout.above], source.name, vocabulary)
    kept = [at for at in worth_reading(layout.header, vocabulary) if layout.header[at].strip() or at == 0]
    lines = array("q")
    blocks = []
    rows = _rows(stream, layout, source.name)
    while block := list(islice(rows, _CELLS_A_BLOCK // len(layout.header))):
        lines.extend(line for line, _ in block)
        blocks.append(pd.DataFrame({at: pd.array([cells[at] for _, cells in block], dtype="str") for at in kept}))
    frame = pd.concat(blocks) if blocks else pd.DataFrame(columns=kept, dtype="str")
    return RawTable.of(
        frame.set_axis([layout.header[at] for at in kept], axis=1),
        source.name,
        vocabulary,
        all_headings=layout.header,
        line_of=lines.__getitem__,
        delimiter=layout.delimiter,
    )


def _plain_table(source: Source, vocabulary: Vocabulary) -> RawTable | None:
    """PyArrow's reading, or None for anything but UTF-8 with the header on top and plain numbers."""
    from pyarrow import csv as arrow_csv

    def text() -> TextIO:
        return io.TextIOWrapper(source.open(), "utf-8-sig", errors="replace", newline="")

    try:
        with text() as stream:
            layout = _layout([stream.readline(100_000) for _ in range(3)], source.name, vocabulary)
    except InputError:
        return None
    meanings = [vocabulary.meaning(heading) for heading in layout.header]
    if layout.above or layout.padded or not all(layout.header[1:]) or b"\0" in source.head(4):
        return None
    types = {
        str(at): pa.float64() if (one := meanings[at]) and vocabulary.quantities[one.name] != "text" else pa.string()
        for at in worth_reading(layout.header, vocabulary)
    }
    try:
        with pa.OSFile(str(source.content)) if not isinstance(source.content, bytes) else source.open() as file:
            table = arrow_csv.read_csv(
                file,
                arrow_csv.ReadOptions(skip_rows=1, column_names=[str(at) for at in range(len(meanings))]),
                arrow_csv.ParseOptions(delimiter=layout.delimiter, newlines_in_values=True),
                arrow_csv.ConvertOptions(column_types=types, include_columns=list(types), null_values=list(EMPTY)),
            )
    except pa.ArrowException:
        return None
    require_size(source.name, rows=min(len(table), MAX_ROWS + 1))
    numbers = [column for column in table.columns if column.type == pa.float64()]
    # The general reader passes over a row of empty cells, and warns of a written NaN.
    if all(column.null_count for column in numbers) or any(pc.any(pc.is_nan(c)).as_py() for c in numbers):
        return None
    del numbers
    frame = table.to_pandas(self_destruct=True, split_blocks=True)
    pa.default_memory_pool().release_unused()

    def line_of(row: int) -> int:
        with text() as stream:
            return next(islice(_rows(stream, layout, source.name), row, None))[0]

    frame = frame.set_axis([layout.header[int(at)] for at in types], axis=1)
    return RawTable.of(frame, source.name, vocabulary, all_headings=layout.header, line_of=line_of)


def parse(source: Source, vocabulary: Vocabulary) -> RawTable:
    return (_plain_table(source, vocabulary) if source.size > _LARGE else None) or _any_table(source, vocabulary)
