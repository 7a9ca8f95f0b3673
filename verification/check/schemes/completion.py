"""A partial answer made whole: what the solver left out is chosen as well as the raw constraints allow."""

from collections.abc import Mapping

import numpy as np

from reference_solvers import answers
from reference_solvers.golden import golden
from system_model import equations
from system_model.instances import Instances
from system_model.solutions import OPTIMAL, Solutions
from system_model.units import Array

_STEPS = 80


class _Allocation:
    """The powers at one position and order, as functions of log(beta^2)."""

    def __init__(self, problem: Instances, given: Mapping[str, Array], strong_user: Array) -> None:
        self.problem = problem
        self.given = given
        first, second = equations.channel_gains(problem, np.clip(given["x"], 0, problem.length))
        weak, self.floor_strong = equations.weak_and_strong(
            strong_user, problem.noise1 / first, problem.noise2 / second
        )
        self.floor_weak = np.maximum(weak, self.floor_strong)
        self.targets = equations.weak_and_strong(strong_user, problem.gamma1, problem.gamma2)
        self.shares = equations.weak_and_strong(strong_user, given["a1"], given["a2"]) if "a1" in given else None

    def least_powers(self, log_gain: Array) -> tuple[Array, Array]:
        """P_r, and the strong stream's part of it, that meet every SINR target."""
        problem = self.problem
        target_weak, target_strong = self.targets
        strong = target_strong * (problem.relay_noise + self.floor_strong / np.exp(log_gain)) / problem.gain_relay
        noise = (problem.relay_noise + self.floor_weak / np.exp(log_gain)) / problem.gain_relay
        if self.shares is None:
            return strong + np.maximum(target_weak * (strong + noise), strong * problem.ordered_split), strong
        share_weak, share_strong = self.shares
        spare = share_weak - target_weak * share_strong
        # Shares under which no power suffices get some power, and then show as a violation.
        for_weak = target_weak * noise / np.where(spare > 0, spare, 1.0)
        return np.maximum(for_weak, strong / np.where(share_strong > 0, share_strong, 1.0)), strong

    def _rank(self, log_gain: Array) -> Array:
        problem = self.problem
        feed = self.least_powers(log_gain)[0]
        beta = np.exp(log_gain / 2)
        output = equations.relay_output(problem, feed, beta)
        loads = [feed / answers.feed_limit(problem), output / problem.p_relay_max, (beta / problem.beta_max) ** 2]
        load = np.max(loads, axis=0)
        return np.where(load > 1, load - 1, -1 / equations.path_power(problem, feed, beta))

    def log_gain(self) -> Array:
        if "beta" in self.given:
            return 2 * np.log(abs(self.given["beta"]))
        balanced = np.log(self.floor_weak / self.problem.relay_noise)
        low = balanced - 100
        high = balanced + 60
        if "p_feed" not in self.given:
            return golden(self._rank, low, high, _STEPS)[0]
        for _ in range(_STEPS):
            middle = (low + high) / 2
            suffices = self.least_powers(middle)[0] <= self.given["p_feed"]
            low = np.where(suffices, low, middle)
            high = np.where(suffices, middle, high)
        return high


def _in_order(problem: Instances, given: Mapping[str, Array], strong_user: Array) -> Solutions:
    values = {"strong_user": strong_user, "p_direct": answers.least_direct_power(problem), **given}
    if not {"p_feed", "beta", "a1"} <= set(given):
        allocation = _Allocation(problem, given, strong_user)
        log_gain = allocation.log_gain()
        feed, strong = allocation.least_powers(log_gain)
        share_strong = np.where(problem.relay_on, np.fmin(strong / feed, 1), 0.5)
        values.setdefault("p_feed", np.where(problem.relay_on, feed, 0.0))
        values.setdefault("beta", np.where(problem.relay_on, np.exp(log_gain / 2), 0.0))
        if "a1" not in given:
            share_weak = np.where(problem.relay_on, np.fmax((feed - strong) / feed, 0), 0.5)
            values["a1"], values["a2"] = equations.weak_and_strong(strong_user, share_weak, share_strong)
    values["p_total"] = equations.total_power(problem, values["p_feed"], values["p_direct"], values["beta"])
    return Solutions.from_columns({"status": np.full(len(problem), OPTIMAL), **values})


@np.errstate(all="ignore")
def completed(problem: Instances, values: Mapping[str, Array], tolerance: float) -> Solutions:
    """`values` has `x` and any of the other variables, which are all kept as they are."""
    given = {name: column for name, column in values.items() if name not in ("p_total", "p_path")}
    if "a1" in given or "a2" in given:
        given = {"a1": 1 - given.get("a2", np.zeros(1)), "a2": 1 - given.get("a1", np.zeros(1)), **given}
    if "strong_user" in given:
        return _in_order(problem, given, given["strong_user"])
    both = [_in_order(problem, given, np.full(len(problem), user)) for user in (1.0, 2.0)]
    ranks = []
    for answer in both:
        violation = equations.worst_violation(problem, answer)[0]
        ranks.append(np.where(violation <= tolerance, -1 / equations.cost(problem, answer), np.fmin(violation, np.inf)))
    second = ranks[1] < ranks[0]
    return both[0].updated(second, both[1].take(second))
