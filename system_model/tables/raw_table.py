"""A table before validation, which knows where each of its cells came from."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from system_model.errors import InputError
from system_model.units import Array

MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
_THOUSANDS = r"[+-]?[1-9]\d{0,2}(,\d{3})+"


def column_name(heading: object) -> str:
    return re.sub(r"[\s-]+", "_", str(heading).strip().lower())


@dataclass(frozen=True)
class RawTable:
    frame: pd.DataFrame
    source: str
    lines: Sequence[int] | None = None
    delimiter: str = ","

    @classmethod
    def of(
        cls, frame: pd.DataFrame, source: str, lines: Sequence[int] | None = None, delimiter: str = ","
    ) -> "RawTable":
        if frame.index.name == "id" and "id" not in frame:
            frame = frame.reset_index()
        names = [column_name(heading) for heading in frame.columns]
        if len(names) > MAX_COLUMNS:
            raise InputError(f"{source}: more than the limit of {MAX_COLUMNS:,} columns")
        for name in names:
            if names.count(name) > 1:
                raise InputError(f"{source}, column {name}: appears more than once")
        return cls(frame.set_axis(names, axis=1).reset_index(drop=True), source, lines, delimiter)

    def place(self, row: int, column: str) -> str:
        line = "" if self.lines is None else f" (line {self.lines[row]})"
        return f"{self.source}, row {row + 1}{line}, column {column}"

    def error(self, row: int, column: str, cause: str) -> InputError:
        return InputError(f"{self.place(row, column)}: {cause}")

    def shown(self, row: int, column: str) -> str:
        cell = self.frame[column].iloc[row]
        if isinstance(cell, str):
            return repr(cell[:40]) if cell.strip() else "an empty cell"
        return "NaN or an empty cell" if pd.isna(cell) is True else str(cell)[:40]

    def text(self, column: str) -> pd.Series:
        """Cells as text; whole numbers lose the ".0" that MATLAB's doubles would give them."""
        cells = self.frame[column]
        if cells.dtype.kind == "f":
            cells = cells.astype("str").str.removesuffix(".0")
        return cells.astype("str").fillna("")

    def numbers(self, columns: Sequence[str]) -> dict[str, Array]:
        """The columns as floats, NaN where empty. One decimal mark holds for all of them."""
        native = {name for name in columns if self.frame[name].dtype.kind in "fiu"}
        texts = {name: self.text(name).str.strip() for name in columns if name not in native}
        if any(cells.str.contains(",", regex=False).any() for cells in texts.values()):
            self._require_decimal_commas(texts)
            texts = {name: cells.str.replace(",", ".", regex=False) for name, cells in texts.items()}
        return {
            name: self.frame[name].to_numpy(float, na_value=np.nan) if name in native else self._parse(name, texts)
            for name in columns
        }

    def _require_decimal_commas(self, texts: dict[str, pd.Series]) -> None:
        commas = {name: cells.str.contains(",", regex=False) for name, cells in texts.items()}
        column = next(name for name in commas if commas[name].any())
        row = int(commas[column].argmax())
        for name, cells in texts.items():
            if (points := cells.str.contains(".", regex=False)).any():
                other = f"row {points.argmax() + 1}, column {name}"
                cause = f"has a comma but {other} has a point; use one decimal mark and no thousands separator"
                raise self.error(row, column, f"{self.shown(row, column)} {cause}")
        certain = any((commas[name] & ~cells.str.fullmatch(_THOUSANDS)).any() for name, cells in texts.items())
        if not certain and self.delimiter != ";":
            cause = "is ambiguous: the comma may mark decimals or thousands; write it with a point"
            raise self.error(row, column, f"{self.shown(row, column)} {cause}")

    def _parse(self, column: str, texts: dict[str, pd.Series]) -> Array:
        cells = texts[column].mask(texts[column] == "")
        try:
            return pc.cast(pa.array(cells), pa.float64()).to_numpy(zero_copy_only=False)
        except pa.ArrowInvalid:
            return np.array([self._parse_cell(row, column, cell) for row, cell in enumerate(texts[column])])

    def _parse_cell(self, row: int, column: str, cell: str) -> float:
        try:
            # Python would read "1_0" as ten.
            return float(cell.replace("\u2212", "-").replace("_", "?") or "nan")
        except ValueError:
            raise self.error(row, column, f"{self.shown(row, column)} is not a number") from None
