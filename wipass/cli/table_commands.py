"""The commands that write a table."""

from typing import Annotated

import typer
from typer import Option

import wipass
from reference_solvers.registry import REFERENCE_METHODS
from wipass.cli import output
from wipass.cli.options import File, Force, InstanceFile, Seed


def solve(
    instances: InstanceFile,
    method: Annotated[
        str, Option(help=f"closed-form, three-candidate, {', '.join(REFERENCE_METHODS)}.")
    ] = "closed-form",
    out: File = None,
    candidates: Annotated[bool, Option("--candidates", help="List Algorithm 1's candidates instead.")] = False,
    force: Force = False,
) -> None:
    """Write the solution table for an instance table."""
    table = wipass.candidates(instances) if candidates else wipass.solve(instances, method)
    output.emit(table, out, force)
    if not candidates and (failed := table.id[table.status == "failed"]).size:
        output.warn(f"No answer for {len(failed):,} of {len(table):,} instances, the first being {failed.iloc[0]}")
        raise typer.Exit(3)


def generate(
    count: Annotated[int, Option(help="Rows.")],
    family: Annotated[str, Option(help="paper, base, stress, all, or a family of docs/claims.md.")] = "paper",
    seed: Seed = 0,
    out: File = None,
    force: Force = False,
) -> None:
    """Write a random instance table."""
    output.emit(wipass.generate(count, family, seed), out, force)
