"""Movable sensors for angle estimation.

Source: Q. Peng, Q. Wu, W. Chen, G. Chen, Y. Gao, L. Xu and S. Ma, "Semi-Passive IRS Enabled Sensing with Group Movable
Sensors", 2025, arXiv 2511.18892v1, problem (7) and Proposition 1. The paper was read; it has no code.

Problem: 20 sensors move on a segment, in 10 rigid pairs. Neighbours keep a least spacing. Within a pair, the distance
is exactly that spacing. Choose the positions for the greatest variance, and so the least Cramér-Rao bound on an angle.

Claim: it is optimal to pack half of the groups at each end. The source has a segment of 2 m and a spacing of 0.1 m. We
also draw longer segments and smaller spacings.
"""

import numpy as np

import wipass

GROUPS, GROUP_SIZE = 10, 2
SENSORS = GROUPS * GROUP_SIZE


def rigid_groups(p, v):
    by_group = p.x.reshape(GROUPS, GROUP_SIZE)
    return {"rigid group": wipass.Equal(np.diff(by_group, axis=1), p.spacing)}


model = wipass.Model(
    title="Movable sensors for angle estimation",
    unit="m^2",
    parameters={"length": wipass.Uniform(2, 4), "spacing": wipass.Uniform(0.05, 0.1)},
    positions={"x": wipass.Ordered(SENSORS, 0, "length", spacing="spacing")},
    maximize=lambda p, v: np.var(p.x),
    constraints=rigid_groups,
)


def proposition_1(p):
    at_the_start = GROUPS // 2 * GROUP_SIZE
    first = np.arange(at_the_start) * p["spacing"]
    last = p["length"] - np.arange(SENSORS - at_the_start)[::-1] * p["spacing"]
    return {"x": np.concatenate([first, last])}


CLAIMS = [wipass.PublishedClaim(proposition_1, "optimal")]
