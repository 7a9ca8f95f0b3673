"""A multi-start SciPy search over all variables at once, on nothing but the model's equations."""

from collections.abc import Callable
from functools import partial

import numpy as np

from reference_solvers import answers
from reference_solvers.descent import PENALTY, length_scale, minimized, seen_from
from reference_solvers.resolution import nearest_user
from reference_solvers.stretches import stretches
from system_model import equations
from system_model.instances import Instances
from system_model.solutions import FAILED, INFEASIBLE, Solutions
from system_model.units import Array


def _logs(row: Instances, user: int, scale: float, points: Array) -> Array:
    """The objective, then each constraint's margin, at (x, log weak power, log strong power, log beta, overload)."""
    x = points[:, 0] * scale
    (weak, strong, beta) = np.exp(points[:, 1:4].T)
    overload = points[:, 4] / PENALTY
    target_weak, target_strong = equations.weak_and_strong(user, row.gamma1, row.gamma2)
    weak = weak * ((target_weak > 0) | row.ordered_split)
    strong = strong * (target_strong > 0)
    feed = weak + strong
    a1, a2 = equations.weak_and_strong(user, weak / feed, strong / feed)
    p_direct = answers.least_direct_power(row)
    unused = np.zeros(0)
    trial = Solutions(
        status=unused,
        x=x,
        strong_user=np.asarray(user),
        p_feed=feed,
        p_direct=p_direct,
        beta=beta,
        a1=a1,
        a2=a2,
        p_total=unused,
    )
    sinrs = equations.noma_sinrs(row, trial)
    targets = (target_weak, target_weak, target_strong)
    margins = [np.log(sinr / target) for sinr, target in zip(sinrs.values(), targets, strict=True) if target[0] > 0]
    used = (feed, equations.relay_output(row, feed, beta), beta)
    limits = (answers.feed_limit(row), row.p_relay_max, row.beta_max)
    margins += [np.log(cap / use) + overload for use, cap in zip(used, limits, strict=True) if cap[0] < np.inf]
    if row.ordered_split[0] and target_strong[0] > 0:
        margins.append(np.log(weak / strong))
    return np.stack([np.log(equations.path_power(row, feed, beta)) + points[:, 4], *margins])


def _descend(row: Instances, user: int, x: float, low: float, high: float) -> Solutions:
    scale = length_scale(row, x)
    # Start where the relay's gain cancels the second hop and each stream stands above the noise.
    beta = -0.5 * np.log(min(equations.channel_gains(row, x))[0])
    floor = np.log((row.relay_noise + row.noise1 + row.noise2) / row.gain_relay)[0]
    spread = float(np.log1p(row.gamma1 + row.gamma2)[0])
    point, status = minimized(
        partial(_logs, seen_from(row, x), user, scale),
        np.array([0.0, floor + 2 * spread + 1, floor + spread, beta, 0.0]),
        [((low - x) / scale, (high - x) / scale), (-100, 350), (-100, 350), (-50, 320), (0, None)],
    )
    target_weak, target_strong = equations.weak_and_strong(user, row.gamma1, row.gamma2)
    weak, strong, beta = np.exp(point[1:4])
    streams = weak * ((target_weak > 0) | row.ordered_split), strong * (target_strong > 0)
    return answers.assemble(row, status, np.clip(x + point[0] * scale, low, high), user, streams, beta)


def without_redundant_failures(row: Instances, starts: Array, found: list[Solutions]) -> list[Solutions]:
    """A failed start is made up for by a sound one that began or ended nearby. Any other leaves the best unknown."""
    sound = [index for index, one in enumerate(found) if one.status[0] != FAILED]
    visited = np.array([*starts[sound], *(found[index].x[0] for index in sound)])
    return [
        one
        for start, one in zip(starts, found, strict=True)
        if one.status[0] != FAILED or not (abs(visited - start) <= 4 * nearest_user(row, start)).any()
    ]


def _solve_row(row: Instances, starts: int, failures: list[Solutions]) -> Solutions:
    best = [Solutions.without_answer(INFEASIBLE)]
    for user in (1, 2):
        for _, low, high in zip(*stretches(row, user), strict=True):
            positions = np.unique(np.clip([*np.linspace(low, high, starts), row.x1[0], row.x2[0]], low, high))
            found = [_descend(row, user, x, low, high) for x in positions]
            failures += [one for one in found if one.status[0] == FAILED]
            best += without_redundant_failures(row, positions, found)
    return answers.cheapest(row, best)


def counting(
    problem: Instances, solve_row: Callable[..., Solutions], idle: answers.Solver = answers.relay_off
) -> tuple[Solutions, Array]:
    """The answers, and how many starts failed on each row."""
    found = []
    counts = []
    for index in range(len(problem)):
        failures: list[Solutions] = []
        rows = [partial(solve_row, starts=starts, failures=failures) for starts in (2, 9)]
        attempts = [partial(answers.row_by_row, solve_row=row, idle=idle) for row in rows]
        found.append(answers.with_fallback(problem.take([index]), attempts))
        counts.append(len(failures))
    return Solutions.join(found), np.array(counts)


def solve_counting(problem: Instances) -> tuple[Solutions, Array]:
    return counting(problem, _solve_row)


def solve(problem: Instances) -> Solutions:
    return solve_counting(problem)[0]
