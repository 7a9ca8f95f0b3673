"""A working solver to start from."""

from os import PathLike
from pathlib import Path

from system_model.errors import InputError
from system_model.problems import DEFAULT_PROBLEM, problem_named
from system_model.tables.files import make_folder

_STARTERS = {"python": "my_solver.py", "matlab": "my_solver.m"}


def init(language: str, folder: str | PathLike[str] = ".", *, problem: str = DEFAULT_PROBLEM) -> Path:
    """Write a short solver that passes `check`, in "python" or "matlab", and return its path. Nothing is replaced."""
    if (name := _STARTERS.get({"octave": "matlab"}.get(language.lower(), language.lower()))) is None:
        raise InputError(f"unknown language {language!r}; choose from {', '.join(_STARTERS)}")
    path = Path(folder, name)
    content = (
        Path(__file__).with_name("starters") / problem_named(problem).statement.name / f"{name}.txt"
    ).read_bytes()
    if Path(folder).exists() and not Path(folder).is_dir():
        raise InputError(f"{folder}: is a file, not a folder")
    make_folder(path.parent)
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise InputError(f"{path}: exists, and is never replaced; choose another folder") from None
    return path
