"""OMA by search: the users take turns, and each turn is the raw problem with the others silent. There are no limits."""

import numpy as np

from reference_solvers import inner
from reference_solvers.grid import POINTS
from reference_solvers.line_search import Intervals, refined_grid
from reference_solvers.stretches import reach
from system_model import waveguide
from system_model.instances import Instances
from system_model.units import Array, Numbers


def slot(problem: Instances, user: int) -> Instances:
    """In half the time, the same mean rate needs the SINR (1 + Gamma)^2 - 1."""
    target = problem.gamma1 if user == 1 else problem.gamma2
    return problem.changed(**{f"gamma{user}": target * (2 + target), f"gamma{3 - user}": 0.0})


@np.errstate(all="ignore")
def turn_cost(problem: Instances, user: int, x: Numbers, share: Numbers) -> Array:
    """What one user's turn adds to the mean relay-path power, if it has that share of the time and keeps its rate."""
    rate = np.log1p(problem.users.gamma[user - 1])
    floor = problem.users.noise[user - 1] / waveguide.one_antenna_gains(problem, x)[user - 1]
    link = inner.Link(
        target_weak=0.0,
        target_strong=np.expm1(rate / share),
        floor_weak=floor,
        floor_strong=floor,
        relay_noise=problem.relay_noise,
        gain_relay=problem.gain_relay,
        eta_bs=problem.eta_bs,
        eta_relay=problem.eta_relay,
        ordered=0.0,
        feed_max=np.inf,
        p_relay_max=np.inf,
        beta_max=np.inf,
        si_ratio=problem.si_ratio,
    )
    rank = inner.compiled_search(link)[1]
    return np.where(rate > 0, np.where(rank > 0, np.inf, -share / rank), 0.0)


def mean_cost(problem: Instances, x: Array) -> Array:
    """The least relay-path power at `x`, averaged over equal turns."""
    share = 1 / problem.users.present.sum(axis=0)
    return np.sum([turn_cost(problem, user, x, share) for user in range(1, problem.last_user + 1)], axis=0)


def best_position(problem: Instances) -> Array:
    """Anywhere on the waveguide."""
    every = np.arange(len(problem))
    intervals = Intervals(problem, every, np.zeros(len(problem)), reach(problem), np.zeros(len(problem), bool))
    return refined_grid(lambda which, x: np.fmin(mean_cost(problem.take(which), x), np.inf), intervals, POINTS)[0]
