"""Single cases from a stored run, read without loading the rest."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from system_model.errors import InputError
from system_model.instance_table import read_instances
from system_model.instances import Instances


def stored_case(folder: Path, case: int) -> tuple[str, Instances]:
    path = folder / "instances.parquet"
    try:
        frame = pq.read_table(path, filters=[("case", "==", case)], use_threads=False).to_pandas()
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"{path}: cannot be read: {error}") from error
    if frame.empty:
        raise InputError(f"{path}: has no case {case}")
    ids, problem = read_instances(frame.drop(columns=["case", "family"]))
    return ids[0], problem
