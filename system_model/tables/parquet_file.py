"""Apache Parquet."""

import io
from collections.abc import Collection

import pandas as pd
import pyarrow.parquet as pq

from system_model.errors import InputError
from system_model.tables.raw_table import MAX_ROWS, RawTable


def parse(data: bytes, known: Collection[str], source: str) -> RawTable:
    file = pq.ParquetFile(io.BytesIO(data))
    if file.metadata.num_rows > MAX_ROWS:
        raise InputError(f"{source}: more than the limit of {MAX_ROWS:,} rows")
    return RawTable.of(file.read().to_pandas(), source)


def to_bytes(frame: pd.DataFrame, suffix: str) -> bytes:
    return frame.to_parquet(index=False)
