"""The runs that check the paper, and the rendering of any stored run."""

import shlex
import warnings
from collections.abc import Callable
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from system_model import files
from system_model.errors import InputError, InputWarning
from system_model.instance_table import read_instances
from system_model.setup import Setup, read_setup
from system_model.table_files import Table, table_bytes
from verification import run_folder
from verification.provenance import provenance
from verification.results import PASS, Record, Run

Location = str | PathLike[str]
Progress = Callable[[int, int], None]
_SWEEP_COLUMNS = ["sweep", "value", "scheme", "mean_w", "ci_low_w", "ci_high_w", "median_w"]


def optional_path(location: Location | None) -> Path | None:
    return None if location is None else Path(location)


def command_line(name: str, *arguments: Any, **options: Any) -> str:
    """The command that gives the same results as a call."""

    def word(value: Any) -> str:
        return "DATAFRAME" if isinstance(value, pd.DataFrame) else str(value)

    words = ["wipass", name, *(word(argument) for argument in arguments if argument is not None)]
    for option, value in options.items():
        for item in value if isinstance(value, list) else [value]:
            words += [] if item is None or item is False else [f"--{option}", *([] if item is True else [word(item)])]
    return shlex.join(words)


def published(run: Run) -> Run:
    """Render a run that has just been computed, and seal it with its manifest."""
    from reports.render import render

    render(run)
    run_folder.write_manifest(run.folder, run.summary["command"])
    return run


def stored(folder: Path, name: str, settings: Record, command: str, results: Record) -> Run:
    summary = {"command": name, "settings": settings, "provenance": provenance(command), **results}
    return published(Run(folder, run_folder.write_record(folder / "summary.json", summary)))


def verify(
    instances: Table | None = None,
    *,
    profile: str = "standard",
    seed: int = 0,
    out: Location | None = None,
    count: int | None = None,
    family: str = "all",
    strict: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    force: bool = False,
    progress: Progress = lambda done, total: None,
) -> Run:
    """Check every claim on generated cases, and on `instances` if given."""
    table = None
    if instances is not None:
        ids, problem = read_instances(instances)
        table = ids.tolist(), problem
    from joblib import cpu_count

    from verification.campaign import plan, run

    settings = plan.settings(profile, seed, count, family, strict, run.table_digest(table) if table else None)
    jobs = min(cpu_count(), 8) if jobs is None else jobs
    plan.require_count("--jobs", jobs, 1, 1024)
    command = command_line("verify", instances, profile=profile, seed=seed, count=count, family=family, strict=strict)
    found = run.run(
        settings,
        table,
        optional_path(out),
        command=command,
        progress=progress,
        jobs=jobs,
        scheduler=scheduler,
        resume=resume,
        force=force,
    )
    # A finished run that is resumed keeps its manifest, which a new one would let an edit slip into.
    return report(found.folder) if (found.folder / "manifest.json").is_file() else published(found)


def reproduce_setup(
    setup: Setup,
    topologies: int,
    seed: int,
    strict: bool,
    out: Path | None,
    force: bool,
    command: str,
    progress: Progress,
) -> Run:
    from verification.audit.study import MOST_TOPOLOGIES, study
    from verification.campaign.plan import require_count, require_seed

    require_count("--topologies", topologies, 2, MOST_TOPOLOGIES)
    require_seed(seed)
    run_folder.require_free(out, "reproduce", force)
    audit = study(setup, topologies, seed, progress)
    for warning in audit["warnings"]:
        warnings.warn(warning, InputWarning, stacklevel=3)
    settings = {"topologies": topologies, "seed": seed, "strict": strict, "setup": asdict(setup)}
    folder = run_folder.claim(out, "reproduce", settings, force)
    files.write(folder / "sweeps.csv", table_bytes(pd.DataFrame(audit["sweeps"])[_SWEEP_COLUMNS]))
    verdict = audit["verdict"] if strict else PASS
    return stored(folder, "reproduce", settings, command, {"verdict": verdict, "audit": audit})


def reproduce(
    *,
    topologies: int = 10_000,
    seed: int = 0,
    config: Location | None = None,
    out: Location | None = None,
    strict: bool = False,
    force: bool = False,
    progress: Progress = lambda done, total: None,
) -> Run:
    """The three sweeps, and the audit of the paper's numbers."""
    setup = Setup() if config is None else read_setup(Path(config))
    command = command_line("reproduce", topologies=topologies, seed=seed, config=config, strict=strict)
    return reproduce_setup(setup, topologies, seed, strict, optional_path(out), force, command, progress)


def report(folder: Location) -> Run:
    """Render a stored run again, without solving anything."""
    from reports.render import render

    run = Run.load(Path(folder))
    if altered := run_folder.altered_results(run.folder, run.summary["command"]):
        raise InputError(f"{run.folder}: {altered[0]} is missing or was changed after the run, so it is not rendered")
    try:
        render(run)
    except (LookupError, TypeError, ValueError, StopIteration) as error:
        raise InputError(f"{run.folder / 'summary.json'}: damaged: {error!r}") from error
    run_folder.write_manifest(run.folder, run.summary["command"])
    return run
