"""A verification run from start, or from where it stopped, to its summary."""

import hashlib
import shutil
from collections.abc import Callable
from contextlib import closing, nullcontext
from dataclasses import asdict
from functools import partial
from pathlib import Path

from system_model import files
from system_model.errors import InputError
from system_model.instance_table import instance_frame
from system_model.instances import Instances
from verification import run_folder
from verification.campaign import executors, plan, work
from verification.campaign.chunk import Chunk, is_whole
from verification.campaign.merge import merge
from verification.campaign.summary import summarize
from verification.claims import CLAIMS
from verification.provenance import provenance
from verification.results import Record, Run, read_record
from verification.tally import Tally

Progress = Callable[[int, int], None]
UserTable = tuple[list[str], Instances]


def table_digest(table: UserTable) -> str:
    digest = hashlib.sha256(repr(table[0]).encode())
    for column in table[1].columns().values():
        digest.update(column.tobytes())
    return digest.hexdigest()[:16]


def _differences(folder: Path, marks: Record) -> list[str]:
    stored = read_record(folder / "run.json").get("settings", {})
    return [f"{name} was {stored.get(name)}, now {value}" for name, value in marks.items() if stored.get(name) != value]


def _resumable(out: Path | None, marks: Record) -> Path | None:
    """The folder to go on in, or None to start afresh because nothing was begun."""
    if out is None:
        begun = [path.parent for path in run_folder.HOME.glob("verify-*/run.json")]
        begun.sort(key=lambda folder: (folder / "run.json").stat().st_mtime_ns)
        matching = [folder for folder in begun if not _differences(folder, marks)]
        unfinished = [folder for folder in begun if (folder / "chunks").is_dir()]
        out = next(reversed([f for f in matching if f in unfinished] or matching or unfinished), None)
    if out is None or not (out / "run.json").is_file():
        return None
    if differences := _differences(out, marks):
        raise InputError(f"{out}: cannot be resumed, as it was made with other settings: {'; '.join(differences)}")
    return out


def _chunk_path(folder: Path, task: plan.Task) -> Path:
    return folder / "chunks" / f"{task.name}.zip"


def _compute(folder: Path, tasks: list[plan.Task], execute: Callable, progress: Progress) -> dict[str, str]:
    """Store every chunk that is not there yet, and return why some could not be."""
    paths = {task.name: _chunk_path(folder, task) for task in tasks}
    missing = [task for task in tasks if not (paths[task.name].is_file() and is_whole(paths[task.name].read_bytes()))]
    lost: dict[str, str] = {}
    progress(len(tasks) - len(missing), len(tasks))
    with closing(execute(missing)) as outputs:
        for done, (task, output) in enumerate(outputs, len(tasks) - len(missing) + 1):
            if isinstance(output, str):
                lost[task.name] = output
            else:
                files.write(paths[task.name], output)
            progress(done, len(tasks))
    return lost


def run(
    settings: plan.Settings,
    table: UserTable | None,
    out: Path | None,
    *,
    command: str,
    jobs: int,
    scheduler: str | None,
    resume: bool,
    force: bool,
    progress: Progress,
) -> Run:
    marks = asdict(settings) | {"environment": work.environment()}
    folder = _resumable(out, marks) if resume else None
    if folder and (folder / "summary.json").is_file() and not (folder / "chunks").is_dir():
        return Run.load(folder)
    if folder is None:
        run_folder.require_free(out, "verify", force)
    tasks, perform = plan.tasks(settings, table), partial(work.perform, settings, marks["environment"])
    with executors.connected(scheduler) if scheduler else nullcontext() as client:
        folder = folder or run_folder.claim(out, "verify", marks, force)
        (folder / "chunks").mkdir(exist_ok=True)
        for leftover in folder.rglob(".????????????.partial"):
            leftover.unlink()
        if table:
            files.write(folder / "input.parquet", instance_frame(*table).to_parquet(index=False))
        local = partial(executors.locally, perform, jobs=jobs)
        lost = _compute(
            folder, tasks, partial(executors.on_cluster, perform, client=client) if client else local, progress
        )

    shutil.rmtree(folder / "certificates", ignore_errors=True)
    (folder / "manifest.json").unlink(missing_ok=True)
    chunks = (Chunk.unpacked(_chunk_path(folder, task).read_bytes()) for task in tasks if task.name not in lost)
    merged = merge(folder, chunks, Tally({claim.id for claim in CLAIMS if claim.below == "pass"}))
    missing = [
        {"chunk": task.name, "cases": task.size, "reason": lost[task.name]} for task in tasks if task.name in lost
    ]
    summary = {"command": "verify", "settings": asdict(settings), "provenance": provenance(command)}
    summary = run_folder.write_record(
        folder / "summary.json", summary | summarize(folder, merged, missing, settings.strict)
    )
    # With a chunk lost the others stay, so that --resume can try that one again.
    if not lost:
        shutil.rmtree(folder / "chunks")
    return Run(folder, summary)
