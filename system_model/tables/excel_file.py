"""Excel workbooks. The table is the one sheet that names columns, or the one chosen as FILE.xlsx:SHEET."""

import itertools
import math
import re
import zipfile
from datetime import datetime
from typing import BinaryIO, cast

import pandas as pd

from system_model.errors import InputError
from system_model.tables import title_rows
from system_model.tables.headings import Vocabulary
from system_model.tables.raw_table import RawTable, require_size, worth_reading
from system_model.tables.source import Source

_SHEET_ROWS = 1_048_576
_LONGEST_TEXT = 32_767
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_BYTES_A_CELL = 32
Sheet = list[list[object]]


def _require_small_sheets(source: Source) -> None:
    """The reader fills the whole rectangle up to a sheet's last cell, however few cells the file holds."""
    source.require_small_archive()
    with source.open() as file, zipfile.ZipFile(file) as archive:
        cells = 0
        for name in archive.namelist():
            rows = columns = 0
            for found in _FILLED_CELL.finditer(archive.read(name) if name.endswith(".xml") else b""):
                rows = max(rows, int(found[2]))
                columns = max(columns, sum((letter - 64) * 26**at for at, letter in enumerate(found[1][::-1])))
            cells += rows * columns
            require_size(source.name, rows=rows, unpacked=cells * _BYTES_A_CELL)


def _text(cell: object) -> str:
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _header(sheet: Sheet, vocabulary: Vocabulary) -> tuple[int, set[str]]:
    names = [title_rows.known_names(map(_text, row), vocabulary) for row in sheet[: title_rows.HEADER_WITHIN]]
    best = max(names, key=len, default=set())
    return names.index(best) if names else 0, best


def _given_names(sheet: Sheet, vocabulary: Vocabulary) -> set[str]:
    """The columns that a sheet gives a number for, beside or below the name."""
    top = sheet[: title_rows.HEADER_WITHIN + 2]
    cells = [
        _text(cell)
        for at, row in enumerate(top)
        for column, cell in enumerate(row)
        if any(
            isinstance(n, int | float)
            for n in [*row[column + 1 : column + 2], *(r[column] for r in top[at + 1 : at + 3])]
        )
    ]
    return title_rows.known_names(cells, vocabulary) - {"id"}


def _chosen(sheets: dict[str, Sheet], source: Source, vocabulary: Vocabulary) -> str:
    if source.part is not None:
        if source.part not in sheets:
            raise InputError(f"{source.name}: there is no such sheet; choose from {', '.join(sheets)}")
        return source.part
    best = max(sheets, key=lambda name: len(_header(sheets[name], vocabulary)[1]))
    for name, sheet in sheets.items():
        if sheet != sheets[best] and (given := _given_names(sheet, vocabulary)):
            raise InputError(
                f"{source.name}: sheet {name} gives {', '.join(sorted(given)[:4])} besides sheet {best}; "
                f"put all in one sheet, or choose one as {source.name}:{best}"
            )
    return best


def parse(source: Source, vocabulary: Vocabulary) -> RawTable:
    from python_calamine import CalamineWorkbook

    if source.head(2) == b"PK":
        _require_small_sheets(source)
    with source.open() as file:
        book = CalamineWorkbook.from_filelike(file)
    sheets: dict[str, Sheet] = {
        name: cast(Sheet, book.get_sheet_by_name(name).to_python(skip_empty_area=False)) for name in book.sheet_names
    }
    chosen = _chosen(sheets, source, vocabulary)
    sheet = sheets[chosen]
    name = f"{source.name}, sheet {chosen}" if len(sheets) > 1 else source.name
    above, names = _header(sheet, vocabulary)
    title_rows.require_header(names, [_text(row[0]) for row in sheet[: title_rows.HEADER_WITHIN]], name, vocabulary)
    title_rows.warn_of_settings(["\t".join(map(_text, row)) for row in sheet[:above]], name, vocabulary)
    lines = [at + 1 for at in range(above + 1, len(sheet)) if any(cell != "" for cell in sheet[at])]
    used = [
        at for at, heading in enumerate(sheet[above]) if heading != "" or any(sheet[n - 1][at] != "" for n in lines)
    ]
    require_size(name, columns=len(used))
    header = [_text(sheet[above][at]) for at in used]
    kept = worth_reading(header, vocabulary)
    frame = pd.DataFrame({at: pd.array([_text(sheet[n - 1][used[at]]) for n in lines], dtype="str") for at in kept})
    frame = frame.set_axis([header[at] for at in kept], axis=1)
    return RawTable.of(frame, name, vocabulary, all_headings=header, line_of=lines.__getitem__)


class _Exact(float):
    """XlsxWriter formats 16 digits, and a double needs 17."""

    def __format__(self, specification: str) -> str:
        return float.__repr__(self)


def write(frame: pd.DataFrame, suffix: str, file: BinaryIO) -> None:
    """Text is stored as text, so an id such as =1+1 is no formula."""
    import xlsxwriter

    longest = max((cells.str.len().max() for _, cells in frame.select_dtypes("str").items()), default=0)
    if len(frame) >= _SHEET_ROWS or longest > _LONGEST_TEXT:
        limits = f"{_SHEET_ROWS - 1:,} rows and {_LONGEST_TEXT:,} characters a cell"
        raise InputError(f"a sheet holds at most {limits}; write a .csv or .parquet file")
    with xlsxwriter.Workbook(file, {"constant_memory": len(frame) > 100_000}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that equal tables give equal files
        sheet = book.add_worksheet()
        sheet.freeze_panes(1, 0)
        for row, cells in enumerate(itertools.chain([frame.columns], frame.itertuples(index=False))):
            for column, cell in enumerate(cells):
                if isinstance(cell, str):
                    sheet.write_string(row, column, cell)
                elif not pd.isna(cell) and math.isinf(cell):
                    sheet.write_string(row, column, str(cell))
                elif not pd.isna(cell):
                    sheet.write_number(row, column, _Exact(cell))
