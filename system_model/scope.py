"""The combinations of valid values that are not defined, or too large to solve."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from system_model.instances import Instances

MOST_SUBSETS = 2**25
MOST_FREE_ANTENNAS = 16


class Refusal(NamedTuple):
    row: int
    column: str
    cause: str


def subset_count(slots: int, antennas: int) -> int:
    return sum(math.comb(slots, size) for size in range(1, min(antennas, slots) + 1))


def refusals(problem: Instances) -> Iterator[Refusal]:
    if not problem.has_new_columns:
        return
    for row in np.flatnonzero(problem.ordered_split & problem.extended)[:1]:
        cause = "Remark 3 is defined for the paper's model only: two users, ideal SIC, fixed SI, one antenna anywhere"
        yield Refusal(int(row), "ordered_split", cause)
    for row in np.flatnonzero(~problem.on_slots & (problem.antennas > MOST_FREE_ANTENNAS))[:1]:
        yield Refusal(int(row), "antennas", f"at most {MOST_FREE_ANTENNAS} can be placed freely; give slots, or fewer")
    rows = np.flatnonzero(problem.on_slots & problem.several_antennas)
    sizes, first = np.unique(np.stack([problem.slots[rows], problem.antennas[rows]], axis=1), axis=0, return_index=True)
    for index in np.argsort(first):
        slots, antennas = map(int, sizes[index])
        if subset_count(slots, antennas) > MOST_SUBSETS:
            most = next(size for size in range(antennas, 0, -1) if subset_count(slots, size) <= MOST_SUBSETS)
            cause = f"{antennas} of {slots:,} slots make over {MOST_SUBSETS:,} subsets, the limit; at most {most} fit"
            yield Refusal(int(rows[first[index]]), "antennas", cause)
