"""Writing and checking certificates."""

import re
from collections.abc import Callable
from dataclasses import asdict
from os import PathLike
from pathlib import Path

import pandas as pd

from system_model.errors import InputError
from system_model.tables import files
from system_model.tables.instance_table import read_instances, require_none
from system_model.tables.table_files import Table
from verification.certificates.format import MAX_BYTES, Malformed
from verification.certificates.outcome import certified, checked
from wipass.name_clash import require_ours
from wipass.threads import one_thread_at_a_time


@one_thread_at_a_time
def certify(
    instances: Table,
    out: str | PathLike[str],
    *,
    force: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> pd.DataFrame:
    """One certificate for each row, checked before it is written. A row without one is inconclusive."""
    require_ours("closed_form", "reference_solvers")
    ids, problem = read_instances(instances)
    require_none(problem.several_antennas, instances, "antennas", "certificates cover one antenna only")
    # The row number keeps names apart, whatever the ids and the file system.
    safe = [re.sub(r"[^A-Za-z0-9_-]+", "_", name)[:60] for name in ids]
    paths = [Path(out, f"{row:0{len(str(len(ids)))}}-{name}.json") for row, name in enumerate(safe, 1)]
    rows = {}
    # Files that exist come first, so that a refusal leaves nothing new behind.
    for row in sorted(range(len(ids)), key=lambda row: not paths[row].exists()):
        text, outcome = certified(ids[row], problem.take([row]))
        if text is not None:
            files.write_new(paths[row], text.encode(), force)
        rows[row] = {"id": ids[row], "file": str(paths[row]) if text else "", **asdict(outcome)}
        progress(len(rows), len(ids))
    return pd.DataFrame([rows[row] for row in range(len(ids))])


@one_thread_at_a_time
def check_certificate(*paths: str | PathLike[str]) -> pd.DataFrame:
    """A verdict for each file. One that is no certificate raises InputError."""
    if not paths:
        raise InputError("no certificate was given")
    rows = []
    for path in paths:
        try:
            outcome = checked(files.decode(files.read_bytes(Path(path), MAX_BYTES), str(path)))
        except Malformed as error:
            raise InputError(f"{path}: {error}") from error
        rows.append({"file": str(path), **asdict(outcome)})
    return pd.DataFrame(rows)
