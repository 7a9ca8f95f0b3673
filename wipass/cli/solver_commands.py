"""The commands that judge other solvers."""

import shlex
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Option

import wipass
from reports.document import Cell
from system_model import shell
from wipass.cli import output
from wipass.cli.options import Folder, Force, ObjectiveName, ProblemName, Seed, Set, SetupName


def init(
    language: Annotated[str, Argument(metavar="python|matlab|model")],
    folder: Annotated[Path, Argument(metavar="DIR", help="Default: the working folder.")] = Path(),
    problem: Annotated[str, Option(metavar="NAME", help="relay (the paper's), wired or joint-beams.")] = "relay",
    objective: ObjectiveName = "power",
) -> None:
    """Write a short solver or model to start from."""
    path = wipass.init(language, folder, problem=problem, objective=objective)
    # The starter's own comment has the options that it passes under.
    options = shlex.split(path.read_text().partition("wipass check ")[2].splitlines()[0])
    for at, word in enumerate(options):
        if word.partition(":")[0] == path.name:
            options[at] = str(path.with_name(word))
    command = shell.joined(["wipass", "check", *options])
    output.show([Cell(f"Wrote {path}. Check it with:"), Cell(f"    {command}")])


def check(
    context: Context,
    solver: Annotated[str | None, Option(metavar="FILE.py:FUNC|FILE.m", help="A function of one instance.")] = None,
    command: Annotated[str | None, Option(metavar="'CMD {instances} {solutions}'", help="Any program.")] = None,
    instances: Annotated[Path | None, Option(metavar="FILE", help="Test on these, not on generated ones.")] = None,
    solutions: Annotated[
        Path | None, Option(metavar="FILE", help="Answers to --instances, computed elsewhere.")
    ] = None,
    vectorized: Annotated[bool, Option("--vectorized", help="The function takes and returns whole columns.")] = False,
    arguments: Annotated[
        str, Option(metavar="NAMES", help="The column of each plain argument. Default: the function's own names.")
    ] = "",
    returns: Annotated[
        str, Option(metavar="NAMES", help="The column of each output. Default: the function's own names.")
    ] = "",
    vary_only: Annotated[str, Option(metavar="NAMES", help="Keep every other column at its default.")] = "",
    set: Set = None,
    setup: SetupName = None,
    light_speed: Annotated[float | None, Option(metavar="M/S", help="Judge under the solver's own constant.")] = None,
    octave: Annotated[bool, Option("--octave", help="Run FILE.m in Octave, even if MATLAB is there.")] = False,
    python: Annotated[str | None, Option(metavar="PATH", help="The solver's own interpreter or environment.")] = None,
    problem: ProblemName = "relay",
    objective: ObjectiveName = "power",
    scheme: Annotated[str, Option(help="For the relay: proposed, oma or fixed-position.")] = "proposed",
    features: Annotated[
        list[str] | None,
        Option(
            "--with", help="limits, ordered-split, users, sic-residual, si-ratio, slots or antennas; may be repeated."
        ),
    ] = None,
    family: Annotated[str | None, Option(help="Only these instances, such as paper. Default: every kind.")] = None,
    allow_loss: Annotated[
        float, Option(metavar="DB", help="The loss that a heuristic may have; of a rate, in bit/s/Hz.")
    ] = 0.0,
    tolerance: Annotated[float, Option(help="Relative, on constraints and on the gap.")] = 1e-6,
    timeout: Annotated[
        float | None, Option(help="Seconds. Default: 10 for a function's call, 30 for 512 rows of a program.")
    ] = None,
    budget: Annotated[float | None, Option(metavar="SECONDS", help="What is not run by then is inconclusive.")] = None,
    count: Annotated[
        int,
        Option(help="Random instances, besides the designed ones; 1000 for a rate or joint beams, 200 for a model."),
    ] = 3000,
    seed: Seed = 0,
    baseline: Annotated[Path | None, Option(metavar="FILE", help="Fail only on what got worse than this.")] = None,
    update_baseline: Annotated[bool, Option("--update-baseline", help="Write the baseline again.")] = False,
    out: Folder = None,
    counterexamples: Annotated[Path | None, Option(metavar="FILE", help="Where they are kept between runs.")] = None,
    force: Force = False,
) -> None:
    """Judge your own solver."""
    source = context.get_parameter_source("count")
    stated_count: dict[str, Any] = {} if source and source.name == "DEFAULT" else {"count": count}
    run = wipass.check(
        solver,
        command=command,
        instances=instances,
        solutions=solutions,
        features=features or (),
        problem=problem,
        objective=objective,
        scheme=scheme,
        family=family,
        allow_loss=allow_loss,
        vectorized=vectorized,
        arguments=arguments,
        returns=returns,
        vary_only=vary_only,
        set=set or (),
        setup=setup,
        light_speed=light_speed,
        octave=octave,
        python=python,
        tolerance=tolerance,
        timeout=timeout,
        budget=budget,
        **stated_count,
        seed=seed,
        baseline=baseline,
        update_baseline=update_baseline,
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
