"""A working solver to start from."""

from os import PathLike
from pathlib import Path

from system_model.errors import InputError
from system_model.problems import DEFAULT_PROBLEM, problem_named
from system_model.tables.files import make_folder

_STARTERS = {"python": "my_solver.py", "matlab": "my_solver.m", "model": "my_model.py"}


def init(language: str, folder: str | PathLike[str] = ".", *, problem: str = DEFAULT_PROBLEM) -> Path:
    """Write a short solver that passes `check`, in "python" or "matlab", and return its path. Nothing is replaced.

    "model" writes a `Model` with its closed form.
    """
    if (name := _STARTERS.get({"octave": "matlab"}.get(language.lower(), language.lower()))) is None:
        raise InputError(f"unknown language {language!r}; choose from {', '.join(_STARTERS)}")
    path = Path(folder, name)
    if ":" in str(problem) or (language.lower() == "model" and problem != DEFAULT_PROBLEM):
        raise InputError(
            "--problem: init has starters for relay and wired; for your own problem, use: wipass init model"
        )
    starters = "model" if language.lower() == "model" else problem_named(problem).statement.name
    content = (Path(__file__).with_name("starters") / starters / f"{name}.txt").read_bytes()
    if Path(folder).exists() and not Path(folder).is_dir():
        raise InputError(f"{folder}: is a file, not a folder")
    make_folder(path.parent)
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise InputError(f"{path}: exists, and is never replaced; choose another folder") from None
    return path
