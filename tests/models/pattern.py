"""One user, and an antenna whose gain falls off the vertical as cos(theta)^q.

With cos(theta) = height / r, the channel is proportional to exp(-alpha x) / r^(q + 2). A blockage factor
exp(-blockage r), the chance of a line of sight, comes on top. The condition for the best position is then no quadratic.

Claim: let t = x1 - x, and s(t) = t ((q + 2) / r^2 + blockage / r). The best position is x = 0, or else it has the
smallest t >= 0 at which s(t) = alpha. The power is what just meets the target there.

    wipass check --problem tests/models/pattern.py:model --solver tests/models/pattern.py:right
    wipass check --problem tests/models/pattern.py:model --solver tests/models/pattern.py:wrong
"""

from types import SimpleNamespace

import numpy as np
from scipy.optimize import brentq

import wipass


def channels(p):
    r = np.sqrt((p.x - p.x1) ** 2 + p.y1**2 + p.height**2)
    return {"h": 7.26e-7 * np.exp(-p.alpha * p.x) * (p.height / r) ** p.q * np.exp(-p.blockage * r) / r**2}


model = wipass.Model(
    parameters={
        "x1": wipass.Uniform(0, 30),
        "y1": wipass.Uniform(-5, 5),
        "gamma": wipass.LogUniform(0.1, 1e3),
        "alpha": wipass.Uniform(0, 0.1),
        "blockage": wipass.Uniform(0, 0.2),
        "q": wipass.Uniform(0, 4),
        "length": 30.0,
        "height": 3.0,
        "noise": 1.6e-11,
    },
    positions={"x": (0, "length")},
    variables={"power": (1e-9, 1e6)},
    derived=channels,
    minimize=lambda p, v: v.power,
    constraints=lambda p, v: {"snr": (v.power * p.h / p.noise, p.gamma)},
)


def _best(p, blockage):
    offset = np.hypot(p["y1"], p["height"])

    def slope(t):
        r = np.hypot(t, offset)
        return t * ((p["q"] + 2) / r**2 + blockage / r) - p["alpha"]

    # In these ranges s rises up to t = offset, and exceeds alpha there.
    candidates = [0.0, max(p["x1"] - brentq(slope, 0, offset), 0.0)]
    power, x = min((p["gamma"] * p["noise"] / channels(SimpleNamespace(**p, x=x))["h"], x) for x in candidates)
    return {"x": x, "power": power, "objective": power}


def right(p):
    return _best(p, p["blockage"])


def wrong(p):
    """Has the blockage in the power, but not in the condition for the position."""
    return _best(p, 0.0)
