"""The commands that judge other solvers."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import wipass
from wipass.cli import output
from wipass.cli.options import Folder, Force, Seed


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
    run = wipass.check(
        solver,
        command=command,
        instances=instances,
        solutions=solutions,
        features=features or (),
        tolerance=tolerance,
        timeout=timeout,
        count=count,
        seed=seed,
        out=out,
        force=force,
        counterexamples=counterexamples,
        progress=output.warn,
    )
    output.finish(run)


def compare(
    old: Annotated[Path, Argument(metavar="OLD_DIR")],
    new: Annotated[Path, Argument(metavar="NEW_DIR")],
    out: Folder = None,
    force: Force = False,
) -> None:
    """List what got worse between two runs."""
    output.finish(wipass.compare(old, new, out=out, force=force))


def faults(
    seeds: Annotated[int, Option(help="Seeds to repeat with.")] = 5, out: Folder = None, force: Force = False
) -> None:
    """Measure which planted faults the check catches."""
    output.finish(wipass.faults(seeds=seeds, out=out, force=force))
