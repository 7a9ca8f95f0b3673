"""The problem stated a second time, at 50 digits, from a table's raw columns. It imports nothing of this project.

The closed form and the references all read `system_model`, so a wrong line there would mislead them alike. This is
what they are held to. Call it inside `mpmath.workdps(DIGITS)`.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import mpmath
from mpmath import mpf

DIGITS = 50
LIGHT = 299_792_458
Row = Mapping[str, float]


def table_1() -> dict[str, mpf]:
    """The value of each column that a row leaves out: Table I, with the direct user 15 m along and 5 m across."""
    at_one_metre = (LIGHT / (4 * mpmath.pi * 28e9)) ** 2
    noise = mpf(10) ** (mpf(-174 + 10) / 10) * 400e6 / 1000
    values = {"length": 30, "height": 3, "alpha": 0.01, "frequency": 28e9, "xi": 1, "si": mpf(10) ** -11.5}
    values |= {"gain_relay": 16 * 100 * at_one_metre / 50**2, "gain_direct": 16 * at_one_metre / ((50 + 15) ** 2 + 25)}
    values |= {"noise_direct": noise, "noise_relay": noise, "gamma_direct": 100}
    values |= {"eta_bs": 0.9, "eta_relay": 0.9, "pc_bs": 0.1, "pc_relay": 0.1}
    values |= dict.fromkeys(("p_bs_max", "p_relay_max", "beta_max", "slots"), mpmath.inf)
    values |= {"sic_residual": 0, "si_ratio": 0, "antennas": 1, "n_eff": 1.4, "ordered_split": 0}
    for user in range(1, 9):
        values |= {f"noise{user}": noise, f"gamma{user}": 100}
    return {name: mpf(value) for name, value in values.items()}


@dataclass(frozen=True)
class Problem:
    """`p` has every column, and `users` the numbers of those that the row has."""

    p: Mapping[str, mpf]
    users: list[int]

    @classmethod
    def of(cls, row: Row) -> "Problem":
        p = table_1() | {name: mpf(float(value)) for name, value in row.items() if math.isfinite(value)}
        p.setdefault("spacing", LIGHT / p["frequency"] / 2)
        return cls(p, [user for user in range(1, 9) if f"x{user}" in p])


@dataclass(frozen=True, kw_only=True)
class Design:
    """An answer. `shares` and `ranks` are by user, and `x` is where it says that its first antenna is."""

    x: mpf
    positions: Sequence[mpf]
    p_feed: mpf
    p_direct: mpf
    beta: mpf
    shares: Mapping[int, mpf]
    ranks: Mapping[int, mpf]
    strong_user: mpf

    @classmethod
    def of(cls, problem: Problem, row: Row) -> "Design":
        given = {name: mpf(float(value)) for name, value in row.items() if math.isfinite(value)}
        by_strength = {user: mpf(2 if user == given["strong_user"] else 1) for user in (1, 2)}
        return cls(
            **{name: given[name] for name in ("x", "p_feed", "p_direct", "beta", "strong_user")},
            positions=[value for name, value in given.items() if name.startswith("antenna")] or [given["x"]],
            shares={user: given[f"a{user}"] for user in problem.users},
            ranks={user: given[f"rank{user}"] for user in problem.users} if "rank1" in given else by_strength,
        )


def fields(problem: Problem, user: int, positions: Sequence[mpf]) -> list[mpmath.mpc]:
    """What each antenna sends to the user, when they share the power equally."""
    p = problem.p
    wavelength = LIGHT / p["frequency"]
    arriving = []
    for at in positions:
        distance = mpmath.sqrt((at - p[f"x{user}"]) ** 2 + p[f"y{user}"] ** 2 + p["height"] ** 2)
        radiated = mpmath.sqrt(p["xi"] * mpmath.exp(-p["alpha"] * at) / len(positions))
        phase = mpmath.expjpi(-2 * (distance + p["n_eff"] * at) / wavelength)
        arriving.append(radiated * wavelength / (4 * mpmath.pi * distance) * phase)
    return arriving


def gain(problem: Problem, user: int, positions: Sequence[mpf]) -> mpf:
    return abs(sum(fields(problem, user, positions))) ** 2


def relay_output(problem: Problem, design: Design) -> mpf:
    """The relay amplifies all that it receives, which includes a share of its own output."""
    p = problem.p
    loop = p["si_ratio"] * design.beta**2
    received = design.p_feed * p["gain_relay"] + p["noise_relay"] + p["si"]
    return design.beta**2 * received / (1 - loop) if loop < 1 else mpmath.inf


def path_power(problem: Problem, design: Design) -> mpf:
    return design.p_feed / problem.p["eta_bs"] + relay_output(problem, design) / problem.p["eta_relay"]


def total_power(problem: Problem, design: Design) -> mpf:
    p = problem.p
    return path_power(problem, design) + design.p_direct / p["eta_bs"] + p["pc_bs"] + p["pc_relay"]


def _left_of(problem: Problem, design: Design, other: int, stream: int) -> mpf:
    """How much of the `other` stream disturbs `stream`."""
    if design.ranks[other] == design.ranks[stream]:
        return mpf(0)
    return mpf(1) if design.ranks[other] > design.ranks[stream] else problem.p["sic_residual"]


def _stream_violations(problem: Problem, design: Design) -> dict[str, list[mpf]]:
    p, users = problem.p, problem.users
    amplified = design.beta**2 * design.p_feed * p["gain_relay"]
    noise_in = p["noise_relay"] + p["si"] + (p["si_ratio"] and p["si_ratio"] * relay_output(problem, design))
    gains = {user: gain(problem, user, design.positions) for user in users}
    served = [user for user in users if p[f"gamma{user}"] > 0]
    found: dict[str, list[mpf]] = {"weak_sinr": [], "sic_sinr": [], "strong_sinr": [], "non_negative": []}
    for stream in served:
        others = sum(_left_of(problem, design, other, stream) * design.shares[other] for other in users)
        for user in users:
            if design.ranks[user] >= design.ranks[stream]:
                disturbance = (amplified * others + design.beta**2 * noise_in) * gains[user] + p[f"noise{user}"]
                sinr = amplified * design.shares[stream] * gains[user] / disturbance
                own = "strong_sinr" if design.ranks[user] == len(users) else "weak_sinr"
                found[own if user == stream else "sic_sinr"].append(1 - sinr / p[f"gamma{stream}"])
    for user in users:
        if design.shares[user] < 0:
            bought = [_left_of(problem, design, user, k) * p[f"gamma{k}"] / abs(design.shares[k]) for k in served]
            found["non_negative"].append(-design.shares[user] * (1 + max(bought, default=0)))
    if p["ordered_split"] and served:
        weak, strong = sorted(users, key=design.ranks.__getitem__)
        found["ordered_split"] = [design.shares[strong] - design.shares[weak]]
        found["order_by_gain"] = [gains[weak] / p[f"noise{weak}"] / (gains[strong] / p[f"noise{strong}"]) - 1]
    return found


def _placement_violations(problem: Problem, design: Design) -> dict[str, list[mpf]]:
    """Lengths count against the wavelength with several antennas, and otherwise against the size of the room."""
    p = problem.p
    positions = sorted(design.positions)
    wavelength = LIGHT / p["frequency"]
    room = max(p["length"], p["height"])
    scale = wavelength if len(positions) > 1 else room
    found = {
        "position": [-positions[0] / scale, (positions[-1] - p["length"]) / scale],
        "antennas": [mpf(len(positions) > p["antennas"])],
        "first_antenna": [min(abs(at - design.x) for at in positions) / room],
    }
    if p["slots"] == mpmath.inf:
        return found | {
            "spacing": [(p["spacing"] - (right - left)) / wavelength for left, right in pairwise(positions)]
        }
    step = p["length"] / (p["slots"] - 1)
    nearest = [mpmath.nint(at / step) if step else 0 for at in positions]
    off = max(abs(at - slot * step) for at, slot in zip(positions, nearest, strict=True))
    return found | {"slots": [off / scale, off / step / 1000 if step else 0, mpf(len(set(nearest)) < len(nearest))]}


def violations(problem: Problem, design: Design) -> dict[str, float]:
    """The relative violation of each constraint that is broken, and 1 for a gross one or for a design of wrong form."""
    p, users = problem.p, problem.users
    if sorted(design.ranks.values()) != list(range(1, len(users) + 1)):
        return {"ranks": 1.0}
    if design.strong_user != max(users, key=design.ranks.__getitem__):
        return {"strong_user": 1.0}
    if min(design.p_feed, design.p_direct, design.beta) < 0:
        return {"non_negative": 1.0}
    if (output := relay_output(problem, design)) == mpmath.inf:
        return {"stability": 1.0}
    found = _stream_violations(problem, design) | _placement_violations(problem, design)
    found |= {
        "split_sum": [abs(sum(design.shares.values()) - 1)],
        "p_bs_max": [(design.p_feed + design.p_direct) / p["p_bs_max"] - 1],
        "p_relay_max": [output / p["p_relay_max"] - 1],
        "beta_max": [design.beta / p["beta_max"] - 1],
    }
    if p["gamma_direct"] > 0:
        found["direct_snr"] = [1 - design.p_direct * p["gain_direct"] / p["noise_direct"] / p["gamma_direct"]]
    return {name: float(min(max(sizes), 1)) for name, sizes in found.items() if sizes and max(sizes) > 0}
