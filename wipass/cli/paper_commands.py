"""The commands that check the paper."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import wipass
from wipass.cli import output
from wipass.cli.options import Folder, Force, Jobs, Seed, Strict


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

    try:
        with output.progress_bar("Chunks") as progress:
            run = wipass.verify(
                instances,
                profile=profile,
                seed=seed,
                out=out,
                count=count,
                family=family,
                strict=strict,
                jobs=jobs,
                scheduler=scheduler,
                resume=resume,
                force=force,
                progress=progress,
            )
    except (KeyboardInterrupt, OSError):
        output.warn("Stopped. Finished chunks are kept: run the same command with --resume.")
        raise
    output.finish(run)


def reproduce(
    topologies: Annotated[int, Option(help="Random topologies behind each mean.")] = 10_000,
    seed: Seed = 0,
    config: Annotated[Path | None, Option(metavar="FILE.toml", help="Settings that differ from Table I.")] = None,
    out: Folder = None,
    strict: Strict = False,
    force: Force = False,
) -> None:
    """Run the three sweeps and audit the published numbers."""

    with output.progress_bar("Steps") as progress:
        run = wipass.reproduce(
            topologies=topologies, seed=seed, config=config, out=out, strict=strict, force=force, progress=progress
        )
    output.finish(run)
