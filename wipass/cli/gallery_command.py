"""The command that checks published results."""

from typing import Annotated

from typer import Argument, Option

import wipass
from reports.document import Cell
from verification.results.verdicts import FAIL, INCONCLUSIVE, PASS
from wipass.cli import output
from wipass.cli.options import Folder, Force, Jobs, Seed


def _list_the_entries() -> None:
    from wipass.gallery_entries import entries

    width = max(len(entry.name) for entry in entries())
    output.show(Cell(f"{entry.name:<{width}}  {entry.title}") for entry in entries())


def gallery(
    names: Annotated[list[str] | None, Argument(metavar="[NAME]...", help="Default: all entries.")] = None,
    only_list: Annotated[bool, Option("--list", help="List the entries, and check nothing.")] = False,
    count: Annotated[int | None, Option(help="Random instances for each answer. Default: the entry's own.")] = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    out: Folder = None,
    force: Force = False,
) -> None:
    """Check published results from other papers."""
    if only_list:
        _list_the_entries()
        return
    from reports.pages.gallery_page import headline, row

    result = wipass.gallery(names or (), count=count, seed=seed, jobs=jobs, out=out, force=force, progress=output.warn)
    lines = []
    verdicts = []
    for checked in result.claims:
        entry, answer, claim, outcome, evidence, loss = row(checked)
        text = f"{entry.text}, {answer.text} ({claim.text}): {outcome.text}; {evidence.text}; worst loss {loss.text}"
        lines.append(Cell(text, outcome.tone))
        surprise = INCONCLUSIVE if checked.summary.verdict == INCONCLUSIVE else FAIL
        verdicts.append(PASS if checked.is_as_expected else surprise)
    output.show([*lines, headline(result.claims), Cell(f"Page: {result.page}")])
    output.exit_with(verdicts)
