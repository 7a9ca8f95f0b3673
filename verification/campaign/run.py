"""A verification run from start, or from where it stopped, to its summary."""

import shutil
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing, nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from system_model.errors import InputError
from system_model.tables import files
from system_model.tables.instance_table import instance_frame
from verification.campaign import executors, plan, work
from verification.campaign.chunk import Chunk, is_whole
from verification.campaign.merge import merge
from verification.campaign.plan import UserTable
from verification.campaign.scope import Scope
from verification.campaign.summary import summarize
from verification.results import run_folder
from verification.results.json_records import read_record, to_json
from verification.results.run import Run, store_summary
from verification.results.summaries import LostChunk, VerifySettings
from verification.results.tally import Tally

Progress = Callable[[int, int], None]
_MERGED_AT_A_TIME = 4


def _differences(folder: Path, marks: Mapping[str, object]) -> list[str]:
    stored = read_record(folder / "run.json").get("settings", {})
    return [f"{name} was {stored.get(name)}, now {value}" for name, value in marks.items() if stored.get(name) != value]


def _resumable(out: Path | None, marks: Mapping[str, object]) -> Path | None:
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


class _Computation:
    """Stores every chunk that is not there yet. `lost` says why some could not be computed."""

    def __init__(self, folder: Path, tasks: list[plan.Task], execute: Callable, progress: Progress) -> None:
        self._folder = folder
        self._tasks = tasks
        self._execute = execute
        self._progress = progress
        self.lost: dict[str, str] = {}

    def _is_stored(self, task: plan.Task) -> bool:
        path = _chunk_path(self._folder, task)
        return path.is_file() and is_whole(path.read_bytes())

    def _finished(self) -> Iterator[plan.Task]:
        """The tasks in their order, each once it is done, so that merging runs beside the workers."""
        missing = [task for task in self._tasks if not self._is_stored(task)]
        pending = {task.name for task in missing}
        waiting = deque(self._tasks)
        self._progress(len(self._tasks) - len(pending), len(self._tasks))
        with closing(self._execute(missing)) as outputs:
            for task, output in outputs:
                if isinstance(output, str):
                    self.lost[task.name] = output
                else:
                    files.write(_chunk_path(self._folder, task), output)
                pending.remove(task.name)
                self._progress(len(self._tasks) - len(pending), len(self._tasks))
                # Only a few at a time, so that a finished chunk never waits long to be stored.
                for _ in range(_MERGED_AT_A_TIME):
                    if waiting and waiting[0].name not in pending:
                        yield waiting.popleft()
        yield from waiting

    def chunks(self) -> Generator[Chunk, None, None]:
        for task in self._finished():
            if task.name not in self.lost:
                yield Chunk.unpacked(_chunk_path(self._folder, task).read_bytes())


@dataclass(frozen=True, kw_only=True)
class Execution:
    """How a run is carried out. None of it changes the results."""

    jobs: int
    progress: Progress
    scheduler: str | None = None
    resume: bool = False
    force: bool = False


def run(
    settings: VerifySettings,
    tasks: list[plan.Task],
    *,
    scope: Scope,
    table: UserTable | None,
    out: Path | None,
    command: str,
    execution: Execution,
) -> Run:
    marks = to_json(settings) | {"environment": work.environment()}
    folder = _resumable(out, marks) if execution.resume else None
    if folder and (folder / "summary.json").is_file() and not (folder / "chunks").is_dir():
        return Run.load(folder)
    if folder is None:
        run_folder.require_free(out, "verify", execution.force)
    perform = partial(work.perform, settings, scope, work.environment())
    with executors.connected(execution.scheduler) if execution.scheduler else nullcontext() as client:
        folder = folder or run_folder.claim(out, "verify", marks, execution.force)
        (folder / "chunks").mkdir(exist_ok=True)
        for leftover in folder.rglob(".????????????.partial"):
            leftover.unlink()
        if table:
            files.write(folder / "input.parquet", instance_frame(*table).to_parquet(index=False))
        if client:
            execute = partial(executors.on_cluster, perform, client=client)
        else:
            execute = partial(executors.locally, perform, jobs=execution.jobs)
        shutil.rmtree(folder / "certificates", ignore_errors=True)
        for outdated in ("manifest.json", "summary.json"):
            (folder / outdated).unlink(missing_ok=True)
        claims = scope.covered_claims()
        tally = Tally({claim.id for claim in claims if claim.inequality})
        computation = _Computation(folder, tasks, execute, execution.progress)
        with closing(computation.chunks()) as chunks:
            merged = merge(folder, chunks, tally, plan.has_new_columns(tasks))

    reasons = computation.lost
    lost = [LostChunk(chunk=t.name, cases=t.size, reason=reasons[t.name]) for t in tasks if t.name in reasons]
    finished = store_summary(folder, summarize(folder, settings, claims, merged, lost=lost, command=command))
    # With a chunk lost the others stay, so that --resume can try that one again.
    if not lost:
        shutil.rmtree(folder / "chunks")
    return finished
