"""A multi-start SciPy search over all variables at once, for any number of users, on the model's equations."""

from collections.abc import Callable

import numpy as np

from reference_solvers import answers, descent, joint, resolution
from reference_solvers.extended import every_order, inner, orders
from reference_solvers.stretches import reach
from system_model import streams, waveguide
from system_model.instances import Instances
from system_model.solutions import FAILED, INFEASIBLE, Solutions
from system_model.units import Array


def _design(row: Instances, order: Array, points: Array) -> tuple[Array, Array]:
    """The streams in order, and beta, at (x, each served stream's log power, log output, overload).

    With the relay's output as the variable, every point is a stable loop.
    """
    powers = np.zeros((len(order), len(points)))
    powers[row.users.gamma[order, 0] > 0] = np.exp(points[:, 1:-2].T)
    output = np.exp(points[:, -2])
    return powers, np.sqrt(output / (powers.sum(axis=0) * row.gain_relay + row.relay_noise + row.si_ratio * output))


def _logs_in(row: Instances, order: Array, scale: float) -> Callable[[Array], Array]:
    """The objective, then each constraint's margin, as a function of the points."""
    users = row.users
    places = np.argsort(order)
    interfering = streams.interfering_shares(row, places[:, None])
    decodes = (places >= places[:, None]) & users.present[:, 0] & (users.gamma > 0)
    targets = users.gamma[np.nonzero(decodes)[0]]
    limits = np.stack([answers.feed_limit(row), row.p_relay_max, row.beta_max])
    limited = limits[:, 0] < np.inf

    def logs(points: Array) -> Array:
        powers, beta = _design(row, order, points)
        feed = powers.sum(axis=0)
        output = np.exp(points[:, -2])
        overload = points[:, -1]
        sinrs = streams.received_sinrs(
            row,
            powers=powers[places] * (beta**2 * row.gain_relay),
            interfering=interfering,
            forwarded=beta**2 * (row.relay_noise + row.si_ratio * output),
            gains=waveguide.one_antenna_gains(row, points[:, 0] * scale),
        )
        room = (limits / np.array([feed, output, beta]))[limited]
        margins = np.log(np.concatenate([sinrs[decodes] / targets, room])) + overload / descent.PENALTY
        objective = np.log(feed / row.eta_bs + output / row.eta_relay) + overload
        return np.concatenate([objective[None], margins])

    return logs


def _descend(row: Instances, order: Array, x: float, low: float, high: float) -> Solutions:
    scale = descent.length_scale(row, x)
    targets = row.users.gamma[order, 0]
    targets = targets[targets > 0]
    # Start where each stream stands above the later ones, and the forwarded noise matches the users' own.
    above = np.log(targets) + np.cumsum(np.log(2 + 2 * targets[::-1]))[::-1] - np.log1p(targets)
    output = above.max() + np.log((row.users.noise / waveguide.one_antenna_gains(row, x)).max())
    noise = np.log((row.relay_noise + row.si_ratio * np.exp(output)) / row.gain_relay)[0]
    point, status = descent.minimized(
        _logs_in(descent.seen_from(row, x), order, scale),
        np.array([0.0, *(noise + above), output, 0.0]),
        [((low - x) / scale, (high - x) / scale), *[(-150, 300)] * (len(targets) + 1), (0, None)],
    )
    position = np.full((1, 1), np.clip(x + point[0] * scale, low, high))
    return orders.assemble(row, status, position, order[:, None], *_design(row, order, point[None]))


def _solve_row(row: Instances, starts: int, failures: list[Solutions]) -> Solutions:
    end = float(reach(row)[0])
    spread = np.linspace(0, end, starts + 1)
    # A user that is far closer to the waveguide than to every start gets a start of its own.
    abreast = np.clip(row.users.x[:, 0], 0, end)
    missed = abs(abreast[:, None] - spread).min(axis=1) > 4 * resolution.nearest_user(row, abreast[:, None])[:, 0]
    spans = [(0.0, end, np.append(spread, abreast[missed]))]
    if row.on_slots[0]:
        slots = waveguide.slot_position(row, np.arange(every_order.slots_within_reach(row)[0]))
        spans = [(x, x, np.array([x])) for x in slots[slots <= end]]
    best = [Solutions.without_answer(INFEASIBLE)]
    for order in orders.tried_orders(row)[1].T:
        for low, high, positions in spans:
            found = [_descend(row, order, x, low, high) for x in np.unique(positions)]
            failures += [one for one in found if one.status[0] == FAILED]
            best += joint.without_redundant_failures(row, np.unique(positions), found)
    return answers.cheapest(row, best)


def _idle(row: Instances) -> Solutions:
    x = np.zeros((1, 1))
    return every_order.in_best_order(row, x, waveguide.user_gains(row, x), inner.allocate)


def solve_counting(problem: Instances) -> tuple[Solutions, Array]:
    return joint.counting(problem, _solve_row, idle=_idle)


def solve(problem: Instances) -> Solutions:
    return solve_counting(problem)[0]
