"""A correct solver for any number of users, imperfect hardware and slots, in steps that a variant can replace."""

import math
from itertools import combinations, pairwise

from verification.faults.textbook import Answer, Problem, Textbook

Order = tuple[int, ...]
_DEFAULTS = {"sic_residual": 0.0, "si_ratio": 0.0, "p_bs_max": math.inf, "p_relay_max": math.inf, "beta_max": math.inf}


class ManyUsers(Textbook):
    """Users are keyed by their numbers, and an order lists them from the first decoded."""

    def users(self, instance: dict[str, float]) -> list[int]:
        return [k for k in range(1, 9) if f"x{k}" in instance]

    def order_at(self, p: Problem, x: float) -> Order:
        return tuple(sorted(p.x, key=lambda k: -p.noise[k] * self.distance(p, k, x)))

    def coupling(self, p: Problem, place: int, other: int) -> float:
        """The share of the stream at `other` that disturbs the one at `place`."""
        return 1.0 if other > place else p.sic_residual if other < place else 0.0

    def responses(self, p: Problem, order: Order) -> list[list[float]] | None:
        """Each stream's least power for a unit of noise on each stream, by elimination; None if none suffices."""
        size = len(order)
        rows = [
            [(i == j) - p.gamma[k] * self.coupling(p, i, j) for j in range(size)]
            + [p.gamma[k] * (i == j) for j in range(size)]
            for i, k in enumerate(order)
        ]
        for i in range(size):
            if rows[i][i] <= 0:
                return None
            pivot = [value / rows[i][i] for value in rows[i]]
            rows = [[value - row[i] * own for value, own in zip(row, pivot, strict=True)] for row in rows]
            rows[i] = pivot
        return [row[size:] for row in rows]

    def crossings(self, p: Problem) -> list[float]:
        found = []
        for i, j in combinations(p.x, 2):
            constant = p.noise[i] * self.distance(p, i, 0) - p.noise[j] * self.distance(p, j, 0)
            found += self.roots(p.noise[i] - p.noise[j], 2 * (p.noise[j] * p.x[j] - p.noise[i] * p.x[i]), constant)
        return [x for x in found if 0 < x < p.length]

    def root_in(self, p: Problem, order: Order) -> float:
        if (responses := self.responses(p, order)) is None:
            return 0.0
        weights = {k: sum(row[i] for row in responses) * p.noise[k] for i, k in enumerate(order)}
        centre = sum(weight * p.x[k] for k, weight in weights.items()) / sum(weights.values())
        floor = sum(weight * self.distance(p, k, centre) for k, weight in weights.items()) / sum(weights.values())
        if p.alpha**2 * floor > 1:
            return 0.0
        return min(max(centre - p.alpha * floor / (1 + math.sqrt(1 - p.alpha**2 * floor)), 0.0), p.length)

    def free_positions(self, p: Problem) -> list[float]:
        pieces = pairwise(sorted([0.0, *self.crossings(p), p.length]))
        orders = {self.order_at(p, low + (high - low) * part) for low, high in pieces for part in (0.3, 0.6)}
        return [0.0, *(self.root_in(p, order) for order in sorted(orders))]

    def slot_positions(self, p: Problem) -> list[float]:
        steps = p.slots - 1
        indices = {
            side(x / (p.length or 1) * steps) for x in self.free_positions(p) for side in (math.floor, math.ceil)
        }
        return [p.length * (index / steps) for index in sorted(indices)]

    def positions(self, p: Problem) -> list[float]:
        return self.slot_positions(p) if p.slots < math.inf else self.free_positions(p)

    def best_forwarded(self, p: Problem, slope: float, offset: float) -> float | None:
        """The noise M that the relay forwards, where the streams need slope M + offset at its output."""
        noise = self.relay_noise(p) + p.si_ratio * offset
        loop = p.si_ratio * (slope + 1)
        rising = slope * loop / p.gain_relay
        falling = offset * noise / p.gain_relay
        low = 0.0
        high = (p.p_relay_max - offset) / (slope + 1)
        if loop * p.beta_max**2 < 1 or (loop == 0 and p.beta_max < math.inf):
            high = min(high, noise / (1 / p.beta_max**2 - loop))
        if p.p_bs_max < math.inf:
            room = p.p_bs_max - self.direct(p) - (slope * noise + offset * loop) / p.gain_relay
            if room <= 0 or room**2 < 4 * rising * falling:
                return None
            half = (room + math.sqrt(room**2 - 4 * rising * falling)) / 2
            low = falling / half
            high = min(high, half / rising) if rising else high
        return self.project(math.sqrt(falling / (rising + (slope + 1) * p.eta_bs / p.eta_relay)), low, high)

    def interference(self, p: Problem, signal: float, forwarded: float) -> float:
        """The SI that the relay's output brings."""
        return p.si_ratio * (signal + forwarded)

    def option(self, p: Problem, x: float) -> Answer | None:
        order = self.order_at(p, x)
        if (responses := self.responses(p, order)) is None:
            return None
        own = [p.gain_relay * self.floor(p, k, x) for k in order]
        floors = [max(own[place:]) for place in range(len(order))]
        offsets = [sum(value * floor for value, floor in zip(row, floors, strict=True)) for row in responses]
        if not (forwarded := self.best_forwarded(p, sum(map(sum, responses)), sum(offsets))):
            return None
        powers = [sum(row) * forwarded + offset for row, offset in zip(responses, offsets, strict=True)]
        signal = sum(powers)
        gain = forwarded / (self.relay_noise(p) + self.interference(p, signal, forwarded))
        feed = signal / (p.gain_relay * gain)
        path = feed / p.eta_bs + (signal + forwarded) / p.eta_relay
        answer = {"x": x, "strong_user": order[-1], "p_feed": feed, "p_direct": self.direct(p), "beta": math.sqrt(gain)}
        answer |= {f"a{k}": power / signal for k, power in zip(order, powers, strict=True)}
        answer |= {f"rank{k}": place for place, k in enumerate(order, 1)}
        return answer | {"p_path": path, "p_total": self.total(p, path)}

    def __call__(self, instance: dict[str, float]) -> Answer:
        users = self.users(instance)
        by_user = {name: {k: instance[f"{name}{k}"] for k in users} for name in ("x", "y", "noise", "gamma")}
        p = self.read(Problem(**_DEFAULTS | {"slots": math.inf} | instance, **by_user))
        options = [option for x in self.positions(p) if (option := self.option(p, x))]
        return self.write({"status": "optimal", **self.choose(options)}) if options else {"status": "infeasible"}
