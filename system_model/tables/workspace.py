"""One table from a saved workspace, whose columns may be spread over variables and structs among unrelated ones."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from system_model.errors import InputError, InputWarning
from system_model.tables.headings import Meaning, Vocabulary
from system_model.tables.raw_table import RawTable, as_text, require_size
from system_model.tables.unit_words import converted
from system_model.units import Array


@dataclass(frozen=True)
class Unreadable:
    """A value that cannot be a column, such as "a function handle"."""

    what: str


# A struct is a mapping, a cell array a list, and a struct array a list of mappings.
Value: TypeAlias = Mapping[str, "Value"] | list["Value"] | Array | str | complex | Unreadable | None
HOW_TO_SAVE = "save a variable for each column, or a struct of them, as in save('cases.mat', 'x1', 'y1', 'x2', 'y2')"


@dataclass(frozen=True)
class _Variable:
    path: str
    name: str
    cells: pd.Series | Unreadable


def _single(value: Value) -> Value:
    if isinstance(value, np.ndarray) and value.size <= 1:
        return value.item() if value.size else None
    return _single(value[0] if value else None) if isinstance(value, list) and len(value) <= 1 else value


def _cells(value: Value) -> pd.Series | Unreadable:
    if isinstance(value, Unreadable):
        return value
    if isinstance(value, np.ndarray) and value.size > 1:
        if value.squeeze().ndim > 1:
            return Unreadable(f"a {' by '.join(map(str, value.shape))} matrix")
        real = value.real if value.dtype.kind == "c" and not value.imag.any() else value
        return pd.Series(real.ravel().astype(real.dtype.newbyteorder("="), copy=False))
    items = [_single(item) for item in (value if isinstance(value, list) else [value])]
    if any(isinstance(item, Mapping | list | np.ndarray | Unreadable) for item in items):
        return Unreadable("an array of arrays")
    return pd.Series(items or [None])


def _variables(value: Value, path: tuple[str, ...]) -> Iterator[_Variable]:
    rows = [row for row in value if isinstance(row, Mapping)] if isinstance(value, list) else []
    if len(rows) == 1:
        value = rows[0]
    elif rows:
        value = {name: [row.get(name) for row in rows] for name in dict.fromkeys(key for row in rows for key in row)}
    if isinstance(value, Mapping):
        for name, member in value.items():
            yield from _variables(member, (*path, str(name)))
    else:
        yield _Variable(".".join(path), path[-1], _cells(value))


def _in_si_units(cells: pd.Series, meaning: Meaning, vocabulary: Vocabulary) -> Array | None:
    try:
        return converted(cells.to_numpy(float, na_value=np.nan), vocabulary.quantities[meaning.name], meaning.unit)
    except (TypeError, ValueError):
        return None


def _require_equal(first: _Variable, second: _Variable, source: str, vocabulary: Vocabulary) -> None:
    numbers = []
    texts = []
    for variable in (first, second):
        meaning = vocabulary.meaning(variable.name)
        assert meaning and isinstance(variable.cells, pd.Series)
        numbers.append(_in_si_units(variable.cells, meaning, vocabulary))
        texts.append(as_text(variable.cells).to_numpy())
    if numbers[0] is None or numbers[1] is None:
        same = texts[0] == texts[1]
    else:
        same = np.isclose(numbers[0], numbers[1], rtol=1e-12, atol=0, equal_nan=True)
    if not same.all():
        one, other = (values[int(same.argmin()) % len(values)] for values in texts)
        raise InputError(
            f"{source}, row {same.argmin() + 1}: {first.path} is {one:.30} but {second.path} is {other:.30}, "
            "and both name one column; keep one"
        )


def _ignored(variables: list[_Variable], given: Mapping[str, object], source: str, vocabulary: Vocabulary) -> None:
    """A near miss for a column that the file lacks is an error. The others are named in one warning."""
    names = []
    # x0 alone may be a starting point.
    if len(from_zero := [one.path for one in variables if vocabulary.counts_from_zero(one.name)]) > 1:
        raise InputError(f"{source}, variables {' and '.join(from_zero[:2])}: users count from 1; number them again")
    for variable in variables:
        if isinstance(variable.cells, Unreadable):
            names.append(f"{variable.path} ({variable.cells.what})")
            continue
        meant = vocabulary.meant(variable.name)
        if meant in given or meant is None:
            names.append(variable.path)
        elif variable.name[3:] and len(variable.cells) == 1 and not meant.startswith(variable.name.split("_")[0] + "_"):
            raise InputError(f"{source}, variable {variable.path}: unknown column; did you mean {meant}?")
        else:
            names.append(f"{variable.path} (did you mean {meant}?)")
    names.sort(key=lambda name: "(" not in name)
    if not set(given) - {"id"}:
        raise InputError(f"{source}: no variable names a column, among {', '.join(names[:8]) or 'none'}; {HOW_TO_SAVE}")
    if names:
        shown = ", ".join(names[:12]) + (f" and {len(names) - 12} more" if len(names) > 12 else "")
        warnings.warn(f"{source}: ignored, as they are not columns: {shown}", InputWarning, stacklevel=2)


def table_of(content: Mapping[str, Value], source: str, vocabulary: Vocabulary) -> RawTable:
    """A single value holds for every row."""
    variables = list(_variables(content, ()))
    lengths = {
        one.path: len(one.cells)
        for one in variables
        if vocabulary.meaning(one.name) and isinstance(one.cells, pd.Series) and len(one.cells) > 1
        if one.name[1:] or one.name == "x"
    }
    if len(set(lengths.values())) > 1:
        raise InputError(f"{source}: columns of unequal length: {lengths}")
    rows = max(lengths.values(), default=1)
    require_size(source, rows=rows)
    given: dict[str, _Variable] = {}
    others = []
    for variable in variables:
        meaning = vocabulary.meaning(variable.name)
        fits = isinstance(variable.cells, pd.Series) and len(variable.cells) in (1, rows)
        # One letter, such as f or L, is as likely to be anything else.
        letter = len(variable.name) == 1 and meaning is not None and meaning.name != variable.name
        if meaning is None or (letter and isinstance(variable.cells, Unreadable)):
            others.append(variable)
        elif letter and not fits:
            others.append(replace(variable, cells=Unreadable("of another length")))
        elif isinstance(variable.cells, Unreadable):
            raise InputError(
                f"{source}, variable {variable.path}: is {variable.cells.what}; give one value or a vector"
            )
        elif meaning.name in given:
            _require_equal(given[meaning.name], variable, source, vocabulary)
        else:
            given[meaning.name] = variable
            if letter:
                message = f"{source}, variable {variable.path}: read as {meaning.name}; rename it if it is not"
                warnings.warn(message, InputWarning, stacklevel=2)
    _ignored(others, given, source, vocabulary)
    columns = {
        one.name: one.cells.repeat(rows // len(one.cells)).reset_index(drop=True)
        for one in given.values()
        if isinstance(one.cells, pd.Series)
    }
    table = RawTable.of(pd.DataFrame(columns, copy=False), source, vocabulary)
    return replace(table, headings={name: variable.path for name, variable in given.items()})
