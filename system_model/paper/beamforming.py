"""Maximum-gain zero forcing. Channels are complex arrays whose last axis is the BS's antennas."""

from dataclasses import dataclass

import numpy as np

from system_model.errors import InputError
from system_model.units import Array

# Below this sine of the angle between two channels, the projection is mostly rounding error.
COLLINEAR = 1e-10


@dataclass(frozen=True)
class ZeroForcing:
    """Unit beams v_r and v_d, and the gains G and D that they give."""

    beam_relay: Array
    beam_direct: Array
    gain_relay: Array
    gain_direct: Array


def inner(left: Array, right: Array) -> Array:
    """The inner product along the last axis, with the first vector conjugated."""
    return np.sum(left.conj() * right, axis=-1)


def beam_gain(channel: Array, beam: Array) -> Array:
    """|h^H v|^2."""
    return abs(inner(channel, beam)) ** 2


def unit(vector: Array) -> Array:
    return vector / np.linalg.norm(vector, axis=-1, keepdims=True)


def project_out(vector: Array, direction: Array) -> Array:
    """The part of `vector` orthogonal to `direction`; the second pass removes the first one's rounding."""
    direction = unit(direction)
    for _ in range(2):
        vector = vector - direction * inner(direction, vector)[..., None]
    return vector


def beam_along(projected: Array, channel: Array) -> Array:
    """The unit beam along what a projection left of `channel`."""
    if not np.all(np.linalg.norm(projected, axis=-1) > COLLINEAR * np.linalg.norm(channel, axis=-1)):
        raise InputError("the channels are collinear, so zero forcing cannot serve one without reaching the other")
    return unit(projected)


def zero_forcing(channel_relay: Array, channel_direct: Array) -> ZeroForcing:
    """Beams that each null the other receiver, from the channel vectors h_BR and h_d."""
    relay = np.asarray(channel_relay, complex)
    direct = np.asarray(channel_direct, complex)
    if relay.shape != direct.shape or relay.ndim == 0 or relay.shape[-1] < 2:
        raise InputError(
            f"zero forcing needs two channels of one shape, with 2 or more antennas: {relay.shape}, {direct.shape}"
        )
    if not all(np.isfinite(channel).all() and channel.any(axis=-1).all() for channel in (relay, direct)):
        raise InputError("zero forcing needs finite, non-zero channels")
    beam_relay = beam_along(project_out(relay, direct), relay)
    beam_direct = beam_along(project_out(direct, relay), direct)
    return ZeroForcing(beam_relay, beam_direct, beam_gain(relay, beam_relay), beam_gain(direct, beam_direct))
