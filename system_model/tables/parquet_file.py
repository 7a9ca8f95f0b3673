"""Apache Parquet."""

from typing import BinaryIO

import pandas as pd
import pyarrow.parquet as pq

from system_model.tables.headings import Vocabulary
from system_model.tables.raw_table import RawTable, require_size, worth_reading
from system_model.tables.source import Source


def parse(source: Source, vocabulary: Vocabulary) -> RawTable:
    with source.open() as stream:
        file = pq.ParquetFile(stream)
        sizes = file.metadata
        unpacked = sum(sizes.row_group(index).total_byte_size for index in range(sizes.num_row_groups))
        require_size(source.name, rows=sizes.num_rows, columns=sizes.num_columns, unpacked=unpacked)
        # pandas stores an index without a name under a made-up one.
        names = file.schema_arrow.names
        kept = [names[at] for at in worth_reading(names, vocabulary)]
        frame = file.read(kept).to_pandas(ignore_metadata=True).rename(columns={"__index_level_0__": ""})
    headings = [name for name in names if name != "__index_level_0__"]
    return RawTable.of(frame, source.name, vocabulary, all_headings=headings)


def write(frame: pd.DataFrame, suffix: str, file: BinaryIO) -> None:
    frame.to_parquet(file, index=False)
