"""Chunks streamed into results.parquet and instances.parquet, and tallied on the way."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from system_model import files
from system_model.columns import COLUMNS
from verification.campaign.chunk import Chunk
from verification.results import RESULT_COLUMNS, Record
from verification.tally import Tally

KEPT_CERTIFICATES = 200
_TYPES = {"case": pa.int64(), "ordered_split": pa.bool_()} | {
    n: pa.float64() for n in ("gap", *(c.name for c in COLUMNS))
}
_INSTANCE_COLUMNS = ("case", "id", "family", *(column.name for column in COLUMNS), "ordered_split")


@dataclass
class Merged:
    tally: Tally
    families: Counter[str] = field(default_factory=Counter)
    seconds: dict[str, np.ndarray] = field(default_factory=dict)
    studies: Record = field(default_factory=dict)
    certificates: int = 0


def _writer(path: Path, columns: tuple[str, ...]) -> pq.ParquetWriter:
    schema = pa.schema([(name, _TYPES.get(name, pa.string())) for name in columns])
    # Statistics stay in memory until the file closes, so only the column that is searched has them.
    return pq.ParquetWriter(path, schema, compression="zstd", write_statistics=["case"])


def _append(writer: pq.ParquetWriter, frame: pd.DataFrame) -> None:
    writer.write_table(pa.Table.from_pandas(frame, writer.schema, preserve_index=False, nthreads=1))


def merge(folder: Path, chunks: Iterable[Chunk], tally: Tally) -> Merged:
    """Cases are numbered from 1 in the order of the chunks."""
    merged = Merged(tally)
    with (
        files.atomic(folder / "instances.parquet") as instances_path,
        files.atomic(folder / "results.parquet") as results_path,
        _writer(instances_path, _INSTANCE_COLUMNS) as instances_file,
        _writer(results_path, RESULT_COLUMNS) as results_file,
    ):
        for chunk in chunks:
            if chunk.instances is None or chunk.results is None:
                merged.studies |= chunk.record
                continue
            first = merged.families.total() + 1
            instances = chunk.instances.assign(case=first + np.arange(len(chunk.instances)))
            keys = instances[["case", "id", "family"]].iloc[chunk.results.row].reset_index(drop=True)
            results = pd.concat([keys, chunk.results], axis=1)[list(RESULT_COLUMNS)]
            _append(instances_file, instances)
            _append(results_file, results)
            tally.add(results)
            merged.families.update(instances.family.value_counts(sort=False).to_dict())
            for solver, spent in chunk.record.get("seconds", {}).items():
                merged.seconds[solver] = merged.seconds.get(solver, 0) + np.array(spent)
            for row, text in list(chunk.record.get("certificates", {}).items())[
                : KEPT_CERTIFICATES - merged.certificates
            ]:
                files.write(folder / "certificates" / f"case-{first + int(row)}.json", text)
                merged.certificates += 1
    return merged
