"""The TOML file that changes the simulation's set-up."""

import difflib
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from system_model.errors import InputError
from system_model.setup import CHANNEL_MODELS, Setup
from system_model.tables import files
from system_model.tables.raw_table import column_name

_FIELDS = {entry.name: entry for entry in fields(Setup)}
_MOST_POINTS = 50


def _checked(name: str, value: Any, source: str) -> Any:
    default = getattr(Setup, name)
    low, high = _FIELDS[name].metadata["range"]

    def number(item: Any) -> bool:
        return type(item) in (int, float) and low <= item <= high

    span = f"from {low:g} to {high:g}"
    if isinstance(default, bool):
        wanted = "true or false"
        good = isinstance(value, bool)
    elif isinstance(default, str):
        wanted = f"one of {', '.join(CHANNEL_MODELS)}"
        value = value.strip().lower() if isinstance(value, str) else value
        good = value in CHANNEL_MODELS
    elif isinstance(default, tuple):
        wanted = f"a list of 1 to {_MOST_POINTS} numbers {span}"
        good = isinstance(value, list | tuple) and 0 < len(value) <= _MOST_POINTS and all(map(number, value))
        value = sorted(set(value)) if good else value
    elif isinstance(default, int):
        wanted = f"a whole number {span}"
        good = number(value) and value == int(value)
    else:
        wanted = f"a number {span}"
        good = number(value)
    if not good:
        raise InputError(f"{source}, setting {name}: must be {wanted}, not {value!r:.60}")
    return type(default)(value)


def _flattened(table: Mapping[str, object]) -> Iterator[tuple[str, object]]:
    """Sections only group the settings."""
    for key, value in table.items():
        if isinstance(value, dict) and value:
            yield from _flattened(value)
        else:
            yield column_name(key), value


def parse_setup(table: Mapping[str, object], source: str) -> Setup:
    values = {}
    for name, value in _flattened(table):
        if name not in _FIELDS:
            close = difflib.get_close_matches(name, _FIELDS, n=1)
            hint = f"did you mean {close[0]}?" if close else f"the settings are {', '.join(_FIELDS)}"
            raise InputError(f"{source}, setting {name}: unknown; {hint}")
        if name in values:
            raise InputError(f"{source}, setting {name}: given twice")
        values[name] = _checked(name, value, source)
    return Setup(**values)


def read_setup(path: Path) -> Setup:
    text = "\n".join(files.decode(files.read_bytes(path, 2**20), str(path)).splitlines())
    try:
        return parse_setup(tomllib.loads(text), str(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = "write name = value, with a decimal point, quotes around words and # before a title"
        raise InputError(f"{path}: not valid TOML: {error}; {hint}") from error
