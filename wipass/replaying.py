"""Checking a stored run against its hashes and against a new computation."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from system_model.errors import InputError
from system_model.setup import parse_setup
from verification import agreement, run_folder
from verification.results import FAIL, PASS, Run
from verification.stored_cases import stored_case
from wipass import checking, running
from wipass.running import Location


@dataclass(frozen=True)
class Replay:
    """`altered` files stop a replay; `differences` are verdicts or figures; `notes` are versions that differ."""

    stored_verdict: str
    altered: list[str]
    differences: list[str]
    notes: list[str]

    @property
    def verdict(self) -> str:
        return FAIL if self.altered or self.differences else PASS


def _again(run: Run, out: Path, jobs: int | None, progress: Callable[[int, int], None]) -> Run:
    command, settings = run.summary["command"], run.summary["settings"]
    if command == "verify":
        options = {name: settings[name] for name in ("profile", "seed", "count", "family", "strict")}
        table = run.folder / "input.parquet" if settings["table"] else None
        return running.verify(table, out=out, jobs=jobs, progress=progress, **options)
    if command == "reproduce":
        setup = parse_setup(settings["setup"], str(run.folder / "summary.json"))
        return running.reproduce_setup(
            setup, settings["topologies"], settings["seed"], settings["strict"], out, False, "", progress
        )
    if command == "compare":
        return checking.compare(settings["old"], settings["new"], out=out)
    return checking.faults(seeds=settings["seeds"], out=out)


def replay(
    folder: Location, *, jobs: int | None = None, progress: Callable[[int, int], None] = lambda done, total: None
) -> Replay:
    """A run of `check` is judged again from its stored answers: a folder never gets to run a program."""
    run = Run.load(Path(folder))
    notes = agreement.version_differences(run)
    if altered := run_folder.altered_files(run.folder, run.summary["command"]):
        return Replay(run.verdict, altered, [], notes)
    if run.summary["command"] == "check":
        return Replay(run.verdict, [], agreement.rejudged(run), notes)
    with tempfile.TemporaryDirectory(prefix="wipass-") as scratch:
        return Replay(run.verdict, [], agreement.differences(run, _again(run, Path(scratch), jobs, progress)), notes)


def replay_case(folder: Location, case: int) -> pd.DataFrame:
    """Every claim's result on one case of a run of `verify`, against every reference."""
    from verification.claim import evaluate
    from verification.claims import CLAIMS
    from verification.sample import Sample

    if Run.load(Path(folder)).summary["command"] != "verify":
        raise InputError(f"{folder}: --case needs a run of verify")
    name, problem = stored_case(Path(folder), case)
    return evaluate(CLAIMS, Sample.whole(problem)).drop(columns="row").assign(id=name)
