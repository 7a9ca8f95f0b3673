"""The combinations of valid values that are not defined, or too large to solve."""

import math
from collections.abc import Iterator

import numpy as np

from system_model.instances import Instances, Refusal

MOST_SUBSETS = 2**25
MOST_FREE_ANTENNAS = 16


def subset_count(slots: int, antennas: int) -> int:
    """The ways to choose from 1 to `antennas` of the slots."""
    return sum(math.comb(slots, size) for size in range(1, min(antennas, slots) + 1))


def refusals(problem: Instances) -> Iterator[Refusal]:
    """Every reason for which valid values may be refused, each with the rows that it holds on."""
    yield from problem.feed_refusals()
    if not problem.several_antennas.any():
        return
    cause = f"at most {MOST_FREE_ANTENNAS} can be placed freely; give slots, or fewer"
    yield Refusal(~problem.on_slots & (problem.antennas > MOST_FREE_ANTENNAS), "antennas", cause)
    rows = problem.on_slots & problem.several_antennas
    sizes, first = np.unique(np.stack([problem.slots[rows], problem.antennas[rows]], axis=1), axis=0, return_index=True)
    for slots, antennas in sizes[np.argsort(first)].astype(int).tolist():
        if subset_count(slots, antennas) > MOST_SUBSETS:
            most = next(size for size in range(antennas, 0, -1) if subset_count(slots, size) <= MOST_SUBSETS)
            cause = f"{antennas} of {slots:,} slots make over {MOST_SUBSETS:,} subsets, the limit; at most {most} fit"
            yield Refusal((problem.slots == slots) & (problem.antennas == antennas), "antennas", cause)
