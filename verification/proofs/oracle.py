"""The optimum of a row with one antenna, at 50 digits, by searching every decoding order, the position and the gain.

It reads raw columns and uses no lemma: no best order, no weighted noise, no root. Its one step beyond the problem as
stated is that, at a fixed gain, the constraints are linear in the streams' powers, and their least solution is best.
The gains are labelled by the noise that the relay then forwards, which stays well scaled near an unstable loop.
The position is found in double precision, which costs no digits of a smooth minimum's value.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import mpmath
import numpy as np
from mpmath import mpf
from numpy.typing import NDArray

from verification.proofs import raw_model
from verification.proofs.raw_model import Design, Problem, Row

Array = NDArray[Any]
_ORDER_TIE = 1e-12  # part of the problem's definition under ordered_split
_STENCIL = np.linspace(-1, 1, 33)
_FINALISTS = 3


def _response(problem: Problem, order: tuple[int, ...]) -> list[list[mpf]] | None:
    """Each stream's least power for a unit of noise on each stream, by elimination; None if no powers will do."""
    places = range(len(order))
    rows = []
    for place, user in enumerate(order):
        target = problem.p[f"gamma{user}"]
        disturbing = [problem.p["sic_residual"] if other < place else 1 for other in places]
        left = [mpf(1) if other == place else -target * disturbing[other] for other in places]
        rows.append(left + [target if other == place else mpf(0) for other in places])
    for pivot in places:
        if (size := rows[pivot][pivot]) <= 0:
            return None
        rows[pivot] = [entry / size for entry in rows[pivot]]
        for other in places:
            if other != pivot and (factor := rows[other][pivot]):
                rows[other] = [entry - factor * above for entry, above in zip(rows[other], rows[pivot], strict=True)]
    return [row[len(order) :] for row in rows]


@dataclass(frozen=True)
class _Link:
    """The streams in one order at one position. Its numbers are all mpf, or all floats and arrays of them."""

    p: Any
    per_noise: list[Any]  # each stream's power at the relay's output, for a unit of forwarded noise
    for_receivers: list[Any]  # and for the receivers' own noise
    larger: Callable[[Any, Any], Any]

    def powers(self, forwarded: Any) -> tuple[list[Any], Any, Any]:
        """The streams at the relay's output, the BS's feed and beta^2."""
        p = self.p
        streams = [slope * forwarded + own for slope, own in zip(self.per_noise, self.for_receivers, strict=True)]
        if p["ordered_split"]:
            streams[0] = self.larger(*streams)
        signal = sum(streams)
        gain = forwarded / (p["noise_relay"] + p["si"] + p["si_ratio"] * (signal + forwarded))
        return streams, signal / (gain * p["gain_relay"]), gain

    def load_and_cost(self, forwarded: Any) -> tuple[Any, Any]:
        p = self.p
        streams, feed, gain = self.powers(forwarded)
        output = sum(streams) + forwarded
        load = self.larger(self.larger(feed / p["feed_max"], output / p["p_relay_max"]), gain / p["beta_max"] ** 2)
        return load, feed / p["eta_bs"] + output / p["eta_relay"]


def _link(p: Any, response: Any, floors: list[Any], larger: Callable[[Any, Any], Any]) -> _Link:
    """`floors` is each user's noise over its gain, in order. A stream must reach its own user and all later ones."""
    worst = list(floors)
    for place in reversed(range(len(floors) - 1)):
        worst[place] = larger(worst[place], worst[place + 1])
    own = [sum(entry * floor for entry, floor in zip(row, worst, strict=True)) for row in response]
    return _Link(p, [sum(row) for row in response], own, larger)


def _golden(rank: Callable[[Any], Any], centre: Any, steps: int) -> tuple[Any, Any]:
    """The least rank from 450 below `centre` to 150 above it, and where it is."""
    ratio = (5**0.5 - 1) / 2
    at = centre - 450 + 600 * ratio**2
    step = 600 * ratio**3
    best = rank(at)
    for _ in range(steps):
        trial = rank(at + step)
        better = trial < best
        best = np.where(better, trial, best) if isinstance(better, np.ndarray) else min(trial, best)
        at = at + step * better
        step = step * ratio * (2 * better - 1)
    return at, best


class _RoughSearch:
    """In double precision. A rank is -1 / cost where feasible, and otherwise the violation."""

    def __init__(self, problem: Problem, responses: dict[tuple[int, ...], list[list[mpf]]]) -> None:
        self.p = {name: np.float64(value) for name, value in problem.p.items()}
        self.users = problem.users
        self.responses = np.array(list(responses.values()), float).transpose(1, 2, 0)
        self.in_order = {
            part: np.array([[self.p[f"{part}{user}"] for user in order] for order in responses]).T
            for part in ("x", "y", "noise")
        }
        self.slot_step = self.p["length"] / (self.p["slots"] - 1)

    def rank(self, order: Array, x: Array) -> Array:
        p = self.p
        along, across, noise = (self.in_order[part][:, order] for part in ("x", "y", "noise"))
        spreading = (4 * np.pi * p["frequency"] / raw_model.LIGHT) ** 2 * (
            (x - along) ** 2 + across**2 + p["height"] ** 2
        )
        floors = noise * spreading * np.exp(p["alpha"] * x) / p["xi"]
        link = _link(p, self.responses[:, :, order], list(floors), np.maximum)

        def rank(log_forwarded: Array) -> Array:
            load, cost = link.load_and_cost(np.exp(log_forwarded))
            return np.fmin(np.where(load > 1, load - 1, -1 / cost), np.inf)

        best = _golden(rank, np.log(floors.max(axis=0)), 73)[1]
        wrong_order = floors[-1] / floors[0] - 1 - _ORDER_TIE if p["ordered_split"] else np.zeros(best.shape)
        return np.where(wrong_order > 0, wrong_order + np.maximum(best, 0), best)

    def allowed(self, x: Array) -> Array:
        x = np.clip(x, 0, self.p["length"])
        if not self.slot_step:
            return x
        return self.p["length"] * (np.rint(x / self.slot_step) / (self.p["slots"] - 1))

    def marks(self) -> Array:
        """A uniform grid, and around each user steps of a third of the distance to it."""
        p = self.p
        found = [np.linspace(0, p["length"], 65), np.arange(1, 40) / (1 + p["alpha"])]
        for user in self.users:
            across = np.hypot(p[f"y{user}"], p["height"])
            rungs = np.ceil(3 * np.arcsinh(min((p["length"] + abs(p[f"x{user}"])) / across, 1e300)))
            found.append(p[f"x{user}"] + across * np.sinh(np.arange(-rungs, rungs + 1) / 3))
        return np.unique(self.allowed(np.concatenate(found)))

    def finalists(self) -> list[tuple[int, float]]:
        """The best few pairs of an order's index and a position, from zooming into every dip of every order."""
        marks = self.marks()
        every = np.arange(self.responses.shape[2])[:, None]
        ranks = np.pad(self.rank(every, marks[None]), [(0, 0), (1, 1)], constant_values=np.inf)
        order, index = np.nonzero((ranks[:, 1:-1] < ranks[:, :-2]) & (ranks[:, 1:-1] <= ranks[:, 2:]))
        x = marks[index]
        step = np.maximum(marks[np.minimum(index + 2, len(marks) - 1)] - x, x - marks[np.maximum(index - 2, 0)])
        best = ranks[order, index + 1]
        # Under ordered_split the optimum may lie at a jump, where the position needs all its digits.
        for _ in range(13 if self.p["ordered_split"] else 7):
            trials = self.allowed(x[:, None] + step[:, None] * _STENCIL)
            ranks = self.rank(order[:, None], trials)
            x, best = trials[np.arange(len(x)), ranks.argmin(axis=1)], ranks.min(axis=1)
            step = step / 16
        return [(order[one], x[one]) for one in np.argsort(best)[:_FINALISTS]]


def _least_power(problem: Problem, order: tuple[int, ...], response: list[list[mpf]], x: mpf) -> mpf:
    """At 50 digits. A design counts only once it is shown to meet every raw constraint."""
    p = problem.p
    floors = [p[f"noise{user}"] / raw_model.gain(problem, user, [x]) for user in order]
    link = _link(p, response, floors, max)

    def rank(log_forwarded: mpf) -> mpf:
        load, cost = link.load_and_cost(mpmath.exp(log_forwarded))
        return load - 1 if load > 1 else -1 / cost

    log_forwarded, best = _golden(rank, mpmath.log(max(floors)), 103)
    if best > 0 or (p["ordered_split"] and floors[-1] / floors[0] - 1 > 1.01 * _ORDER_TIE):
        return mpmath.inf
    streams, feed, gain = link.powers(mpmath.exp(log_forwarded))
    design = Design(
        x=x,
        positions=[x],
        p_feed=feed,
        p_direct=p["gamma_direct"] * p["noise_direct"] / p["gain_direct"],
        beta=mpmath.sqrt(gain),
        shares={user: power / sum(streams) for user, power in zip(order, streams, strict=True)},
        ranks={user: mpf(place) for place, user in enumerate(order, 1)},
        strong_user=mpf(order[-1]),
    )
    if broken := [name for name, size in raw_model.violations(problem, design).items() if size > 2 * _ORDER_TIE]:
        raise ArithmeticError(f"the oracle's own design breaks {broken[0]}")
    return raw_model.path_power(problem, design)


@np.errstate(all="ignore")
@mpmath.workdps(raw_model.DIGITS)
def optimum(row: Row) -> float:
    """The least relay-path power; infinite if nothing is feasible, and NaN if the search overflows."""
    given = Problem.of(row)
    feed_max = given.p["p_bs_max"] - given.p["gamma_direct"] * given.p["noise_direct"] / given.p["gain_direct"]
    problem = Problem({**given.p, "feed_max": feed_max}, given.users)
    if not any(problem.p[f"gamma{user}"] for user in problem.users):
        return 0.0 if feed_max >= 0 else np.inf
    tried = {order: _response(problem, order) for order in permutations(problem.users)}
    responses = {order: response for order, response in tried.items() if response}
    if feed_max <= 0 or not responses:
        return np.inf
    orders = list(responses)
    finalists = _RoughSearch(problem, responses).finalists()
    costs = [_least_power(problem, orders[index], responses[orders[index]], mpf(x)) for index, x in finalists]
    return float(min(costs, default=np.nan))
