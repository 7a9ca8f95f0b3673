"""The sheets of an .xlsx workbook, a row at a time.

No library gives a formula with its value, the merges and the hidden rows without holding the whole sheet.
"""

import html
import posixpath
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache, partial
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from system_model.errors import InputError
from system_model.tables.grid import Cell, Grid, Line
from system_model.tables.headings import Vocabulary
from system_model.tables.items import Item, items_in
from system_model.tables.limits import MAX_BYTES, Allowance, require_size
from system_model.tables.sheet_cells import (
    Merge,
    NumberFormat,
    error_cell,
    faulty,
    number_cell,
    number_format,
    rich_text,
    text_cell,
    with_merges,
)

_TAGS_A_PART = 8
_BLOCK = 2**22
_BUILT_IN_FORMATS = {"9": "0%", "10": "0%", **dict.fromkeys(map(str, (*range(14, 23), 45, 46, 47)), "yy")}
_MERGE = re.compile(rb"""mergeCell\s[^<>]*?ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})""")
_PROMPT_OR_MARGIN = re.compile(rb'<dataValidation [^<>]*?\bprompt="([^"<]*)"|<odd(?:Header|Footer)>([^<]*)')
_SHARED_TEXT = re.compile(rb' t="s"[^<]*<(?:\w+:)?v>(\d+)')
_ADDS_UP = re.compile(r"\s*(SUM|AVERAGE|SUBTOTAL|MEDIAN|STDEV)[.A-Z]*\(")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NOT_COMPUTED = "holds a formula whose value is not in the file; open the workbook in Excel, recalculate it and save it"


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**at for at, letter in enumerate(letters[::-1])) - 1


def _text(holder: Element) -> str:
    runs = [(holder.findtext("{*}t", ""), False)]
    runs += [
        (run.findtext("{*}t", ""), run.find("{*}rPr/{*}vertAlign[@val='superscript']") is not None)
        for run in holder.iterfind("{*}r")
    ]
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), rich_text(runs))


class Workbook:
    def __init__(self, archive: zipfile.ZipFile, source: str, allowance: Allowance) -> None:
        self._archive = archive
        self._source = source
        self._allowance = allowance
        # Python's zipfile stops at a member's declared size.
        allowance.spend(unpacked=sum(member.file_size for member in archive.infolist()))
        if not (books := self._linked("", "officeDocument")):
            raise ValueError("it holds no workbook")
        book = self._tree(path := next(iter(books.values())))
        self._from_1904 = any(one.get("date1904") in ("1", "true") for one in book.iterfind("{*}workbookPr"))
        # A program that writes formulas without computing them asks for this, and stores 0 or nothing.
        self._to_be_computed = any(one.get("fullCalcOnLoad") in ("1", "true") for one in book.iterfind("{*}calcPr"))
        self._texts = [_text(one) for part in self._linked(path, "sharedStrings").values() for one in self._tree(part)]
        self._conditional_units: list[str] = []
        self._formats = {str(at): one for at, one in enumerate(self._number_formats(path)) if one}
        sheets = self._linked(path, "worksheet")
        links = {
            sheet.get("name", ""): next(value for key, value in sheet.items() if key.endswith("}id"))
            for sheet in book.iterfind("{*}sheets/{*}sheet")
        }
        self._paths = {name: sheets[link] for name, link in links.items() if link in sheets}

    def _blocks(self, path: str) -> Iterator[bytes]:
        """Each ends before a row, so that no cell is cut in two."""
        with self._archive.open(path) as part:
            rest = b""
            while block := part.read(_BLOCK):
                block = rest + block
                if b"<!DOCTYPE" in block:
                    raise ValueError(f"its part {path} declares a document type")
                end = max(block.rfind(b"<row"), block.rfind(b"<mergeCell"), len(block) - 2**16)
                block, rest = block[: max(end, 0)], block[max(end, 0) :]
                self._allowance.spend(parts=block.count(b"<") / _TAGS_A_PART)
                yield block
            yield rest

    def _tree(self, path: str) -> Element:
        parser = ElementTree.XMLParser()
        for block in self._blocks(path):
            parser.feed(block)
        return parser.close()

    def _linked(self, path: str, kind: str) -> dict[str, str]:
        """By id, the parts of this kind that a part refers to."""
        folder, name = posixpath.split(path)
        if (links := posixpath.join(folder, "_rels", f"{name}.rels")) not in self._archive.NameToInfo:
            return {}
        return {
            link.get("Id", ""): posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
            for link in self._tree(links)
            if link.get("Type", "").endswith(f"/{kind}")
        }

    def _number_formats(self, book: str) -> Iterator[NumberFormat | None]:
        for styles in map(self._tree, self._linked(book, "styles").values()):
            own = {one.get("numFmtId", ""): one.get("formatCode", "") for one in styles.iterfind("{*}numFmts/*")}
            codes = _BUILT_IN_FORMATS | own
            conditional = (number_format(one.get("formatCode", "")) for one in styles.iterfind("{*}dxfs/*/{*}numFmt"))
            self._conditional_units += {one.unit for one in conditional if one and one.unit not in ("", "%")}
            yield from (
                number_format(codes.get(one.get("numFmtId", ""), "")) for one in styles.iterfind("{*}cellXfs/*")
            )

    def _after_the_rows(self, path: str) -> tuple[list[Merge], list[str]]:
        """The merges, and the texts of prompts and of the printed margins. The cells' texts are measured on the way."""
        merges, notes = [], []
        text = 0
        has_long_texts = any(len(one) > 500 for one in self._texts)
        for block in self._blocks(path):
            for left, top, right, bottom in _MERGE.findall(block):
                merges.append(Merge(int(top), int(bottom), _column(left.decode()), _column(right.decode())))
            for prompt, margin in _PROMPT_OR_MARGIN.findall(block):
                notes.append(re.sub("&[A-Z]", " ", html.unescape((prompt or margin).decode(errors="replace"))))
            if has_long_texts:
                text += sum(len(self._texts[int(at)]) * n for at, n in Counter(_SHARED_TEXT.findall(block)).items())
            if text > MAX_BYTES:
                raise InputError(f"{self._source}: its texts unpack to more than the limit of {MAX_BYTES // 2**20} MiB")
        return merges, notes

    def _value(self, cell: Element, stored: str | None) -> str:
        kind, form = cell.get("t"), self._formats.get(cell.get("s", "0"))
        if kind == "inlineStr":
            return text_cell("".join(map(_text, cell.iterfind("{*}is"))), form)
        if not stored:
            return ""
        if kind in (None, "n"):
            return number_cell(float(stored), form, self._from_1904)
        if kind == "s":
            return text_cell(self._texts[int(stored)], form)
        return error_cell(stored) if kind == "e" else str(stored == "1") if kind == "b" else stored

    def _computed(self, cell: Element, formula: str, stored: str | None) -> str:
        is_missing = not stored and cell.get("t") not in ("str", "inlineStr")
        if is_missing or (self._to_be_computed and stored == "0" and cell.get("t") in (None, "n")):
            value: str = faulty(f"={formula}", _NOT_COMPUTED)
        else:
            value = self._value(cell, stored)
        if _ADDS_UP.match(formula):
            value = value if isinstance(value, Cell) else Cell(value)
            value.adds_up = True
        return value

    def _lines(self, path: str) -> Iterator[Line]:
        number = 0
        with self._archive.open(path) as part:
            for _, row in ElementTree.iterparse(part):
                if not row.tag.endswith("}row"):
                    continue
                number = int(row.get("r", number + 1))
                formula_tag, value_tag = (row.tag[:-3] + letter for letter in "fv")
                cells: list[str] = []
                column = -1
                for cell in row:
                    column = _column(place.rstrip("0123456789")) if (place := cell.get("r")) else column + 1
                    formula, stored = cell.findtext(formula_tag), cell.findtext(value_tag)
                    if value := self._value(cell, stored) if formula is None else self._computed(cell, formula, stored):
                        if column != len(cells):
                            require_size(self._source, columns=column + 1)
                            cells += [""] * (column - len(cells))
                        cells[column : column + 1] = [value]
                yield Line(number, cells, row.get("hidden") in ("1", "true"))
                row.clear()

    def _remarks(self, path: str, vocabulary: Vocabulary) -> Iterator[Item]:
        for comments in map(self._tree, self._linked(path, "comments").values()):
            for comment in comments.iterfind("{*}commentList/*"):
                yield from items_in(" ".join(map(_text, comment)), f"the comment on {comment.get('ref')}", vocabulary)
        for drawing in map(self._tree, self._linked(path, "drawing").values()):
            for paragraph in drawing.iterfind(".//{*}p"):
                if text := "".join(paragraph.itertext()).strip():
                    yield from items_in(text, "a text box", vocabulary)

    def _merged_lines(self, path: str, merges: list[Merge]) -> Iterator[Line]:
        return (line for line in with_merges(self._lines(path), merges, self._allowance) if line.cells)

    def _sheet(self, path: str, vocabulary: Vocabulary) -> Grid:
        merges, notes = self._after_the_rows(path)
        remarks = list(self._remarks(path, vocabulary))
        for note in filter(str.strip, notes[:100]):
            remarks += items_in(note, "a prompt or a printed margin", vocabulary)
        remarks += (Item(place="a conditional format", unit=unit, shown=repr(unit)) for unit in self._conditional_units)
        return Grid(source=self._source, lines=partial(self._merged_lines, path, merges), remarks=remarks)

    def sheets(self, vocabulary: Vocabulary) -> dict[str, Grid]:
        return {name: self._sheet(path, vocabulary) for name, path in self._paths.items()}
