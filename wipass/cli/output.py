"""The command line's output: results on standard output, progress and warnings on standard error."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import typer

import wipass
from reports.document import Cell, printable
from verification.results.verdicts import EXIT_STATUS, overall

if TYPE_CHECKING:
    import pandas as pd

_STYLES = {"good": "green", "bad": "bold red", "unsure": "yellow"}


def warn(text: str) -> None:
    print(printable(text), file=sys.stderr)


def show(lines: Iterable[Cell]) -> None:
    from rich.console import Console

    console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
    for line in lines:
        console.print(printable(line.text), style=_STYLES.get(line.tone))


def emit(frame: "pd.DataFrame", out: Path | None, force: bool) -> None:
    """To a file, as CSV into a pipe, or aligned for a reader."""
    from system_model.tables.table_files import write_table, write_to

    if out is not None:
        write_table(frame, out, force)
    elif sys.stdout.isatty():
        print(frame.to_string(index=False, max_rows=60, na_rep="", formatters={"id": printable}))
    else:
        try:
            write_to(sys.stdout.buffer, frame)
            sys.stdout.flush()
        except BrokenPipeError:  # the reader has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, and in a log a line for each tenth."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(label, total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)
        return
    tenths = set()

    def log(done: int, total: int) -> None:
        if (tenth := 10 * done // total) not in tenths:
            tenths.add(tenth)
            warn(f"{label}: {done} of {total}")

    yield log


def exit_with(verdicts: Iterable[str]) -> NoReturn:
    raise typer.Exit(EXIT_STATUS[overall(verdicts)])


def show_run(run: "wipass.Run") -> None:
    from reports.terminal import lines

    show(lines(run))


def finish(run: "wipass.Run") -> NoReturn:
    show_run(run)
    raise typer.Exit(run.exit_status)
