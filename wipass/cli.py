"""The command line. Each command calls the function of the same name."""

import errno
import io
import os
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from typer import Argument, Option

import wipass
from reports.document import TONES, Cell, gap
from system_model.errors import InputError
from verification.results import EXIT_STATUS, FAIL, PASS, Run, overall
from wipass import console

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 all held, 1 a check failed, 2 bad input or usage, 3 inconclusive.",
)

Seed = Annotated[int, Option(help="The same seed gives the same results.")]
Folder = Annotated[Path | None, Option(metavar="DIR", help="Default: a new numbered folder in wipass-runs/.")]
File = Annotated[Path | None, Option(metavar="FILE", help=".csv, .parquet, .json or .mat. Default: standard output.")]
Force = Annotated[bool, Option("--force", help="Replace what an earlier command wrote to --out.")]
Strict = Annotated[bool, Option("--strict", help="Fail if a published number does not reproduce.")]
Jobs = Annotated[int | None, Option(help="Worker processes. Default: the cores, up to 8.")]
Instances = Annotated[Path, Argument(metavar="INSTANCES", help="An instance table.")]
Stored = Annotated[Path, Argument(metavar="DIR", help="A run's folder.")]


def _finish(run: Run) -> NoReturn:
    from reports.terminal import lines

    console.show(lines(run))
    raise typer.Exit(run.exit_status)


def _exit(verdicts: Iterable[str]) -> NoReturn:
    raise typer.Exit(EXIT_STATUS[overall(verdicts)])


def _version(asked: bool) -> None:
    if asked:
        print(f"wipass {wipass.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, Option("--version", callback=_version, is_eager=True, help="Show the version.")] = False,
) -> None:
    """Verify power minimization in a NOMA wireless-fed pinching-antenna system."""


@app.command()
def verify(
    instances: Annotated[Path | None, Argument(metavar="[INSTANCES]", help="Your own cases, checked as well.")] = None,
    profile: Annotated[str, Option(help="quick, standard or thorough.")] = "standard",
    seed: Seed = 0,
    out: Folder = None,
    count: Annotated[int | None, Option(help="Generated cases. Default: the profile's.")] = None,
    family: Annotated[str, Option(help="all (half the paper's, half stress), stress, or one family.")] = "all",
    jobs: Jobs = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    resume: Annotated[bool, Option("--resume", help="Finish an interrupted run with the same settings.")] = False,
    strict: Strict = False,
    force: Force = False,
) -> None:
    """Check every claim against independent solvers."""
    options = {"profile": profile, "seed": seed, "out": out, "count": count, "family": family, "strict": strict}
    try:
        with console.progress_bar("Chunks") as progress:
            run = wipass.verify(
                instances, jobs=jobs, scheduler=scheduler, resume=resume, force=force, progress=progress, **options
            )
    except (KeyboardInterrupt, OSError):
        console.warn("Stopped. Finished chunks are kept: run the same command with --resume.")
        raise
    _finish(run)


@app.command()
def solve(
    instances: Instances,
    method: Annotated[str, Option(help="closed-form, three-candidate, gp, scipy, grid or joint.")] = "closed-form",
    out: File = None,
    candidates: Annotated[bool, Option("--candidates", help="List Algorithm 1's candidates instead.")] = False,
    force: Force = False,
) -> None:
    """Write the solution table for an instance table."""
    table = wipass.candidates(instances) if candidates else wipass.solve(instances, method)
    console.emit(table, out, force)
    if not candidates and (failed := table.id[table.status == "failed"]).size:
        console.warn(f"No answer for {len(failed):,} of {len(table):,} instances, the first being {failed.iloc[0]}")
        raise typer.Exit(3)


@app.command()
def generate(
    count: Annotated[int, Option(help="Rows.")],
    family: Annotated[str, Option(help="paper, base, stress, all, or a family of docs/claims.md.")] = "paper",
    seed: Seed = 0,
    out: File = None,
    force: Force = False,
) -> None:
    """Write a random instance table."""
    console.emit(wipass.generate(count, family, seed), out, force)


@app.command()
def reproduce(
    topologies: Annotated[int, Option(help="Random topologies behind each mean.")] = 10_000,
    seed: Seed = 0,
    config: Annotated[Path | None, Option(metavar="FILE.toml", help="Settings that differ from Table I.")] = None,
    out: Folder = None,
    strict: Strict = False,
    force: Force = False,
) -> None:
    """Run the three sweeps and audit the published numbers."""
    options = {"topologies": topologies, "seed": seed, "config": config, "out": out, "strict": strict, "force": force}
    with console.progress_bar("Steps") as progress:
        run = wipass.reproduce(**options, progress=progress)
    _finish(run)


@app.command()
def check(
    solver: Annotated[str | None, Option(metavar="FILE.py:FUNC", help="A Python function.")] = None,
    command: Annotated[str | None, Option(metavar="'CMD {instances} {solutions}'", help="Any program.")] = None,
    instances: Annotated[Path | None, Option(metavar="FILE", help="Test on these, not on generated ones.")] = None,
    solutions: Annotated[
        Path | None, Option(metavar="FILE", help="Answers to --instances, computed elsewhere.")
    ] = None,
    features: Annotated[list[str] | None, Option("--with", help="limits or ordered-split; may be repeated.")] = None,
    tolerance: Annotated[float, Option(help="Relative, on constraints and on the gap.")] = 1e-6,
    timeout: Annotated[
        float | None, Option(help="Seconds. Default: 10 for a function's call, 30 for a program's.")
    ] = None,
    count: Annotated[int, Option(help="Generated instances.")] = 3000,
    seed: Seed = 0,
    out: Folder = None,
    counterexamples: Annotated[Path | None, Option(metavar="FILE", help="Where they are kept between runs.")] = None,
    force: Force = False,
) -> None:
    """Judge your own solver."""
    ways = {"command": command, "instances": instances, "solutions": solutions, "features": features or ()}
    options = {"tolerance": tolerance, "timeout": timeout, "count": count, "seed": seed, "out": out, "force": force}
    _finish(wipass.check(solver, **ways, **options, counterexamples=counterexamples, progress=console.warn))


@app.command()
def compare(
    old: Annotated[Path, Argument(metavar="OLD_DIR")],
    new: Annotated[Path, Argument(metavar="NEW_DIR")],
    out: Folder = None,
    force: Force = False,
) -> None:
    """List what got worse between two runs."""
    _finish(wipass.compare(old, new, out=out, force=force))


@app.command()
def faults(
    seeds: Annotated[int, Option(help="Seeds to repeat with.")] = 5, out: Folder = None, force: Force = False
) -> None:
    """Measure which planted faults the check catches."""
    _finish(wipass.faults(seeds=seeds, out=out, force=force))


def _certificates(table: Any, name: str) -> NoReturn:
    def line(row: Any) -> Cell:
        found = row.detail or f"{row.lower_bound:.12g} to {row.upper_bound:.12g} W, relative width {gap(row.width)}"
        word = {PASS: "certified", FAIL: "rejected"}.get(row.verdict, row.verdict)
        return Cell(f"{word:<13}{getattr(row, name)}: {found}", TONES[row.verdict])

    console.show(map(line, table.itertuples()))
    _exit(table.verdict)


@app.command()
def certify(instances: Instances, out: Annotated[Path, Option(metavar="DIR")], force: Force = False) -> None:
    """Write a certificate of the optimum for each row."""
    with console.progress_bar("Certificates") as progress:
        table = wipass.certify(instances, out, force=force, progress=progress)
    _certificates(table, "id")


@app.command()
def check_certificate(files: Annotated[list[Path], Argument(metavar="FILE...")]) -> None:
    """Check certificates, without any solver."""
    _certificates(wipass.check_certificate(*files), "file")


@app.command()
def report(folder: Stored) -> None:
    """Render a stored run, without solving anything."""
    from reports.terminal import lines

    console.show(lines(wipass.report(folder)))


@app.command()
def replay(
    folder: Stored,
    case: Annotated[int | None, Option(help="Check this one case again, and show each claim's gap.")] = None,
    jobs: Jobs = None,
) -> None:
    """Check a run's hashes, run it again and compare."""
    if case is not None:
        table = wipass.replay_case(folder, case)
        text = "{0.verdict:<13}{0.claim:<24}{0.reference:<34}{0.gap:>9.1e}  {0.detail}"
        console.show(Cell(text.format(row).rstrip(), TONES[row.verdict]) for row in table.itertuples())
        _exit(table.verdict)
    with console.progress_bar("Chunks") as progress:
        found = wipass.replay(folder, jobs=jobs, progress=progress)
    lines = [f"Note: {note}" for note in found.notes] + [f"Missing or changed: {name}" for name in found.altered]
    lines += [f"Differs: {difference}" for difference in found.differences[:30]]
    outcome = f"The hashes hold, and verdicts and figures agree. The run's own verdict: {found.stored_verdict}."
    if found.verdict == FAIL:
        outcome = (
            "The files do not match the manifest." if found.altered else f"Differences: {len(found.differences):,}."
        )
    console.show([*map(Cell, lines), Cell(outcome, TONES[found.verdict])])
    _exit([found.verdict])


def main() -> None:
    """No error may end in status 0 or 1, which are verdicts."""
    warnings.showwarning = lambda message, *_, **__: console.warn(f"warning: {message}")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="wipass")
    except InputError as error:
        console.warn(f"error: {error}")
        sys.exit(2)
    except OSError as error:
        console.warn(f"error: {error}")
        sys.exit(
            2
            if error.errno
            in (
                errno.EACCES,
                errno.EEXIST,
                errno.ENOENT,
                errno.ENOTDIR,
                errno.EISDIR,
                errno.EROFS,
                errno.ENAMETOOLONG,
            )
            else 3
        )
    except Exception as error:
        if os.environ.get("WIPASS_DEBUG"):
            sys.excepthook(type(error), error, error.__traceback__)
        console.warn(f"internal error: {error!r}; set WIPASS_DEBUG=1 for the traceback")
        sys.exit(3)
