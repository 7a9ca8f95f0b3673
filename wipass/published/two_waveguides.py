"""Two waveguides, two users and zero forcing.

Source: Z. Ding, R. Schober and H. V. Poor, "Flexible-Antenna Systems: A Pinching-Antenna Perspective", 2024,
arXiv 2412.02376, Section IV, equations (29) and (33), and Algorithm 1. The paper and its code were read. We follow
the paper's channel; the code takes another coordinate in one guided phase, which hardly changes the best rate.

Problem: each of two waveguides has one antenna. Choose the two positions, and a beam of norm 1 for each of two users,
so that the lesser SINR is greatest.

Claim: a search near the users, with zero-forcing beams, is nearly optimal for users as in the source's Fig. 10. They
stand outside the two waveguides. The source gives no limit on the loss, so we only measure it.
"""

import numpy as np

import wipass

HEIGHT = 3.0
WAVEGUIDE_Y = np.array([20 / 3, -20 / 3])
WAVELENGTH = 3e8 / 28e9


def channel(x, waveguide_y, user_x, user_y):
    distance = np.sqrt((x - user_x) ** 2 + (waveguide_y - user_y) ** 2 + HEIGHT**2)
    return WAVELENGTH / (4 * np.pi) * np.exp(-2j * np.pi * (distance + 1.4 * x) / WAVELENGTH) / distance


def channels(x, user_x, y1, y2):
    """Return the matrix with a row for each user, and a column for each waveguide."""
    return channel(x, WAVEGUIDE_Y, user_x[:, None], np.array([[y1], [y2]]))


def sinr(h, beams, rho):
    heard = rho * abs(h.conj() @ beams) ** 2
    return np.diag(heard) / (np.array([heard[0, 1], heard[1, 0]]) + 1)


model = wipass.Model(
    title="Two waveguides, two users and zero forcing",
    parameters={
        "user_x": wipass.Uniform(-10, 10, shape=2),
        "y1": wipass.Uniform(20 / 3, 10),
        "y2": wipass.Uniform(-10, -20 / 3),
        "rho": wipass.LogUniform(1e10, 1e12),
    },
    positions={"x": wipass.Real(-10, 10, shape=2)},
    variables={"beams": wipass.Complex(1, shape=(2, 2))},
    maximize=lambda p, v: np.min(sinr(channels(p.x, p.user_x, p.y1, p.y2), v.beams, p.rho)),
    constraints=lambda p, v: {"norm": wipass.Equal(np.sum(abs(v.beams) ** 2, axis=0), 1)},
)


def algorithm_1(p):
    offsets = np.arange(-400, 401) * WAVELENGTH / 40
    first, second = np.clip(p["user_x"][:, None] + offsets, -10, 10)
    users = list(zip(p["user_x"], (p["y1"], p["y2"]), strict=True))
    h11, h21 = (channel(first[:, None], WAVEGUIDE_Y[0], *user) for user in users)
    h12, h22 = (channel(second, WAVEGUIDE_Y[1], *user) for user in users)
    # Under zero forcing, a user's gain is the squared determinant over the other user's squared norm.
    larger_norm = np.maximum(abs(h11) ** 2 + abs(h12) ** 2, abs(h21) ** 2 + abs(h22) ** 2)
    lesser_gain = abs(h11 * h22 - h12 * h21) ** 2 / larger_norm
    row, column = np.unravel_index(lesser_gain.argmax(), lesser_gain.shape)
    x = np.array([first[row], second[column]])
    h = channels(x, p["user_x"], p["y1"], p["y2"])
    beams = np.linalg.inv(h.conj())
    beams = beams / np.linalg.norm(beams, axis=0)
    return {"x": x, "beams": beams, "objective": sinr(h, beams, p["rho"]).min()}


CLAIMS = [wipass.PublishedClaim(algorithm_1, "a heuristic", allow_loss="any", count=10)]
