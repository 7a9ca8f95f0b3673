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
_LONGEST_HOP = 20.0  # in such shifts
_HOPS_FOR_EACH_POSITION = 10
_CLEAR_GAIN = 1e-3  # relative
_LOW_PRECISION = 1e-5  # the relative precision of a descent that only ranks its start
_BY_MERIT = attrgetter("merit")


def applies(space: Space) -> bool:
    """Tell whether a fast position is free to move."""
    return bool(np.isfinite(fast_phases.distance_per_radian(space.case)[space.positions]).any())


def _at_these_positions(space: Space, point: Array) -> Point:
    """Find the best variables at the positions of a `point`."""
    return from_any_start(space.holding(space.positions, point), point, _LOW_PRECISION)


def _shifted(space: Space, point: Array, most_radians: Array | float, rng: np.random.Generator) -> Array:
    """Move the fast positions at random, by up to so many radians each. Ordered positions keep their spacing."""
    case = space.case
    lengths = np.nan_to_num(fast_phases.distance_per_radian(case), posinf=0.0)
    shifted = space.inside(point + lengths * most_radians * rng.uniform(-1, 1, len(point)))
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
        moved = descended(frozen, design.coordinates, space.moving, elastic=False, precision=1e-7).coordinates
        nearby = [_at_these_positions(space, _shifted(space, moved, _SHIFT, rng)) for _ in range(_SHIFTS_TRIED)]
        aligned = from_any_start(space, min(nearby, key=_BY_MERIT).coordinates)
        design = min(design, aligned, key=_BY_MERIT)
    return design


def after_hops(space: Space, design: Point, effort: float, rng: np.random.Generator) -> Point:
    """Let one antenna at a time hop to another peak, until that gains little for a while.

    Antennas that share a waveguide must be in phase for several users at once. Few peaks do that well.
    """
    patience = effort * _HOPS_FOR_EACH_POSITION * len(space.positions)
    hops_without_gain = 0
    while hops_without_gain < patience:
        most_radians = np.zeros(len(design.coordinates))
        most_radians[rng.choice(space.positions)] = _SHIFT * _LONGEST_HOP ** rng.random()
        landed = _at_these_positions(space, _shifted(space, design.coordinates, most_radians, rng))
        peak = from_any_start(space, landed.coordinates, _LOW_PRECISION)
        hops_without_gain = 0 if peak.merit < design.merit - _CLEAR_GAIN else hops_without_gain + 1
        design = min(design, peak, key=_BY_MERIT)
    return design


def from_a_start(space: Space, start: Array, rng: np.random.Generator) -> Point:
    """Find beams and phases that suit a random `start`, and then take both kinds of step once."""
    aligned = from_any_start(space, _at_these_positions(space, start).coordinates, _LOW_PRECISION)
    return improved(space, aligned, 1, rng)
