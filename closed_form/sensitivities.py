"""d log p_path / d log NAME at the optimum, by the envelope theorem. docs/sweeps.md has the multipliers."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from closed_form import algorithm, allocation, extended_allocation, extended_position, many_users, ordered_split
from system_model import equations, waveguide
from system_model.instances import Instances
from system_model.solutions import Solutions
from system_model.units import Array

TIE = 1e-6  # two choices this close are tied, since no solver can tell which is the optimum
_STEP = 1e-4
_NOT_POSITIVE = ("x", "y", "ordered_split", "slots", "antennas", "n_eff", "spacing")


@dataclass(frozen=True)
class Sensitivities:
    """By column. Where there is an answer but no derivative, the values are NaN and `note` says why."""

    values: Mapping[str, Array]
    note: Array


def parameters(problem: Instances) -> list[str]:
    return [name for name in problem.columns() if name.rstrip("12345678") not in _NOT_POSITIVE]


def _at_the_relay(problem: Instances, best: extended_allocation.RelayOptimum, slope: Array) -> dict[str, Array]:
    """For the relay's own parameters, and for "W" and "B", from stationarity in P_r, beta^2 and P_R^out."""
    noise = problem.relay_noise
    signal = best.p_feed * problem.gain_relay * best.gain
    # The shares of the terms in the cost, in the relay's output, and in the demand S >= W M + B.
    feed_cost = best.p_feed / problem.eta_bs / best.cost
    output_cost = best.output / problem.eta_relay / best.cost
    from_signal = signal / best.output
    from_noise = best.gain * noise / best.output
    for_noise = slope * best.gain * noise / signal
    for_si = slope * best.gain * problem.si_ratio * best.output / signal
    for_users = 1 / (1 + slope * best.forwarded / best.offset)

    at_lowest, at_highest, at_relay, at_gain = (best.forwarded == edge for edge in best.edges)
    at_bs = at_lowest | at_highest
    free = (output_cost + for_si * feed_cost) / (from_noise + from_signal * (for_noise + for_users))
    under_bs = output_cost / (for_users * (from_signal + from_noise) - for_si)
    under_relay = feed_cost / (for_noise + for_si + for_users * best.forwarded / best.output)
    demand_price = np.select([at_bs, at_relay], [under_bs, under_relay], feed_cost + free * from_signal)
    output_price = np.where(at_bs | at_relay, demand_price * for_users, free)
    bs_price = np.where(at_bs, demand_price - feed_cost - output_price * from_signal, 0.0)
    relay_price = output_price * (from_signal + from_noise) - demand_price * for_si - output_cost

    by_noise = output_price * from_noise + demand_price * for_noise
    p_direct = allocation.direct_power(problem)
    by_direct = np.where(at_bs, bs_price * p_direct / (problem.p_bs_max - p_direct), 0.0)
    return {
        "W": demand_price * (for_noise + for_si),
        "B": demand_price * for_users,
        "gain_relay": -feed_cost - bs_price,
        "noise_relay": by_noise * problem.noise_relay / noise,
        "si": by_noise * problem.si / noise,
        "si_ratio": output_price * problem.si_ratio * best.gain + demand_price * for_si,
        "eta_bs": -feed_cost,
        "eta_relay": -output_cost,
        "p_bs_max": -bs_price - by_direct,
        "p_relay_max": np.where(at_relay, -relay_price, 0.0),
        "beta_max": np.where(at_gain, 2 * (output_price - demand_price * for_users), 0.0),
        "gamma_direct": by_direct,
        "noise_direct": by_direct,
        "gain_direct": -by_direct,
        "pc_bs": 0 * by_direct,
        "pc_relay": 0 * by_direct,
    }


def _tied_positions(problem: Instances, x: Array) -> Array:
    found = extended_position.candidates(problem)
    floors = problem.users.noise[:, None] * waveguide.user_distances(problem, found.x)
    own_order = (many_users.best_order(problem, floors) == found.order).all(axis=0) | (found.x == 0)
    apart = abs(found.x - x) > TIE * np.sqrt(waveguide.user_distances(problem, x).min(axis=0))
    close = found.offset <= np.fmin.reduce(found.offset, axis=0) * (1 + TIE)
    return np.asarray((own_order & apart & close).any(axis=0))


def _by_multipliers(problem: Instances, x: Array) -> Sensitivities:
    users = problem.users
    floors = users.noise / waveguide.one_antenna_gains(problem, x)
    order = many_users.best_order(problem, floors)
    weights = many_users.user_weights(problem, order)
    slope = weights.sum(axis=0)
    offset = (weights * floors).sum(axis=0)
    best = extended_allocation.relay_optimum(problem, slope, offset)
    values = _at_the_relay(problem, best, slope)
    by_slope = values.pop("W")
    by_offset = values.pop("B")

    def through_weights(targets: Array, residual: Array) -> Array:
        """A complex step of 1e-30 gives the derivative without cancellation."""
        moved = many_users.by_user(many_users.weights(many_users.in_order(targets, order), residual), order).imag * 1e30
        return by_slope * moved.sum(axis=0) / slope + by_offset * (moved * floors).sum(axis=0) / offset

    by_user = by_offset * weights * floors / offset
    distances = waveguide.user_distances(problem, x)
    for index, step in enumerate(np.eye(len(users))[..., None] * 1e-30j):
        lacking = np.where(users.present[index], 0.0, np.nan)
        values[f"gamma{index + 1}"] = through_weights(users.gamma * (1 + step), problem.sic_residual) + lacking
        values[f"noise{index + 1}"] = by_user[index] + lacking
    along = by_offset * problem.alpha + (by_user * 2 * (x - users.x) / distances).sum(axis=0)
    values |= {
        "sic_residual": through_weights(users.gamma + 0j, problem.sic_residual * (1 + 1e-30j)),
        "length": np.where(problem.on_slots | (x == problem.length), x * along, 0.0),
        "height": (by_user * 2 * problem.height**2 / distances).sum(axis=0),
        "alpha": by_offset * problem.alpha * x,
        "frequency": 2 * by_offset,
        "xi": -by_offset,
    }
    served = np.sort(np.where(users.gamma > 0, floors, np.nan), axis=0)
    kinks = {
        "a tie between decoding orders": (served[1:] <= served[:-1] * (1 + TIE)).any(axis=0),
        "a tie between positions": _tied_positions(problem, x),
        "a kink where two limits bind": np.sum([abs(edge / best.forwarded - 1) <= TIE for edge in best.edges], axis=0)
        > 1,
    }
    return Sensitivities(values, np.select(list(kinks.values()), list(kinks), ""))


def _by_differences(problem: Instances) -> Sensitivities:
    """Where Remark 3 can bind the position has no formula. Differences from either side must then agree."""
    values = {}
    kinked = np.zeros(len(problem), bool)
    steps = np.repeat(np.exp(_STEP * np.arange(-2, 3)), len(problem))
    copies = problem.take(np.tile(np.arange(len(problem)), 5))
    for name in parameters(problem):
        moved = copies.changed(**{name: copies.column(name) * steps})
        logs = np.log(equations.cost(moved, algorithm.solve(moved))).reshape(5, -1)
        left, right = np.array([[1, -4, 3, 0, 0], [0, 0, -3, 4, -1]]) @ (logs - logs[2]) / (2 * _STEP)
        values[name] = np.array([1, -8, 0, 8, -1]) @ (logs - logs[2]) / (12 * _STEP)
        kinked |= ~(abs(left - right) <= TIE * np.maximum(abs(values[name]), 1))
    return Sensitivities(values, np.where(kinked, "a kink at or near these values, under ordered_split", ""))


@np.errstate(all="ignore")
def sensitivities(problem: Instances, answer: Solutions) -> Sensitivities:
    """A parameter that is 0, and a limit that is absent, have the sensitivity 0."""
    found = _by_multipliers(problem, np.nan_to_num(answer.x))
    values = {name: found.values[name].copy() for name in parameters(problem)}
    note = found.note.astype(object)
    if (rows := np.flatnonzero(ordered_split.may_bind(problem) & answer.solved)).size:
        differenced = _by_differences(problem.take(rows).paper_columns())
        note[rows] = differenced.note
        for name, column in differenced.values.items():
            values[name][rows] = column
    note[problem.several_antennas] = "not given for several antennas, whose gains turn with the phases"
    note[~problem.relay_on] = "the relay is off"
    note[~answer.solved] = ""
    blank = np.where(answer.solved & (note == ""), 0.0, np.nan)
    return Sensitivities({name: column + blank for name, column in values.items()}, note)
