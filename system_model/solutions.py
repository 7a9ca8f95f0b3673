"""A batch of answers."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from system_model.instances import Rows
from system_model.units import Array, Numbers

OPTIMAL, INFEASIBLE, FAILED = range(3)
STATUSES = ("optimal", "infeasible", "failed")
VALUES = ("x", "strong_user", "p_feed", "p_direct", "beta", "a1", "a2", "p_total")


@dataclass(frozen=True)
class Solutions(Rows):
    """The solution table's columns. `status` indexes STATUSES; the rest is NaN unless it is OPTIMAL."""

    status: Array
    x: Array
    strong_user: Array
    p_feed: Array
    p_direct: Array
    beta: Array
    a1: Array
    a2: Array
    p_total: Array

    @classmethod
    def of(cls, status: Numbers, **values: Numbers) -> Self:
        """Blank the rows without an answer. An "optimal" row with a non-finite value has failed."""
        status, *arrays = np.broadcast_arrays(np.atleast_1d(status), *(values[name] for name in VALUES))
        finite = np.logical_and.reduce([np.isfinite(array) for array in arrays])
        status = np.where((status == OPTIMAL) & ~finite, FAILED, status).astype(np.int8)
        blank = np.where(status == OPTIMAL, 1.0, np.nan)
        return cls(status, *(array * blank for array in arrays))

    @classmethod
    def without_answer(cls, status: Numbers) -> Self:
        return cls.of(status, **dict.fromkeys(VALUES, np.nan))

    @property
    def solved(self) -> Array:
        return self.status == OPTIMAL
