"""Excel workbooks. The table is the one sheet that names columns, or the one chosen as FILE.xlsx:SHEET."""

import itertools
import math
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import BinaryIO

import pandas as pd

from system_model.errors import InputError
from system_model.tables.grid import Grid, Line
from system_model.tables.grid_table import filled, first_lines, table_in
from system_model.tables.header import best_header, rank
from system_model.tables.headings import Vocabulary
from system_model.tables.items import Item, hints_in_name
from system_model.tables.loose_cells import is_value, loose_items
from system_model.tables.raw_table import RawTable
from system_model.tables.source import Source
from system_model.tables.text_cells import as_text
from system_model.tables.xlsx_sheets import Workbook

_SHEET_ROWS = 1_048_576
_LONGEST_TEXT = 32_767


def _own_table(top: list[Line], vocabulary: Vocabulary) -> set[str]:
    """The columns of a sheet that has rows of its own, and not only settings."""
    header = best_header(top, vocabulary)
    has_rows = any(is_value(cell) for line in top[header.at + 1 : header.at + 3] for cell in line.cells)
    names = header.names - {"id"}
    is_a_table = has_rows and len(header.names) > 1 and (names & vocabulary.required or vocabulary.of_answers)
    return names if is_a_table else set()


def _other_sheet(name: str, grid: Grid, top: list[Line], vocabulary: Vocabulary) -> Iterator[Item]:
    """The sheet, and the settings and units in its first lines."""
    yield Item(place=f"sheet {name}")
    cells = filled(top)
    for item in loose_items(cells, lambda *at: f"{grid.place(*at)} of sheet {name}", vocabulary, doubtful=cells):
        if item.value or len(item.unit):
            yield item


def _chosen_table(sheets: dict[str, Grid], source: Source, vocabulary: Vocabulary) -> RawTable:
    if source.part is not None and source.part not in sheets:
        raise InputError(f"{source.name}: there is no such sheet; choose from {', '.join(sheets)}")
    tops = {name: first_lines(grid) for name, grid in sheets.items()}
    chosen = source.part or max(sheets, key=lambda name: rank(best_header(tops[name], vocabulary).names, vocabulary))
    items = hints_in_name(chosen, "the sheet's name", vocabulary)
    for name in (name for name in sheets if name != chosen and tops[name] and source.part is None):
        if tops[name] == tops[chosen] and all(
            a == b for a, b in itertools.zip_longest(sheets[name].lines(), sheets[chosen].lines())
        ):
            items.append(Item(place=f"sheet {name}", shown="a copy"))
        elif given := _own_table(tops[name], vocabulary):
            raise InputError(
                f"{source.name}: sheet {name} gives {', '.join(sorted(given)[:4])} besides sheet {chosen}; "
                f"put all in one sheet, or choose one as {source.name}:{chosen}"
            )
        else:
            remedy = f"leave that sheet out by giving {source.name}:{chosen}"
            items += (replace(item, remedy=remedy) for item in _other_sheet(name, sheets[name], tops[name], vocabulary))
    if source.part is not None:
        items += (Item(place=f"sheet {name}") for name in sheets if name != chosen and tops[name])
    name = f"{source.name}, sheet {chosen}" if len(sheets) > 1 else source.name
    table = table_in(replace(sheets[chosen], source=name), vocabulary, source.allowance())
    return replace(table, items=[*table.items, *items])


def parse(source: Source, vocabulary: Vocabulary) -> RawTable:
    if source.head(2) != b"PK":
        from system_model.tables import xls_sheets

        return _chosen_table(xls_sheets.sheets(source, vocabulary), source, vocabulary)
    with source.seekable() as file, zipfile.ZipFile(file) as archive:
        return _chosen_table(Workbook(archive, source.name, source.allowance()).sheets(vocabulary), source, vocabulary)


class _Exact(float):
    """XlsxWriter formats 16 digits, and a double needs 17."""

    def __format__(self, specification: str) -> str:
        return float.__repr__(self)


def write(frame: pd.DataFrame, suffix: str, file: BinaryIO) -> None:
    """Text is stored as text, so an id such as =1+1 is no formula."""
    import xlsxwriter

    longest = max((as_text(cells).str.len().max() for _, cells in frame.items() if cells.dtype.kind == "O"), default=0)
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
