"""Several antennas with aligned phases.

Source: Z. Ding, R. Schober and H. V. Poor, "Flexible-Antenna Systems: A Pinching-Antenna Perspective", 2024,
arXiv 2412.02376, Section III-A, equations (14) and (16). The paper and its code were read.

Problem: three antennas on one waveguide serve one user. They are at least half a wavelength apart. Choose their
positions so that the SNR is greatest.

Claims: the SNR is at most what it would be with all antennas in phase at the point nearest to the user. A rule for
the positions nearly reaches that bound. The source gives no limit on the loss; 0.01 % is ours.
"""

import numpy as np
from scipy.optimize import brentq

import wipass

ANTENNAS = 3
HEIGHT = 3.0
FEED = -5.0
WAVELENGTH = 3e8 / 28e9
GAIN_AT_1_M = (WAVELENGTH / (4 * np.pi)) ** 2


def distance(x, user_x, user_y):
    return np.sqrt((x - user_x) ** 2 + user_y**2 + HEIGHT**2)


def cycles(x, user_x, user_y):
    """Return the phase from the feed to the user, through an antenna at x."""
    return (distance(x, user_x, user_y) + 1.4 * (x - FEED)) / WAVELENGTH


def snr(p, v):
    fields = np.exp(-2j * np.pi * cycles(p.x, p.user_x, p.user_y)) / distance(p.x, p.user_x, p.user_y)
    return p.rho * GAIN_AT_1_M * abs(fields.sum()) ** 2 / ANTENNAS


model = wipass.Model(
    title="Several antennas with aligned phases",
    parameters={"user_x": wipass.Uniform(-5, 5), "user_y": wipass.Uniform(-5, 5), "rho": wipass.LogUniform(1e10, 1e12)},
    # The waveguide ends a little beyond the room, since the rule puts each antenna at a larger x than the user's.
    positions={"x": wipass.Ordered(ANTENNAS, FEED, 5.5, spacing=WAVELENGTH / 2)},
    maximize=snr,
)


def whole_cycles(p):
    def beyond(x, target):
        return cycles(x, p["user_x"], p["user_y"]) - target

    positions = []
    start = p["user_x"]
    for _ in range(ANTENNAS):
        target = np.ceil(cycles(start, p["user_x"], p["user_y"]))
        positions.append(brentq(beyond, start, start + WAVELENGTH, args=(target,), xtol=1e-14))
        start = positions[-1] + WAVELENGTH / 2
    return {"x": positions}


def upper_bound(p):
    return {"objective": ANTENNAS * p["rho"] * GAIN_AT_1_M / (p["user_y"] ** 2 + HEIGHT**2)}


CLAIMS = [
    wipass.PublishedClaim(whole_cycles, "nearly optimal", allow_loss="0.01%"),
    wipass.PublishedClaim(upper_bound, "an upper bound", as_="bound"),
]
