"""JSON: a list of rows, one row, or an object of columns."""

import json
from collections.abc import Collection

import pandas as pd

from system_model.tables import files
from system_model.tables.raw_table import RawTable


def parse(data: bytes, known: Collection[str], source: str) -> RawTable:
    content = json.loads(files.decode(data, source).strip() or "[]")
    if isinstance(content, dict) and not any(isinstance(value, list | dict) for value in content.values()):
        content = [content]
    return RawTable.of(pd.DataFrame(content), source)


def to_bytes(frame: pd.DataFrame, suffix: str) -> bytes:
    return json.dumps(frame.astype(object).where(frame.notna(), None).to_dict("records"), indent=1).encode()
