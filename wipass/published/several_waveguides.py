"""Several waveguides.

Source: the future work of H. Yang, P. Zhu, M. Zeng, E. Bedeer, S. Pakravan and Y. Wang, "NOMA-Assisted Multi-User
Hybrid Wireless-Fed Pinching-Antenna Systems". The paper was read. It leaves this open, so the claims are ours.

Problem: each waveguide has a wired feed, an RF chain and one antenna. Each user has a beam, and cancels nothing.
Choose the positions and the beams so that all users reach their SINR with the least power.

Claims: on slots, it is optimal to try every placement, with the beams from uplink-downlink duality. With free
positions, a search on one waveguide at a time is a heuristic. The least power without interference is a lower bound.
"""

import itertools

import numpy as np

import wipass

WAVEGUIDES, USERS = 2, 2  # each from 2 to 4, with no more users than waveguides
SLOTS = 8
LENGTH, HEIGHT, ALPHA, NOISE = 30.0, 3.0, 0.01, 1.592428682213988e-11
WAVELENGTH = 299_792_458 / 28e9
WAVEGUIDE_Y = 3.0 * np.arange(WAVEGUIDES)
SLOT_SPACING = LENGTH / (SLOTS - 1)


def channels(x, user_x, user_y):
    """Return the channels over the noise's amplitude, with a row for each waveguide and a column for each user."""
    x = x[..., None]
    distance = np.sqrt((x - user_x) ** 2 + (WAVEGUIDE_Y[:, None] - user_y) ** 2 + HEIGHT**2)
    amplitude = WAVELENGTH / (4 * np.pi * np.sqrt(NOISE)) * np.exp(-ALPHA * x / 2) / distance
    return amplitude * np.exp(-2j * np.pi * (distance + 1.4 * x) / WAVELENGTH)


def sinr(x, p, v):
    heard = abs(channels(x, p.user_x, p.user_y).conj().T @ v.beams) ** 2
    return np.diag(heard) / (heard.sum(axis=1) - np.diag(heard) + 1)


COMMON: dict = {
    "unit": "W",
    "parameters": {"user_x": wipass.Uniform(0, 30, USERS), "user_y": wipass.Uniform(0, 10, USERS), "target": 100.0},
    "variables": {"beams": wipass.Complex(1, shape=(WAVEGUIDES, USERS))},
    "minimize": lambda p, v: np.sum(abs(v.beams) ** 2),
}
model = wipass.Model(
    title="Several waveguides, with free positions",
    positions={"x": wipass.Real(0, LENGTH, shape=WAVEGUIDES)},
    constraints=lambda p, v: {"sinr": (sinr(p.x, p, v), p.target)},
    **COMMON,
)
on_slots = wipass.Model(
    title="Several waveguides, with antennas on slots",
    choices={"slot": wipass.Integer(0, SLOTS - 1, shape=WAVEGUIDES)},
    constraints=lambda p, v: {"sinr": (sinr(p.slot * SLOT_SPACING, p, v), p.target)},
    **COMMON,
)


def best_beams(p, x):
    """Return the beams of least power at the positions x, by uplink-downlink duality."""
    h = channels(x, p["user_x"], p["user_y"])
    directions, power = np.linalg.pinv(h.conj().T), np.inf
    while True:  # zero forcing is feasible, and each round lowers the power
        directions = directions / np.linalg.norm(directions, axis=0)
        gains = abs(h.conj().T @ directions) ** 2
        coupling = np.diag(np.diag(gains) * (1 + 1 / p["target"])) - gains
        uplink = np.linalg.solve(coupling.T, np.ones(USERS))
        if uplink.sum() > power * (1 - 1e-12):
            beams = directions * np.sqrt(np.linalg.solve(coupling, np.ones(USERS)))
            return {"beams": beams, "objective": np.sum(abs(beams) ** 2)}
        power = uplink.sum()
        directions = np.linalg.solve(np.eye(WAVEGUIDES) + (h * uplink) @ h.conj().T, h)


def every_placement(p):
    placements = np.array(list(itertools.product(range(SLOTS), repeat=WAVEGUIDES)))
    designs = ({"slot": slot, **best_beams(p, slot * SLOT_SPACING)} for slot in placements)
    return min(designs, key=lambda design: design["objective"])


def best_cell(p):
    """Cut the waveguides into cells. Return a bound on the power without interference, and its cells' centres."""
    edges = np.linspace(0, LENGTH, round(1e6 ** (1 / WAVEGUIDES)) + 1)[:, None]
    along = np.clip(p["user_x"], edges[:-1], edges[1:]) - p["user_x"]
    gains = np.zeros(USERS)
    for y in WAVEGUIDE_Y:  # each adds an axis, and the most gain that a user can have from each of its cells
        most = np.exp(-ALPHA * edges[:-1]) / (along**2 + (y - p["user_y"]) ** 2 + HEIGHT**2)
        gains = gains[..., None, :] + most * (WAVELENGTH / (4 * np.pi)) ** 2
    power = np.sum(p["target"] * NOISE / gains, axis=-1)
    cell = np.array(np.unravel_index(power.argmin(), power.shape))
    return power.min(), (edges[cell, 0] + edges[cell + 1, 0]) / 2


def without_interference(p):
    return {"objective": best_cell(p)[0]}


def one_waveguide_at_a_time(p):
    """Move each antenna in turn to the point of a fine grid at which zero forcing needs the least power."""
    grid = np.arange(0, LENGTH, WAVELENGTH / 8)
    designs = []
    near_users = itertools.permutations(np.resize(np.clip(p["user_x"], 0, LENGTH), WAVEGUIDES))
    for start in sorted({tuple(best_cell(p)[1]), *near_users}):
        x = np.array(start)
        for waveguide in 3 * list(range(WAVEGUIDES)):
            tried = np.where(np.arange(WAVEGUIDES) == waveguide, np.append(grid, x[waveguide])[:, None], x)
            h = channels(tried, p["user_x"], p["user_y"])
            eigenvalues = np.linalg.eigvalsh(h.conj().swapaxes(1, 2) @ h)
            x = tried[np.sum(1 / np.maximum(eigenvalues, 1e-30), axis=1).argmin()]
        designs.append({"x": x, **best_beams(p, x)})
    return min(designs, key=lambda design: design["objective"])


CLAIMS = [
    wipass.PublishedClaim(one_waveguide_at_a_time, "a heuristic", allow_loss="any", count=10),
    wipass.PublishedClaim(without_interference, "a lower bound", as_="bound", count=10),
    wipass.PublishedClaim(every_placement, "optimal on slots", model="on_slots", count=10),
]
