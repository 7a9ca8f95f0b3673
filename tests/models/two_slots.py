"""Two users take equal turns, and the antenna moves between the turns, but by at most `travel`.

The waveguide has no loss. Each user needs its rate on average, and the mean transmit power is minimized.

Claim: user k needs the power w_k ((x_k - u_k)^2 + y_k^2 + 9), with w_k proportional to 2^(2 rate_k) - 1. So the
antenna sits above each user if it can. Otherwise it travels as far as it may, and the two users share the missing
distance in inverse proportion to their weights.

    wipass check --problem tests/models/two_slots.py:model --solver tests/models/two_slots.py:right
    wipass check --problem tests/models/two_slots.py:model --solver tests/models/two_slots.py:wrong
"""

import numpy as np

import wipass

model = wipass.Model(
    parameters={
        **dict.fromkeys(["u1", "u2"], wipass.Uniform(0, 30)),
        **dict.fromkeys(["y1", "y2"], wipass.Uniform(-5, 5)),
        **dict.fromkeys(["rate1", "rate2"], wipass.Uniform(0.5, 4)),
        "travel": wipass.Uniform(1, 15),
        "noise": 1.6e-11,
    },
    positions={"x1": (0, 30), "x2": (0, 30)},
    variables={"power1": (1e-9, 1e3), "power2": (1e-9, 1e3)},
    derived=lambda p: {
        "h1": 7.26e-7 / ((p.x1 - p.u1) ** 2 + p.y1**2 + 9),
        "h2": 7.26e-7 / ((p.x2 - p.u2) ** 2 + p.y2**2 + 9),
    },
    minimize=lambda p, v: (v.power1 + v.power2) / 2,
    constraints=lambda p, v: {
        "rate1": (v.power1 * p.h1 / p.noise, 2 ** (2 * p.rate1) - 1),
        "rate2": (v.power2 * p.h2 / p.noise, 2 ** (2 * p.rate2) - 1),
        "travel": (p.travel, np.abs(p.x2 - p.x1)),
    },
)


def _placed(p, first_share):
    """User 1 takes this share of the distance that the antenna cannot travel."""
    apart = p["u2"] - p["u1"]
    missing = np.sign(apart) * max(abs(apart) - p["travel"], 0.0)
    answer = {"x1": p["u1"] + first_share * missing, "x2": p["u2"] - (1 - first_share) * missing}
    for k in (1, 2):
        square = (answer[f"x{k}"] - p[f"u{k}"]) ** 2 + p[f"y{k}"] ** 2 + 9
        answer[f"power{k}"] = (4 ** p[f"rate{k}"] - 1) * p["noise"] * square / 7.26e-7
    return answer | {"objective": (answer["power1"] + answer["power2"]) / 2}


def right(p):
    first, second = 4 ** p["rate1"] - 1, 4 ** p["rate2"] - 1
    return _placed(p, second / (first + second))


def wrong(p):
    """Shares the missing distance equally, whatever the rates."""
    return _placed(p, 0.5)
