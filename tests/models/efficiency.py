"""The energy efficiency of one user's link: its rate over the power consumed. This is no geometric program.

Claim: the best position maximizes the channel. With g the gain over the noise there, and c = eta g circuit, the best
power without limits is (exp(1 + W((c - 1) / e)) - 1) / g, where W is Lambert's function. The efficiency has one peak,
so under a power limit the best power is the smaller of the two.

    wipass check --problem tests/models/efficiency.py:model --solver tests/models/efficiency.py:right
    wipass check --problem tests/models/efficiency.py:model --solver tests/models/efficiency.py:wrong
"""

from types import SimpleNamespace

import numpy as np
from scipy.special import lambertw

import wipass


def channels(p):
    return {"g": 7.26e-7 * np.exp(-p.alpha * p.x) / ((p.x - p.x1) ** 2 + p.y1**2 + 9) / p.noise}


model = wipass.Model(
    parameters={
        "x1": wipass.Uniform(0, 30),
        "y1": wipass.Uniform(-10, 10),
        "circuit": wipass.LogUniform(0.01, 1),
        "p_max": wipass.LogUniform(0.001, 1),
        "eta": wipass.Uniform(0.3, 1),
        "alpha": wipass.Uniform(0, 0.05),
        "noise": 1.6e-11,
    },
    positions={"x": (0, 30)},
    variables={"power": (1e-6, 10)},
    derived=channels,
    maximize=lambda p, v: np.log2(1 + v.power * p.g) / (v.power / p.eta + p.circuit),
    constraints=lambda p, v: {"budget": (p.p_max, v.power)},
)


def _best(p, eta):
    square = p["y1"] ** 2 + 9
    behind = p["alpha"] * square / (1 + np.sqrt(1 - p["alpha"] ** 2 * square))
    g, x = max((channels(SimpleNamespace(**p, x=x))["g"], x) for x in (0.0, max(p["x1"] - behind, 0.0)))
    power = min(np.expm1(1 + lambertw((eta * g * p["circuit"] - 1) / np.e).real) / g, p["p_max"])
    return {"x": x, "power": power, "objective": np.log2(1 + power * g) / (power / p["eta"] + p["circuit"])}


def right(p):
    return _best(p, p["eta"])


def wrong(p):
    """Uses the formula for an ideal amplifier."""
    return _best(p, 1.0)
