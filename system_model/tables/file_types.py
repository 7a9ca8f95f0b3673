"""The one list of file types. A type's module is loaded only when such a file is met."""

from collections.abc import Collection
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

    from system_model.tables.raw_table import RawTable


@dataclass(frozen=True, kw_only=True)
class FileType:
    """`module`, in this package, has the functions `parse` and `to_bytes`."""

    suffixes: tuple[str, ...]
    module: str

    def parse(self, data: bytes, known: Collection[str], source: str) -> "RawTable":
        return import_module(f"{__package__}.{self.module}").parse(data, known, source)

    def to_bytes(self, frame: "pd.DataFrame", suffix: str) -> bytes:
        return import_module(f"{__package__}.{self.module}").to_bytes(frame, suffix)


TEXT = FileType(suffixes=(".csv", ".tsv", ".txt", ""), module="csv_file")
FILE_TYPES = (
    TEXT,
    FileType(suffixes=(".parquet",), module="parquet_file"),
    FileType(suffixes=(".json",), module="json_file"),
    FileType(suffixes=(".mat",), module="mat_file"),
)
WRITTEN_SUFFIXES = tuple(suffix for kind in FILE_TYPES for suffix in kind.suffixes if suffix)


def by_suffix(suffix: str) -> FileType | None:
    return next((kind for kind in FILE_TYPES if suffix.lower() in kind.suffixes), None)
