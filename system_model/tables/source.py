"""A file to be read. A large one stays on disk for the readers that can stream it."""

import gzip
import io
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from system_model.tables import files
from system_model.tables.raw_table import MAX_BYTES, require_size

_HELD_UP_TO = 2**20


@dataclass(frozen=True)
class Source:
    """`name` is for messages. `part` chooses a workbook's sheet."""

    name: str
    content: bytes | Path
    suffix: str = ""
    part: str | None = None

    @classmethod
    def at(cls, path: Path, name: str) -> "Source":
        path, part = files.file_and_sheet(path)
        on_disk = path.is_file() and _HELD_UP_TO < path.stat().st_size <= MAX_BYTES
        source = cls(name, path if on_disk else files.read_bytes(path, MAX_BYTES), path.suffix, part)
        return source._gunzipped(path) if source.head(2) == b"\x1f\x8b" else source

    def _gunzipped(self, path: Path) -> "Source":
        unpacked = io.BytesIO()
        with self.open() as packed, gzip.open(packed) as file:
            while block := file.read(2**24):
                require_size(self.name, unpacked=unpacked.tell() + len(block))
                unpacked.write(block)
        return Source(self.name, unpacked.getvalue(), Path(path.name.removesuffix(".gz")).suffix)

    @property
    def size(self) -> int:
        return len(self.content) if isinstance(self.content, bytes) else self.content.stat().st_size

    def open(self) -> BinaryIO:
        return io.BytesIO(self.content) if isinstance(self.content, bytes) else self.content.open("rb")

    def head(self, size: int) -> bytes:
        with self.open() as file:
            return file.read(size)

    def read(self) -> bytes:
        return self.content if isinstance(self.content, bytes) else files.read_bytes(self.content, MAX_BYTES)

    def require_small_archive(self) -> None:
        """Python's zipfile stops at a member's declared size, so the test shows that the sizes are true."""
        with self.open() as file, zipfile.ZipFile(file) as archive:
            require_size(self.name, unpacked=sum(member.file_size for member in archive.infolist()))
            if damaged := archive.testzip():
                raise ValueError(f"its part {damaged} is damaged")
