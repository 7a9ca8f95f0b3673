"""A solver for `wipass check --solver examples/solver.py:solve`. It covers the base problem and the limits."""

import math

LIGHT = 299_792_458


def solve(p):
    """`p` is one instance, as a dict of floats. The result is a dict of the solution's columns."""
    answers = [answer for strong in (1, 2) for x in positions(p, strong) if (answer := allocate(p, x, strong))]
    return min(answers, key=lambda answer: answer["p_path"], default={"status": "infeasible"})


def positions(p, strong):
    """The input, and the larger stationary root clipped to the waveguide."""
    weak = 3 - strong
    weights = {
        weak: p[f"gamma{weak}"] * p[f"noise{weak}"],
        strong: (1 + p[f"gamma{weak}"]) * p[f"gamma{strong}"] * p[f"noise{strong}"],
    }
    total = sum(weights.values())
    centre = sum(weight * p[f"x{k}"] for k, weight in weights.items()) / total
    floor = sum(weight * distance(p, k, centre) for k, weight in weights.items()) / total
    if p["alpha"] ** 2 * floor > 1:
        return [0.0]
    root = centre - p["alpha"] * floor / (1 + math.sqrt(1 - p["alpha"] ** 2 * floor))
    return [0.0, min(max(root, 0.0), p["length"])]


def distance(p, k, x):
    return (x - p[f"x{k}"]) ** 2 + p[f"y{k}"] ** 2 + p["height"] ** 2


def allocate(p, x, strong):
    """The least powers at a position and order, or None if the limits allow none."""
    weak, gain, noise = 3 - strong, p["gain_relay"], p["noise_relay"] + p["si"]
    target_weak, target_strong = p[f"gamma{weak}"], p[f"gamma{strong}"]
    loss = math.exp(min(p["alpha"] * x, 300)) / (p["xi"] * (LIGHT / (4 * math.pi * p["frequency"])) ** 2)
    floors = {k: p[f"noise{k}"] * distance(p, k, x) * loss / gain for k in (1, 2)}
    slope = (target_weak + (1 + target_weak) * target_strong) * noise / gain
    offset = target_weak * max(floors.values()) + (1 + target_weak) * target_strong * floors[strong]
    p_direct = p["gamma_direct"] * p["noise_direct"] / p["gain_direct"]

    headroom = p.get("p_bs_max", math.inf) - p_direct - slope
    spare = p.get("p_relay_max", math.inf) - gain * offset
    highest = min(p.get("beta_max", math.inf) ** 2, spare / (gain * slope + noise))
    if headroom <= 0 or highest <= 0 or offset / headroom > highest:
        return None
    free = math.sqrt(p["eta_relay"] * offset / (p["eta_bs"] * (gain * slope + noise)))
    u = min(highest, max(free, offset / headroom))

    q_strong = target_strong * (noise / gain * u + floors[strong])
    q_weak = target_weak * (q_strong + noise / gain * u + max(floors.values()))
    p_feed = (q_weak + q_strong) / u
    p_path = p_feed / p["eta_bs"] + u * (p_feed * gain + noise) / p["eta_relay"]
    return {
        "status": "optimal",
        "x": x,
        "strong_user": strong,
        "p_feed": p_feed,
        "p_direct": p_direct,
        "beta": math.sqrt(u),
        f"a{weak}": q_weak / (q_weak + q_strong),
        f"a{strong}": q_strong / (q_weak + q_strong),
        "p_total": p_path + p_direct / p["eta_bs"] + p["pc_bs"] + p["pc_relay"],
        "p_path": p_path,
    }
