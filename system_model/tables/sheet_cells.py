"""What either kind of workbook knows of its cells: number formats, raised digits, faults and merges."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from system_model.tables.grid import Cell, Line
from system_model.tables.limits import MAX_COLUMNS, Allowance
from system_model.tables.number_words import starts_as_a_number
from system_model.tables.unit_words import is_unit, plain_unit

_RAISED = str.maketrans(
    "0123456789+-\u2212", "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079\u207a\u207b\u207b"
)
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_CELLS_A_PART = 20


class NumberFormat(NamedTuple):
    """A value is shown in the `unit`, after its point has moved `shift` places to the right."""

    unit: str = ""
    shift: int = 0
    is_date: bool = False
    for_text: bool = False


class Merge(NamedTuple):
    """Lines count from 1, and columns from 0. Both ends belong to it."""

    first_line: int
    last_line: int
    first_column: int
    last_column: int


@lru_cache(maxsize=1024)
def number_format(code: str) -> NumberFormat | None:
    """None for one that says nothing of the value."""
    code = re.sub(r'(?<!\\)[_*].(?=(?:[^"]*"[^"]*")*[^"]*$)', "", code[:255].split(";")[0])
    pattern = re.sub(r"\[[^\]]*\]|(?i:general)", "", _LITERAL.sub("", code))
    if re.search("[dmyhs]", pattern, re.IGNORECASE) and not re.search("[0#?]", re.sub(r"s\.0+", "", pattern)):
        return NumberFormat(is_date=True)
    if "%" in pattern:
        return NumberFormat("%", 2)
    words = "".join(text or letter for text, letter in _LITERAL.findall(code))
    for text in (words, {"'": "ft"}.get(words, ""), re.sub(r"^.*[0#?@][,\s]*|(?i:general)|[\"\\]", "", code)):
        if is_unit(plain_unit(text)):
            thousands = re.search(r"[0#?](,*)[^0#?]*$", pattern)  # each such comma divides by 1,000
            return NumberFormat(text.strip(), -3 * len(thousands[1]) if thousands else 0, for_text="@" in pattern)
    return None


def number_cell(value: float, form: NumberFormat | None, from_1904: bool) -> str:
    text = repr(value).removesuffix(".0")
    if form is None:
        return text
    if form.is_date:
        with suppress(OverflowError, ValueError):
            start = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
            return str(start + timedelta(seconds=round(value * 86_400))).removesuffix(" 00:00:00")
        return "a date"
    cell = Cell(text)
    cell.as_number = f"{Decimal(text).scaleb(form.shift):f} {form.unit}" if abs(value) < 1e30 else f"{text} {form.unit}"
    return cell


def text_cell(text: str, form: NumberFormat | None) -> str:
    """A format with `@` shows a unit after a text too, be that a heading or a number."""
    if form is None or not form.for_text:
        return text
    cell = Cell(text if starts_as_a_number(text) else f"{text} {form.unit}")
    cell.as_number = f"{text} {form.unit}"
    return cell


def faulty(text: str, fault: str) -> Cell:
    cell = Cell(text)
    cell.fault = fault
    return cell


def error_cell(error: str) -> Cell:
    return faulty(error, f"holds the error {error[:20]}, and no value; mend its formula, or type the value")


def rich_text(runs: Iterable[tuple[str, bool]]) -> str:
    """Of each text, and whether it is raised. So 10 with a raised 2 is not 102."""
    return "".join(text.translate(_RAISED) if raised else text for text, raised in runs)


def with_merges(lines: Iterator[Line], merges: Sequence[Merge], allowance: Allowance) -> Iterator[Line]:
    """Each cell of a merge has its first cell's value."""
    waiting = sorted(merges, reverse=True)
    active: list[tuple[Merge, str, Cell]] = []
    for line in lines:
        cells = line.cells
        while waiting and waiting[-1].first_line <= line.number:
            merge = waiting.pop()
            if merge.first_line == line.number and merge.first_column < len(cells) and cells[merge.first_column]:
                first = cells[merge.first_column]
                repeated = copy(first) if isinstance(first, Cell) else Cell(first)
                repeated.repeats_left = True
                active.append((merge, first, repeated))
        active = [one for one in active if one[0].last_line >= line.number]
        for merge, first, repeated in active:
            end = min(merge.last_column + 1, MAX_COLUMNS)
            allowance.spend(parts=(end - merge.first_column) / _CELLS_A_PART)
            cells.extend([""] * (end - len(cells)))
            cells[merge.first_column : end] = [first, *[repeated] * (end - merge.first_column - 1)]
        yield line
