"""Max-min rate with time slots.

Source: Z. Ding and H. V. Poor, "Analytical Optimization for Antenna Placement in Pinching-Antenna Systems", 2025,
arXiv 2507.13307, problems (P1) and (P2), Lemma 1 and Corollary 1. The paper and its code were read.

Problem: one antenna serves five users in equal time slots. Choose its position and the users' powers, within a budget,
so that the least rate is greatest. A twin problem asks for the least power at which all users reach a target rate.

Claim: in both, it is optimal to put the antenna at the users' mean x, and to share the power by squared distance.
"""

import numpy as np

import wipass

USERS = 5
HEIGHT = 3.0
NOISE_OVER_GAIN = 1e-12 / (3e8 / 28e9 / (4 * np.pi)) ** 2  # the gain is that at 1 m


def squared_distances(x, user_x, user_y):
    return (x - user_x) ** 2 + user_y**2 + HEIGHT**2


def rates(p, v):
    return np.log(1 + v.power / (NOISE_OVER_GAIN * squared_distances(p.x, p.user_x, p.user_y))) / USERS


USER_POSITIONS = {"user_x": wipass.Uniform(-20, 20, shape=USERS), "user_y": wipass.Uniform(-5, 5, shape=USERS)}

model = wipass.Model(
    title="Max-min rate with time slots",
    unit="nat/s/Hz",
    parameters={**USER_POSITIONS, "budget": wipass.LogUniform(1e-3, 1)},
    positions={"x": (-20, 20)},
    variables={"power": wipass.Positive(1e-7, 1, shape=USERS)},
    maximize=lambda p, v: np.min(rates(p, v)),
    constraints=lambda p, v: {"budget": (p.budget, v.power.sum())},
)
twin = wipass.Model(
    title="Least power with time slots",
    unit="W",
    parameters={**USER_POSITIONS, "target": wipass.Uniform(0.1, 1.5)},
    positions={"x": (-20, 20)},
    variables={"power": wipass.Positive(1e-7, 10, shape=USERS)},
    minimize=lambda p, v: v.power.sum(),
    constraints=lambda p, v: {"rate": (rates(p, v), p.target)},
)


def lemma_1(p):
    x = np.mean(p["user_x"])
    squares = squared_distances(x, p["user_x"], p["user_y"])
    return {"x": x, "power": p["budget"] * squares / squares.sum()}


def corollary_1(p):
    x = np.mean(p["user_x"])
    squares = squared_distances(x, p["user_x"], p["user_y"])
    return {"x": x, "power": NOISE_OVER_GAIN * np.expm1(USERS * p["target"]) * squares}


CLAIMS = [wipass.PublishedClaim(lemma_1, "optimal"), wipass.PublishedClaim(corollary_1, "optimal", model="twin")]
