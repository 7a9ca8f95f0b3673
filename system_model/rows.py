"""Records of equally long arrays, one entry for each problem. Extra axes go in front, so that they broadcast."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import lru_cache
from typing import Self, TypeAlias, TypeVar

import numpy as np

from system_model.units import Array

Selection: TypeAlias = Array | list[int] | slice
AnyRows = TypeVar("AnyRows", bound="Rows")

_FIELD_NAMES: dict[type, tuple[str, ...]] = {}


@dataclass(frozen=True)
class Rows:
    @classmethod
    def own_names(cls) -> tuple[str, ...]:
        """The columns that every batch has, in their order."""
        if cls not in _FIELD_NAMES:
            _FIELD_NAMES[cls] = tuple(one.name for one in fields(cls) if one.name != "extra")
        return _FIELD_NAMES[cls]

    def columns(self) -> dict[str, Array]:
        return {name: getattr(self, name) for name in self.own_names()}

    def column(self, name: str) -> Array:
        return getattr(self, name)

    @classmethod
    def from_columns(cls, columns: dict[str, Array]) -> Self:
        return cls(**columns)

    def __len__(self) -> int:
        return len(getattr(self, self.own_names()[0]))

    def take(self, rows: Selection) -> Self:
        return self.from_columns({name: values[rows] for name, values in self.columns().items()})

    def taker(self: AnyRows) -> Callable[[Array], AnyRows]:
        """`take`, for a search that asks for the same rows many times in succession."""

        @lru_cache(maxsize=1)
        def taken(rows: bytes) -> AnyRows:
            return self.take(np.frombuffer(rows, np.intp))

        return lambda rows: taken(rows.astype(np.intp, copy=False).tobytes())

    def blocks(self, size: int) -> Iterator[Self]:
        """Consecutive parts of at most `size` rows. An empty batch is one part."""
        return (self.take(slice(start, start + size)) for start in range(0, max(len(self), 1), size))

    def one_by_one(self) -> Iterator[Self]:
        return (self.take([row]) for row in range(len(self)))

    def updated(self, rows: Selection, other: Self) -> Self:
        """A copy with `other` in the given rows."""
        columns = {name: self.column(name).copy() for name in self.columns() | other.columns()}
        for name, values in columns.items():
            values[rows] = other.column(name)
        return self.from_columns(columns)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        names = dict.fromkeys(name for part in parts for name in part.columns())
        return parts[0].from_columns({name: np.concatenate([part.column(name) for part in parts]) for name in names})


@dataclass(frozen=True)
class OpenRows(Rows):
    """With `extra` columns, which only some batches have. One that a batch lacks is at its default."""

    extra: Mapping[str, Array] = field(default_factory=dict, kw_only=True)

    def default(self, name: str) -> Array:
        return np.full(len(self), np.nan)

    @classmethod
    def extra_order(cls, name: str) -> tuple[int, ...]:
        raise NotImplementedError

    def columns(self) -> dict[str, Array]:
        return {**super().columns(), **self.extra}

    def column(self, name: str) -> Array:
        if name in self.extra:
            return self.extra[name]
        return getattr(self, name) if name in self.own_names() else self.default(name)

    @classmethod
    def from_columns(cls, columns: dict[str, Array]) -> Self:
        own = cls.own_names()
        extra = sorted(columns.keys() - own, key=cls.extra_order) if len(columns) > len(own) else []
        return cls(**{name: columns[name] for name in own}, extra={name: columns[name] for name in extra})


def differs(first: Array, second: Array) -> Array:
    """As `!=`, but two empty cells are alike."""
    return (first != second) & ((first == first) | (second == second))
