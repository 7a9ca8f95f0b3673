"""Random topologies, and the BS's channels to them under three models."""

from dataclasses import dataclass

import numpy as np

from system_model.instances import Rows
from system_model.setup import Setup
from system_model.units import Array, free_space_gain, from_db


@dataclass(frozen=True)
class Topologies(Rows):
    """Arrays of shape (n, 3), for user 1, user 2 and the direct user."""

    x: Array
    y: Array
    shadowing: Array


@dataclass(frozen=True)
class Channels:
    """`horn` is h_BR, `array` is H_BR of shape (n, N_R, N_t), and `users` is h_1, h_2, h_d of shape (n, 3, N_t)."""

    horn: Array
    array: Array
    users: Array


def topologies(setup: Setup, count: int, seed: int) -> Topologies:
    """The same seed gives the same draws under any set-up, and a longer sample extends a shorter one."""
    places = np.random.default_rng([seed, 1]).random((count, 2, 3))
    shadows = np.random.default_rng([seed, 2]).standard_normal((count, 3))
    x, y = setup.area_x + setup.area_length * places[:, 0], setup.area_y + setup.area_width * places[:, 1]
    return Topologies(x, y, from_db(setup.shadowing_db * shadows))


def steering(sine: Array, elements: int) -> Array:
    """A half-wavelength line array's response, with entries of modulus 1."""
    return np.exp(1j * np.pi * sine[..., None] * np.arange(elements))


def channels(setup: Setup, users: Topologies, distance: float, fading_seed: list[int]) -> Channels:
    """The BS stands at (-distance, 0), and its array faces the relay."""
    count, elements, unit_gain = len(users), setup.bs_elements, free_space_gain(setup.frequency)
    ranges = np.hypot(users.x + distance, users.y)
    gains = unit_gain * ranges**-setup.nlos_exponent * users.shadowing
    if setup.direct_user_los:
        gains[:, 2] = unit_gain / ranges[:, 2] ** 2
    # Sines 2 / N apart give orthogonal responses: one for the relay, the NOMA pair and the direct user.
    lossless = np.broadcast_to(np.array([2, 2, -2]) / elements, ranges.shape)
    shapes = [
        np.ones((count, elements), complex),
        np.ones((count, setup.relay_elements, elements), complex),
        steering(lossless if setup.channel_model == "lossless" else users.y / ranges, elements),
    ]
    if setup.channel_model == "rician":
        for index, shape in enumerate(shapes):
            # A link without line of sight is all scatter.
            k = from_db(setup.rician_k_db) * (np.array([[0], [0], [setup.direct_user_los]]) if index == 2 else 1)
            scatter = np.random.default_rng([*fading_seed, index]).standard_normal((*shape.shape, 2)) @ [1, 1j]
            shapes[index] = (np.sqrt(k) * shape + scatter / np.sqrt(2)) / np.sqrt(k + 1)
    hop = unit_gain / distance**2
    return Channels(
        np.sqrt(hop * from_db(setup.horn_gain_dbi)) * shapes[0],
        np.sqrt(hop * from_db(setup.element_gain_dbi * setup.element_gain_ends)) * shapes[1],
        np.sqrt(gains)[..., None] * shapes[2],
    )
