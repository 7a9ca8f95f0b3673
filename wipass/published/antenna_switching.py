"""Which antennas to switch on.

Source: X. Xu, X. Mu, Z. Wang, Y. Liu and A. Nallanathan, "Pinching-Antenna Systems (PASS): Power Radiation Model and
Optimal Beamforming Design", IEEE Trans. Commun., 2026. Only its code was read, for the case of one user.

Problem: two waveguides have 12 slots each. The active antennas of a waveguide share its power. Choose them so that the
user reaches its target SNR with the least power.

Claim: the code has an optimal branch and bound, and a matching as a faster heuristic. We check the matching. The code
gives no limit on its loss, so we only measure it. The loss is for one user, and says nothing about several.
"""

import numpy as np

import wipass

WAVEGUIDES, SLOTS = 2, 12
SLOT_X = 1.25 * np.arange(1, SLOTS + 1)
WAVEGUIDE_Y = np.array([[7.5], [15.0]])
WAVELENGTH = 0.02
NOISE_OVER_GAIN = 1e-11 / (WAVELENGTH / (4 * np.pi))  # as in the code, without a square; it only scales the power


def fields(user_x, user_y):
    distance = np.sqrt((SLOT_X - user_x) ** 2 + (WAVEGUIDE_Y - user_y) ** 2 + 5**2)
    return np.exp(-2j * np.pi * (distance + 1.4 * SLOT_X) / WAVELENGTH) / distance


def gains(on, field):
    """Return the gain for each row of switches. An empty waveguide has the gain 0."""
    return abs(np.sum(on * field, axis=1)) ** 2 / np.maximum(on.sum(axis=1), 1)


def every_pattern(p):
    """The waveguides' gains add, so each is searched on its own."""
    patterns = (np.arange(2**SLOTS)[:, None] >> np.arange(SLOTS)) & 1
    return {"on": [patterns[gains(patterns, field).argmax()] for field in fields(p["user_x"], p["user_y"])]}


model = wipass.Model(
    title="Which antennas to switch on",
    unit="W",
    parameters={
        "user_x": wipass.Uniform(7.5, 15),
        "user_y": wipass.Uniform(7.5, 15),
        "snr": wipass.LogUniform(100, 1e3),
    },
    choices={"on": wipass.Binary((WAVEGUIDES, SLOTS))},
    minimize=lambda p, v: p.snr * NOISE_OVER_GAIN / gains(p.on, fields(p.user_x, p.user_y)).sum(),
    constraints=lambda p, v: {"an antenna is on": (p.on.sum(), 1)},
    reference=every_pattern,
)


def changes(active, slot):
    """Yield the sets of active slots to try for one `slot`: switch it on, or move it, trade it and switch it off.

    The caller keeps each gain at once by changing `active`, and the next set starts from there.
    """
    if slot not in active:
        yield active | {slot}
        return
    for other in np.ndindex(WAVEGUIDES, SLOTS):
        if slot in active and other[0] == slot[0] and other not in active:
            yield active - {slot} | {other}
        elif slot in active and other[0] != slot[0] and other in active:
            yield active - {slot, other} | {(other[0], slot[1]), (slot[0], other[1])}
    yield active - {slot}


def matching(p):
    field = fields(p["user_x"], p["user_y"])

    def switches(active):
        return np.array([slot in active for slot in np.ndindex(WAVEGUIDES, SLOTS)], int).reshape(WAVEGUIDES, SLOTS)

    active, best, before = set(), 0.0, -1.0
    while best > before * 10 ** (1e-4 / 10):
        before = best
        for slot in np.ndindex(WAVEGUIDES, SLOTS):
            for tried in changes(active, slot):
                gain = gains(switches(tried), field).sum()
                if gain > best:
                    best = gain
                    active.clear()
                    active.update(tried)
    return {"on": switches(active), "objective": p["snr"] * NOISE_OVER_GAIN / best}


CLAIMS = [wipass.PublishedClaim(matching, "a heuristic", allow_loss="any", count=10)]
