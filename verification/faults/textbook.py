"""A correct one-instance solver in plain Python, cut into steps that a variant can replace."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from types import SimpleNamespace
from typing import Any

Problem = SimpleNamespace
Answer = dict[str, Any]


class Textbook:
    """The base problem and Remark 4. Users are indexed 0 and 1; `s` is the strong one."""

    def __init__(self) -> None:
        self.memory: dict[object, Any] = {}  # for the variants that keep state

    def read(self, p: Problem) -> Problem:
        return p

    def constant(self, p: Problem) -> float:
        return p.xi * (299_792_458 / (4 * math.pi * p.frequency)) ** 2

    def distance(self, p: Problem, k: int, x: float) -> float:
        return (x - p.x[k]) ** 2 + p.y[k] ** 2 + p.height**2

    def floor(self, p: Problem, k: int, x: float) -> float:
        """B_k(x)."""
        return p.noise[k] * self.distance(p, k, x) * math.exp(min(p.alpha * x, 300)) / (p.gain_relay * self.constant(p))

    def strong(self, p: Problem, x: float) -> int:
        return int(p.noise[1] * self.distance(p, 1, x) < p.noise[0] * self.distance(p, 0, x))

    def weights(self, p: Problem, s: int) -> tuple[float, float]:
        """For the weak user, then the strong one."""
        return p.gamma[1 - s] * p.noise[1 - s], (1 + p.gamma[1 - s]) * p.gamma[s] * p.noise[s]

    def quadratic(self, p: Problem, s: int) -> tuple[float, float, float]:
        weights = self.weights(p, s)
        linear = constant = 0.0
        for weight, k in ((weights[0] / sum(weights), 1 - s), (weights[1] / sum(weights), s)):
            linear += 2 * weight * (1 - p.alpha * p.x[k])
            constant += weight * (p.alpha * self.distance(p, k, 0) - 2 * p.x[k])
        return p.alpha, linear, constant

    def roots(self, a: float, b: float, c: float) -> list[float]:
        if b * b < 4 * a * c:
            return []
        half = -(b + math.copysign(math.sqrt(b * b - 4 * a * c), b)) / 2
        return ([half / a] if a else []) + ([c / half] if half else [])

    def ends(self, p: Problem) -> list[float]:
        return [0.0, p.length]

    def stationary(self, p: Problem) -> list[float]:
        return [x for s in (0, 1) for x in self.roots(*self.quadratic(p, s))]

    def positions(self, p: Problem) -> list[float]:
        return self.ends(p) + [x for x in self.stationary(p) if 0 < x < p.length]

    def relay_noise(self, p: Problem) -> float:
        return p.noise_relay + p.si

    def direct(self, p: Problem) -> float:
        return p.gamma_direct * p.noise_direct / p.gain_direct

    def streams(self, p: Problem, s: int, floors: tuple[float, float], u: float) -> tuple[float, float]:
        """q_w and q_s, from (B_w, B_s)."""
        forwarded = self.relay_noise(p) / p.gain_relay * u
        strong = p.gamma[s] * (forwarded + floors[1])
        return p.gamma[1 - s] * (strong + forwarded + max(floors)), strong

    def lines(self, p: Problem, s: int, floors: tuple[float, float]) -> list[tuple[float, float]]:
        """q_w + q_s is the largest of these (slope, offset) pairs in u."""
        return [(sum(self.streams(p, s, (0, 0), 1)), sum(self.streams(p, s, floors, 0)))]

    def best_gain(self, p: Problem, slope: float, offset: float) -> float:
        return math.sqrt(p.eta_relay * offset / (p.eta_bs * (p.gain_relay * slope + self.relay_noise(p))))

    def trial_gains(self, p: Problem, lines: list[tuple[float, float]]) -> list[float]:
        return [self.best_gain(p, *line) for line in lines]

    def lowest_gain(self, p: Problem, slope: float, offset: float) -> float:
        headroom = p.p_bs_max - self.direct(p) - slope
        return offset / headroom if headroom > 0 else math.inf

    def highest_gain(self, p: Problem, slope: float, offset: float) -> float:
        spare = p.p_relay_max - p.gain_relay * offset
        return min(p.beta_max**2, spare / (p.gain_relay * slope + self.relay_noise(p)))

    def project(self, u: float, low: float, high: float) -> float | None:
        return min(high, max(u, low)) if low <= high and high > 0 and low < math.inf else None

    def total(self, p: Problem, path: float) -> float:
        return path + self.direct(p) / p.eta_bs + p.pc_bs + p.pc_relay

    def orders(self, p: Problem, x: float) -> list[int]:
        return [self.strong(p, x)]

    def options(self, p: Problem, x: float) -> Iterator[Answer]:
        for s in self.orders(p, x):
            floors = self.floor(p, 1 - s, x), self.floor(p, s, x)
            lines = self.lines(p, s, floors)
            low = max([self.lowest_gain(p, *line) for line in lines])
            high = min([self.highest_gain(p, *line) for line in lines])
            for trial in self.trial_gains(p, lines):
                if u := self.project(trial, low, high):
                    weak, strong = self.streams(p, s, floors, u)
                    path = (weak + strong) * (1 / (u * p.eta_bs) + p.gain_relay / p.eta_relay)
                    path += u * self.relay_noise(p) / p.eta_relay
                    shares = {f"a{s + 1}": strong / (weak + strong), f"a{2 - s}": weak / (weak + strong)}
                    powers = {
                        "p_feed": (weak + strong) / u,
                        "p_direct": self.direct(p),
                        "p_total": self.total(p, path),
                    }
                    yield {"x": x, "strong_user": s + 1, "beta": math.sqrt(u), "p_path": path, **shares, **powers}

    def choose(self, options: list[Answer]) -> Answer:
        return min(options, key=lambda option: option["p_path"])

    def write(self, answer: Answer) -> Answer:
        return answer

    def __call__(self, instance: dict[str, float]) -> Answer:
        given = dict.fromkeys(("p_bs_max", "p_relay_max", "beta_max"), math.inf) | instance
        pairs = {name: (given[f"{name}1"], given[f"{name}2"]) for name in ("x", "y", "noise", "gamma")}
        p = self.read(Problem(**given, **pairs))
        options = [option for x in self.positions(p) for option in self.options(p, x)]
        return self.write({"status": "optimal", **self.choose(options)}) if options else {"status": "infeasible"}


class Ordered(Textbook):
    """Remark 3 as well, by a scan between landmarks. It is exact enough to carry that remark's faults."""

    def orders(self, p: Problem, x: float) -> list[int]:
        floors = [p.noise[k] * self.distance(p, k, x) for k in (0, 1)]
        return [s for s in (0, 1) if floors[s] <= floors[1 - s] * (1 + 1e-12)]

    def streams(self, p: Problem, s: int, floors: tuple[float, float], u: float) -> tuple[float, float]:
        weak, strong = super().streams(p, s, floors, u)
        return max(weak, strong * p.ordered_split), strong

    def lines(self, p: Problem, s: int, floors: tuple[float, float]) -> list[tuple[float, float]]:
        slopes = Textbook.streams(self, p, s, (0, 0), 1)
        offsets = Textbook.streams(self, p, s, floors, 0)
        extra = [(2 * slopes[1], 2 * offsets[1])] if p.ordered_split and p.gamma[s] else []
        return [(sum(slopes), sum(offsets)), *extra]

    def trial_gains(self, p: Problem, lines: list[tuple[float, float]]) -> list[float]:
        (slope, offset), (other_slope, other_offset) = lines[0], lines[-1]
        crossing = (other_offset - offset) / (slope - other_slope) if slope != other_slope else 0.0
        return super().trial_gains(p, lines) + ([crossing] if crossing > 0 else [])

    def switches(self, p: Problem) -> list[float]:
        constant = p.noise[0] * self.distance(p, 0, 0) - p.noise[1] * self.distance(p, 1, 0)
        return self.roots(p.noise[0] - p.noise[1], 2 * (p.noise[1] * p.x[1] - p.noise[0] * p.x[0]), constant)

    def positions(self, p: Problem) -> list[float]:
        if not p.ordered_split:
            return super().positions(p)
        marks = sorted({*super().positions(p), *(x for x in (*self.switches(p), *p.x) if 0 < x < p.length)})
        return marks + [self.refined(p, *piece) for piece in pairwise(marks)]

    def refined(self, p: Problem, low: float, high: float) -> float:
        @cache
        def cost(x: float) -> float:
            return min([option["p_path"] for option in self.options(p, x)], default=math.inf)

        for _ in range(14):
            step = (high - low) / 8
            best = min([low + step * index for index in range(9)], key=cost)
            low = max(low, best - step)
            high = min(high, best + step)
        return best
