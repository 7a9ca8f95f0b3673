"""Cases from a stored run, read without loading the rest."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from system_model.columns import EXTRA_COLUMNS, STORED_DEFAULTS
from system_model.errors import InputError
from system_model.instances import Instances
from system_model.tables.instance_table import read_instances
from verification.results.result_tables import opened


def stored_cases(folder: Path, **wanted: int | str) -> tuple[list[str], Instances]:
    """The ids and instances of the cases with the given `case` number or `family`, or of all."""
    path = folder / "instances.parquet"
    filters = [(column, "==", value) for column, value in wanted.items()]
    try:
        frame = pq.read_table(opened(path), filters=filters or None, use_threads=False).to_pandas()
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"{path}: cannot be read: {error}") from error
    if frame.empty:
        raise InputError(f"{path}: has no {' '.join(f'{name} {value}' for name, value in wanted.items()) or 'case'}")
    if wanted:
        # The file has every column that some other case needs.
        extra = [column.name for column in EXTRA_COLUMNS if column.name in frame]
        unused = [name for name in extra if (frame[name].isna() | (frame[name] == STORED_DEFAULTS.get(name))).all()]
        frame = frame.drop(columns=unused)
    return frame.id.tolist(), read_instances(frame.drop(columns=["case", "id", "family"]), placed="x" in frame)[1]
