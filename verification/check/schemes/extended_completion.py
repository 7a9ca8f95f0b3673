"""As `completion`, for any number of users and antennas. The free variable is M, the noise that the relay forwards."""

from collections.abc import Callable, Mapping

import numpy as np

from reference_solvers import answers
from reference_solvers.extended import inner, orders
from reference_solvers.golden import golden
from system_model import equations, streams, waveguide
from system_model.instances import Instances
from system_model.solutions import OPTIMAL, Solutions, numbered
from system_model.units import Array

Values = Mapping[str, Array]
_STEPS = 80


def by_user(problem: Instances, given: Values, stem: str) -> Array:
    """The columns stem1 to stemK, NaN where they are not given or the row lacks the user."""
    empty = np.full(len(problem), np.nan)
    stated = np.stack([given.get(f"{stem}{user}", empty) for user in range(1, problem.last_user + 1)])
    return np.where(problem.users.present, stated, np.nan)


def shares_of(problem: Instances, given: Values) -> Array | None:
    """A share whose column is left out is what the others leave."""
    left_out = np.array([[f"a{user}" not in given] for user in range(1, problem.last_user + 1)])
    if left_out.all():
        return None
    shares = by_user(problem, given, "a")
    inferred = left_out & problem.users.present
    shares = np.where(inferred & (inferred.sum(axis=0) == 1), 1 - np.nansum(shares, axis=0), shares)
    return np.where(problem.users.present, shares, 0.0)


def positions_of(given: Values) -> Array:
    """Of shape (N, n), ascending, and NaN for the antennas not used."""
    stated = [values for name, values in given.items() if name.startswith("antenna")]
    positions = np.sort(stated or [given["x"]], axis=0)
    positions[0] = np.where(np.isnan(positions[0]), given.get("x", np.nan), positions[0])
    return positions


def _first(holds: Callable[[Array], Array], low: Array, high: Array) -> Array:
    for _ in range(_STEPS):
        middle = (low + high) / 2
        there = holds(middle)
        low = np.where(there, low, middle)
        high = np.where(there, middle, high)
    return high


class _Allocation:
    """The powers under given gains in one order, as functions of log M."""

    def __init__(self, problem: Instances, gains: Array, order: Array, shares: Array | None) -> None:
        self.problem = problem
        self.floors = orders.stream_floors(problem, order, gains)
        self.response = inner.responses(problem, order)[0]
        self.offsets = np.where(self.response > 0, self.response * self.floors, 0.0).sum(axis=1)
        self.slopes = self.response.sum(axis=1)
        self.needs = None
        if shares is not None:
            ordered = np.take_along_axis(shares, order, axis=0)
            targets = np.take_along_axis(problem.users.gamma, order, axis=0)
            later = np.triu(np.ones((len(order),) * 2), 1)
            spare = ordered - targets * (later @ ordered + problem.sic_residual * (later.T @ ordered))
            # Shares under which no power suffices get some power, and then show as a violation.
            self.needs = targets / np.where(spare > 0, spare, 1.0)

    def least_streams(self, forwarded: Array) -> Array:
        return self.slopes * forwarded + self.offsets

    def relay(self, log_forwarded: Array) -> tuple[Array, Array, Array]:
        """The least P_r, and the beta^2 and P_R^out that go with it."""
        problem = self.problem
        forwarded = np.exp(log_forwarded)
        if self.needs is None:
            signal = self.least_streams(forwarded).sum(axis=0)
        else:
            signal = (self.needs * (forwarded + self.floors)).max(axis=0)
        gain = forwarded / (problem.relay_noise + problem.si_ratio * (signal + forwarded))
        return signal / (problem.gain_relay * gain), gain, signal + forwarded

    def _rank(self, log_forwarded: Array) -> Array:
        problem = self.problem
        feed, gain, output = self.relay(log_forwarded)
        loads = [feed / answers.feed_limit(problem), output / problem.p_relay_max, gain / problem.beta_max**2]
        load = np.max(loads, axis=0)
        return np.where(load > 1, load - 1, -1 / (feed / problem.eta_bs + output / problem.eta_relay))

    def log_forwarded(self, given: Values) -> Array:
        balanced = np.log(self.floors[0])
        low = balanced - 100
        high = balanced + 60
        if "beta" in given and "p_feed" in given:
            return np.log(streams.forwarded_noise(self.problem, given["p_feed"], given["beta"]))
        if "beta" in given:
            return _first(lambda at: self.relay(at)[1] >= given["beta"] ** 2, low, high)
        if "p_feed" in given:
            # Under power-dependent SI the feed rises again at a high gain.
            least = golden(lambda at: self.relay(at)[0], low, high, _STEPS)[0]
            return _first(lambda at: self.relay(at)[0] <= given["p_feed"], low, least)
        return golden(self._rank, low, high, _STEPS)[0]


def _in_order(problem: Instances, given: Values, gains: Array, order: Array) -> Solutions:
    present = problem.users.present
    on = problem.relay_on
    places = np.argsort(order, axis=0)
    shares = shares_of(problem, given)
    values = {"strong_user": order[-1] + 1.0, "p_direct": answers.least_direct_power(problem), **given}
    if shares is None or not {"p_feed", "beta"} <= set(given):
        allocation = _Allocation(problem, gains, order, shares)
        log_forwarded = allocation.log_forwarded(given)
        feed, gain, _ = allocation.relay(log_forwarded)
        values.setdefault("p_feed", np.where(on, feed, 0.0))
        values.setdefault("beta", np.where(on, np.sqrt(gain), 0.0))
        if shares is None:
            powers = np.take_along_axis(allocation.least_streams(np.exp(log_forwarded)), places, axis=0)
            shares = np.where(on, powers / powers.sum(axis=0), present / present.sum(axis=0))
    stated = by_user(problem, given, "rank")
    values |= numbered("rank", np.where(np.isnan(stated), places + 1 - (~present).sum(axis=0), stated))
    values |= numbered("a", shares)
    values["p_total"] = equations.total_power(problem, values["p_feed"], values["p_direct"], values["beta"])
    return Solutions.from_columns({"status": np.full(len(problem), OPTIMAL), **values})


def _possible_orders(problem: Instances, given: Values, gains: Array) -> tuple[Array, Array]:
    """Rows, and an order for each: the stated one, or else those that the references try and the shares' own."""
    present = problem.users.present
    keys = by_user(problem, given, "rank")
    ranked = ~np.isnan(keys[0])
    if (shares := shares_of(problem, given)) is not None:
        # Where every SINR is just met, a_k / Gamma_k falls along the order.
        keys = np.where(ranked, keys, np.where(problem.users.gamma > 0, -shares / problem.users.gamma, -1e300))
    owner = np.arange(len(problem))
    order = np.argsort(np.where(present, keys, -np.inf), axis=0, kind="stable")
    if (rows := np.flatnonzero(~ranked)).size:
        which, tried = orders.tried_orders(problem.take(rows), np.nan_to_num(gains[:, rows], nan=1.0))
        owner = np.concatenate([owner, rows[which]])
        order = np.hstack([order, tried])
    if "strong_user" in given:
        is_last = (order + 1 == given["strong_user"][owner]) & ~ranked[owner]
        order = np.take_along_axis(order, np.argsort(is_last, axis=0, kind="stable"), axis=0)
    return owner, order


@np.errstate(all="ignore")
def completed(problem: Instances, values: Values, tolerance: float) -> Solutions:
    """`values` has the positions and any of the other variables, which are all kept as they are."""
    positions = positions_of(values)
    given = {name: column for name, column in values.items() if not name.startswith(("p_total", "p_path", "antenna"))}
    given = {"x": positions[0], **given, **numbered("antenna", positions)}
    gains = waveguide.user_gains(problem, np.clip(positions, 0, problem.length))
    owner, order = _possible_orders(problem, given, gains)
    tries = problem.take(owner)
    each = _in_order(tries, {name: column[owner] for name, column in given.items()}, gains[:, owner], order)
    if len(owner) == len(problem):
        return each
    violation = equations.worst_violation(tries, each)[0]
    ranks = np.where(violation <= tolerance, -1 / equations.cost(tries, each), np.fmin(violation, np.inf))
    return each.take(answers.best_of_each(owner, ranks))
