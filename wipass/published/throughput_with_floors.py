"""Throughput with rate floors.

Source: Z. Ding and H. V. Poor, "Analytical Optimization for Antenna Placement in Pinching-Antenna Systems", 2025,
arXiv 2507.13307, problem (P4), Lemma 3 and equation (19). The paper and its code were read.

Problem: one antenna serves two users in equal time slots. Choose its position and the two powers, within a budget, so
that the sum of the rates is greatest. Each rate has a floor.

Claim: at high SNR, the best root of a cubic is nearly the best position. So the budget here is 30 dBm, the highest in
the source. The source gives no limit on the loss; 1 % is ours. The source claims nothing for a low budget, where every
root can be infeasible. For users at (0, 0) and (10, 5) and a floor of 3 nats, the only real root needs 71.59 mW,
while 55 mW suffice at x = 4.545.
"""

import numpy as np
from numpy.polynomial import Polynomial

import wipass

HEIGHT = 3.0
NOISE_OVER_GAIN = 1e-12 / (3e8 / 28e9 / (4 * np.pi)) ** 2  # the gain is that at 1 m


def squared_distances(x, user_x, user_y):
    return (x - user_x) ** 2 + user_y**2 + HEIGHT**2


def rates(power, squares):
    return np.log(1 + power / (NOISE_OVER_GAIN * squares)) / 2


model = wipass.Model(
    title="Throughput with rate floors",
    unit="nat/s/Hz",
    parameters={
        "user_x": wipass.Uniform(-20, 20, shape=2),
        "user_y": wipass.Uniform(-5, 5, shape=2),
        "floor": wipass.Uniform(1, 3),
        "budget": 1.0,
    },
    positions={"x": (-20, 20)},
    variables={"power": wipass.Positive(1e-7, 1, shape=2)},
    derived=lambda p: {"squares": squared_distances(p.x, p.user_x, p.user_y)},
    maximize=lambda p, v: rates(v.power, p.squares).sum(),
    constraints=lambda p, v: {"floor": (rates(v.power, p.squares), p.floor), "budget": (p.budget, v.power.sum())},
)


def best_root(p):
    (x1, x2), (y1, y2) = p["user_x"], p["user_y"]
    x = Polynomial([0, 1])
    cubic = (x - x1) * squared_distances(x, x2, y2) + (x - x2) * squared_distances(x, x1, y1)
    designs = []
    for root in cubic.roots():
        squares = squared_distances(root.real, p["user_x"], p["user_y"])
        least_powers = NOISE_OVER_GAIN * np.expm1(2 * p["floor"]) * squares
        if abs(root.imag) > 1e-6 or least_powers.sum() > p["budget"]:
            continue
        first = (p["budget"] + NOISE_OVER_GAIN * (squares[1] - squares[0])) / 2
        first = np.clip(first, least_powers[0], p["budget"] - least_powers[1])
        power = np.array([first, p["budget"] - first])
        designs.append({"x": root.real, "power": power, "objective": rates(power, squares).sum()})
    return max(designs, key=lambda design: design["objective"], default={"status": "infeasible"})


CLAIMS = [wipass.PublishedClaim(best_root, "an approximation at high SNR", allow_loss="1%")]
