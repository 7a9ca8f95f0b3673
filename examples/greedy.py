"""A heuristic for two users and several antennas: add the antenna that helps most, until none helps.

wipass check --solver examples/greedy.py:solve --family antenna-slots --count 30 --allow-loss 3
"""

import numpy as np
import solver


def solve(p):
    """Only the positions are returned, so the check gives them their best powers."""
    if "slots" in p:
        places = np.linspace(0, p["length"], int(p["slots"]))
        chosen = [places[demand(p, fields(p, places), 1).argmin()]]
        spacing = 1e-9
    else:
        chosen = [solver.solve(p)["x"]]
        if p.get("antennas", 1) == 1:
            return {"x": chosen[0]}
        # A sixteenth of a wavelength is fine enough to find each user's phase.
        places = np.arange(0, p["length"], solver.LIGHT / p["frequency"] / 16)
        spacing = p["spacing"]
    added = fields(p, places)
    while len(chosen) < p.get("antennas", 1):
        total = fields(p, np.array(chosen)).sum(axis=1, keepdims=True)
        demands = demand(p, total + added, len(chosen) + 1)
        demands[(abs(places[:, None] - chosen) < spacing).any(axis=1)] = np.inf
        if demands.min() >= demand(p, total, len(chosen))[0]:
            break
        chosen.append(places[demands.argmin()])
    chosen.sort()
    return {"x": chosen[0]} | {f"antenna{number}": at for number, at in enumerate(chosen, 1)}


def fields(p, places):
    """What an antenna at each place sends to each user, up to a common factor."""
    distances = np.sqrt([solver.distance(p, user, places) for user in (1, 2)])
    cycles = (distances + p.get("n_eff", 1.4) * places) * p["frequency"] / solver.LIGHT
    return np.exp(-p["alpha"] * places / 2 - 2j * np.pi * cycles) / distances


def demand(p, field, antennas):
    """B_t in the better order, up to a factor. The power rises with it."""
    first, second = (p[f"gamma{user}"] * p[f"noise{user}"] * antennas / abs(field[user - 1]) ** 2 for user in (1, 2))
    return first + second + np.minimum(first * p["gamma2"], second * p["gamma1"])
