"""Hybrid NOMA offloading with deadlines.

Source: Z. Ding, D. Xu, R. Schober and H. V. Poor, "Hybrid NOMA Offloading in Multi-User MEC Networks", manuscript of
2021, problems (P1) and (P4), Corollary 2 and Table I. The paper and its code were read.

Problem: three users each upload a task before a deadline. The first user has the first slot. A later user has a slot
of its own, and may also send in the earlier slots. Choose the later slots' lengths and the powers for the least energy.

Claim: Corollary 2 is Pareto optimal. With equal weights, Table I shows that a search finds nothing better, and that is
what we check. With other weights, a Pareto optimum need not have the least weighted energy.
"""

import numpy as np

import wipass

DEADLINES = np.array([8.0, 12.0, 16.0])
FIRST_SLOT = DEADLINES[0]


def slot_lengths(v):
    return np.concatenate([[FIRST_SLOT], v.slots])


def energy(p, v):
    lengths = slot_lengths(v)
    energies = np.array([FIRST_SLOT * p.first_power, lengths[:2] @ v.power2, lengths @ v.power3])
    return p.weights @ energies


def constraints(p, v):
    lengths = slot_lengths(v)
    interference2 = np.array([p.first_power, 0])
    interference3 = np.concatenate([interference2 + v.power2, [0]])
    return {
        "deadline": (DEADLINES[1:], np.cumsum(lengths)[1:]),
        "task of user 2": (lengths[:2] @ np.log(1 + v.power2 / (1 + interference2)), p.nats),
        "task of user 3": (lengths @ np.log(1 + v.power3 / (1 + interference3)), p.nats),
        "power limit": (np.exp(p.nats / 4) - 1, np.concatenate([v.power2, v.power3])),
    }


model = wipass.Model(
    title="Hybrid NOMA offloading with deadlines",
    unit="J",
    parameters={"nats": wipass.Uniform(8, 16), "weights": np.full(3, 1 / 3)},
    variables={
        "slots": wipass.Positive(1e-2, 8, shape=2),
        "power2": wipass.Positive(1e-3, 60, shape=2),
        "power3": wipass.Positive(1e-3, 60, shape=3),
    },
    derived=lambda p: {"first_power": np.exp(p.nats / FIRST_SLOT) - 1},
    minimize=energy,
    constraints=constraints,
)


def corollary_2(p):
    answer = {"slots": np.diff(DEADLINES)}
    # The noise and the earlier users' power, which is the same in all earlier slots.
    floor = np.exp(p["nats"] / FIRST_SLOT)
    for earlier in (1, 2):
        level = np.exp((p["nats"] + DEADLINES[earlier - 1] * np.log(floor)) / DEADLINES[earlier])
        answer[f"power{earlier + 1}"] = [level - floor] * earlier + [level - 1]
        floor = level
    return answer


CLAIMS = [wipass.PublishedClaim(corollary_2, "optimal with equal weights", count=10)]
