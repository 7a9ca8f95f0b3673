"""A descent for fast positions and beams together. See `fast_phases` for what such positions are.

It takes two kinds of step in turn. With the phases frozen, the positions move by metres to where the channels are
strong. Then they move by some wavelengths, to where the true phases suit the beams.
"""

from operator import attrgetter

import numpy as np

from reference_solvers.model import fast_phases
from reference_solvers.model.descent import descended, from_any_start
from reference_solvers.model.space import Point, Space
from system_model.model.kinds import Ordered
from system_model.units import Array

_SHIFT = 30.0  # radians, which is about five turns of the fastest phase
_SHIFTS_TRIED = 3
_ROUGH = 1e-5
_BY_MERIT = attrgetter("merit")


def applies(space: Space) -> bool:
    """Tell whether a fast position is free to move."""
    return bool(np.isfinite(fast_phases.radian_lengths(space.case)[space.positions]).any())


def _at_these_positions(space: Space, point: Array) -> Point:
    """Find the best variables at the positions of a `point`."""
    return from_any_start(space.holding(space.positions, point), point, _ROUGH)


def _shifted(space: Space, point: Array, rng: np.random.Generator) -> Array:
    """Move each fast position at random by some wavelengths. Ordered positions keep their spacing."""
    case = space.case
    lengths = np.nan_to_num(fast_phases.radian_lengths(case), posinf=0.0)
    shifted = space.inside(point + lengths * rng.uniform(-_SHIFT, _SHIFT, len(point)))
    for block in case.model.blocks:
        if isinstance(block.kind, Ordered):
            at = block.coordinates
            offsets = case.value_of(block.kind.spacing) * np.arange(block.kind.count)
            packed = np.maximum.accumulate(np.sort(shifted[at]) - offsets)
            shifted[at] = np.minimum(packed, case.high[at] - offsets[-1]) + offsets
    return space.inside(shifted)


def improved(space: Space, design: Point, rounds: int, rng: np.random.Generator) -> Point:
    """Take both kinds of step so many times. The result is never worse than the `design`."""
    for _ in range(rounds):
        frozen = Space(fast_phases.with_frozen_phases(space.case, design.coordinates), space.held, space.slack)
        strong = descended(frozen, design.coordinates, space.moving, elastic=False, precision=1e-7).coordinates
        nearby = [_at_these_positions(space, _shifted(space, strong, rng)) for _ in range(_SHIFTS_TRIED)]
        aligned = from_any_start(space, min(nearby, key=_BY_MERIT).coordinates)
        design = min(design, aligned, key=_BY_MERIT)
    return design


def descent(space: Space, start: Array, rng: np.random.Generator) -> Point:
    """Descend from any start."""
    aligned = from_any_start(space, _at_these_positions(space, start).coordinates, _ROUGH)
    return improved(space, aligned, 1, rng)
