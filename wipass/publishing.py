"""What every command that makes a run shares: its command line, its rendering and its manifest."""

import shlex
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from verification.results import run_folder
from verification.results.run import Run, command_of, store_summary
from verification.results.summaries import Summary
from wipass.threads import one_thread_at_a_time

Location: TypeAlias = str | PathLike[str]
Progress: TypeAlias = Callable[[int, int], None]


def optional_path(location: Location | None) -> Path | None:
    return None if location is None else Path(location)


def command_line(name: str, *arguments: object, **options: object) -> str:
    """The command that gives the same results as a call."""

    def word(value: object) -> str:
        return "DATAFRAME" if isinstance(value, pd.DataFrame) else str(value)

    words = ["wipass", name, *(word(argument) for argument in arguments if argument is not None)]
    for option, value in options.items():
        flag = f"--{option.replace('_', '-')}"
        for item in value if isinstance(value, list) else [value]:
            if item is True:
                words.append(flag)
            elif item is not None and item is not False:
                words += [flag, word(item)]
    return shlex.join(words)


@one_thread_at_a_time
def published(run: Run) -> Run:
    """Render a run, and seal it with its manifest."""
    from reports.render import render

    render(run)
    run_folder.write_manifest(run.folder, command_of(run))
    return run


def stored(summary: Summary, command: str, out: Location | None, force: bool) -> Run:
    return store_summary(run_folder.claim(optional_path(out), command, summary.settings, force), summary)
