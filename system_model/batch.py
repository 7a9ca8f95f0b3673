"""Instances of any problem, one array entry each: all that tables and other solvers need to know of them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self, TypeVar

import numpy as np

from system_model.rows import OpenRows
from system_model.statement import Statement
from system_model.units import Array, Numbers

AnyBatch = TypeVar("AnyBatch", bound="Batch")


class Refusal(NamedTuple):
    """Rows whose values are each valid, but that cannot be solved."""

    rows: Array
    column: str
    cause: str


@dataclass(frozen=True)
class Batch(OpenRows):
    statement: ClassVar[Statement]

    @classmethod
    def of(cls, /, **given: Numbers) -> Self:
        """Broadcast the given columns and the defaults, without validation."""
        statement = cls.statement
        values = {**statement.defaults, **given}
        arrays = [np.array(v, bool if k in statement.flags else float, copy=None, ndmin=1) for k, v in values.items()]
        shape = np.broadcast_shapes(*{array.shape for array in arrays})
        alike = [array if array.shape == shape else np.broadcast_to(array, shape) for array in arrays]
        return cls.from_columns(cls.completed(dict(zip(values, alike, strict=True))))

    @classmethod
    def completed(cls, columns: dict[str, Array]) -> dict[str, Array]:
        """With the columns that follow from those given."""
        return columns

    @classmethod
    def extra_order(cls, name: str) -> tuple[int, ...]:
        return (cls.statement.places[name],)

    def changed(self, /, **given: Numbers) -> Self:
        return self.of(**{**self.columns(), **given})

    def row(self, index: int) -> dict[str, float]:
        """One problem as Python numbers, without what it lacks: limits, users, slots."""
        values = {name: column[index].item() for name, column in self.columns().items()}
        return {name: value for name, value in values.items() if value < math.inf}

    def rows(self) -> list[dict[str, float]]:
        """Every `row`, with floats only, as a solver gets them."""
        table = np.stack(list(self.columns().values()), axis=1).tolist()
        names = list(self.columns())
        return [{name: value for name, value in zip(names, row, strict=True) if value < math.inf} for row in table]

    def unusual(self, index: int) -> dict[str, float]:
        """The columns of one row that differ from the defaults."""
        named = self.statement.named
        return {
            name: value
            for name, value in self.row(index).items()
            if (usual := named[name].default) is None or not abs(value - usual) <= 1e-14 * abs(value)
        }

    def refusals(self) -> Iterator[Refusal]:
        """Every reason for which valid values may be refused, each with the rows that it holds on."""
        return iter(())

    @property
    def may_be_infeasible(self) -> Array:
        return np.ones(len(self), bool)

    @property
    def worth_asking(self) -> Array:
        """The rows that may stand as an example of a solver's failure."""
        return ~np.any([np.zeros(len(self), bool), *(refusal.rows for refusal in self.refusals())], axis=0)

    def plain_values(self, name: str) -> tuple[float, ...]:
        """What a column of such an example is best set to, the plainest first. With none, it stays."""
        raise NotImplementedError

    def may_become(self, name: str, value: float) -> bool:
        """Whether a simpler example may have this value."""
        return bool(self.statement.named[name].allowed.holds(value))
