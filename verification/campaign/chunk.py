"""One task's output, packed as a single file so that it is stored whole or not at all."""

import io
import json
import zipfile
from dataclasses import dataclass, field

import pandas as pd

from verification.results import Record
from verification.run_folder import plain

_TABLES = ("instances", "results")


@dataclass(frozen=True)
class Chunk:
    """`results.row` indexes `instances`. A study has only a record."""

    record: Record = field(default_factory=dict)
    instances: pd.DataFrame | None = None
    results: pd.DataFrame | None = None

    def packed(self) -> bytes:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            archive.writestr("record.json", json.dumps(plain(self.record)))
            for name in _TABLES:
                if (frame := getattr(self, name)) is not None:
                    archive.writestr(f"{name}.parquet", frame.to_parquet(index=False, compression="zstd"))
        return buffer.getvalue()

    @classmethod
    def unpacked(cls, data: bytes) -> "Chunk":
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            present = [name for name in _TABLES if f"{name}.parquet" in archive.namelist()]
            frames = {n: pd.read_parquet(io.BytesIO(archive.read(f"{n}.parquet")), use_threads=False) for n in present}
            return cls(json.loads(archive.read("record.json")), **frames)


def is_whole(data: bytes) -> bool:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return archive.testzip() is None
    except (zipfile.BadZipFile, EOFError, NotImplementedError, ValueError):
        return False
