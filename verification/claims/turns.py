"""Our claims about OMA beyond the paper's benchmark: with more users, at its best position, and with freer turns."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from closed_form import extended_oma, oma
from reference_solvers import equal_time
from reference_solvers.golden import golden
from system_model import waveguide
from system_model.instances import Instances
from system_model.units import Array
from verification.cases import random_families
from verification.claims.claim import Claim, Finding
from verification.claims.solved_cases import SolvedCases
from verification.results.gaps import excess
from verification.results.tolerance import TOLERANCES

_TOPOLOGIES = 50


def _besides_the_path(problem: Instances) -> Array:
    p_direct = problem.gamma_direct * problem.noise_direct / problem.gain_direct
    return p_direct / problem.eta_bs + problem.pc_bs + problem.pc_relay


@np.errstate(all="ignore")
def least_equal_time(row: Instances, points: int | None) -> float:
    """One row's mean total power by the reference: on its slots, or else on that many points, or else anywhere."""
    if row.on_slots[0]:
        x = waveguide.slot_position(row, np.arange(row.slots[0]))
    else:
        x = np.linspace(0, row.length[0], points) if points else equal_time.best_position(row)
    return float(np.fmin.reduce(equal_time.mean_cost(row, x[:, None]))[0] + _besides_the_path(row)[0])


def equal_turns(cases: SolvedCases) -> Iterator[Finding]:
    rows = cases.tier("scipy", ~cases.problem.on_slots | (cases.problem.slots <= 1024))
    if not rows.size:
        return
    problem = cases.base.take(rows)
    bare = problem.changed(gamma_direct=0.0, pc_bs=0.0, pc_relay=0.0)
    branches = {"3 or more users": problem.users.present.sum(axis=0) > 2, "slots": problem.on_slots}
    for name, one, points in (("grid", bare, None), ("inner solver on 81 points", problem, 81)):
        least = np.array([least_equal_time(one.take([row]), points) for row in range(len(rows))])
        gap = excess(extended_oma.equal_time(one, points), least)
        yield Finding(name, rows, gap, unknown=np.isnan(least), branches=branches)


def _mean_cost(problem: Instances, x: tuple[Array, Array], share: Array | float) -> Array:
    return equal_time.turn_cost(problem, 1, x[0], share) + equal_time.turn_cost(problem, 2, x[1], 1 - share)


def _with_best_shares(problem: Instances, x: tuple[Array, Array]) -> Array:
    return golden(partial(_mean_cost, problem, x), np.zeros(x[0].shape), 1.0, 30)[1]


def _freer_optima(problem: Instances) -> dict[str, tuple[oma.Schedule, Array]]:
    """Each of the audit's schedules, and the least relay-path power that a search finds for it."""
    common = equal_time.best_position(problem)
    own = tuple(equal_time.best_position(problem.changed(**{f"gamma{other}": 0.0})) for other in (2, 1))
    grid = np.linspace(0, problem.length, 31)
    near = grid[_with_best_shares(problem, (grid, grid)).argmin(axis=0), np.arange(len(problem))]
    low, high = (np.clip(near + side * grid[1], 0, problem.length) for side in (-1, 1))
    shared = golden(lambda x: _with_best_shares(problem, (x, x)), low, high, 22)[1]
    return {
        "exact position": (oma.exact_position(problem), equal_time.mean_cost(problem, common)),
        "optimized shares": (oma.optimized_shares(problem), shared),
        "a position for each turn": (oma.position_per_slot(problem), _mean_cost(problem, (own[0], own[1]), 0.5)),
        "both": (oma.position_per_slot(problem, optimize_shares=True), _with_best_shares(problem, (own[0], own[1]))),
    }


def freer_turns(cases: SolvedCases) -> Iterator[Finding]:
    """On the paper's topologies at the audit's targets, drawn from one case's own numbers."""
    if not (rows := cases.tier("study")[:1]).size:
        return
    drawn = random_families.paper(np.random.default_rng(cases.bits(10)[rows[0]]), _TOPOLOGIES)
    target = np.resize(10.0 ** np.arange(-1, 4), _TOPOLOGIES)
    problem = drawn.changed(gamma1=target, gamma2=target, gamma_direct=target, eta_bs=0.8, pc_bs=0.3)
    for name, (schedule, least) in _freer_optima(problem).items():
        stated = schedule.p_total - _besides_the_path(problem)
        errors = abs(excess(stated, np.stack([least, _mean_cost(problem, schedule.x, schedule.share)]))).max(axis=0)
        yield Finding(name, rows, errors.max(keepdims=True))


CLAIMS = (
    Claim(
        id="extended-oma",
        statement="Equal-time OMA's power in a sweep is the least, for any number of users, anywhere or on slots.",
        math=r"\Gamma_k^{OMA}=(1+\Gamma_k)^K-1",
        source="Beyond the paper: more users and imperfect hardware",
        check=equal_turns,
        models=("extended",),
        tolerance=TOLERANCES.solver,
        branches=("3 or more users", "slots"),
    ),
    Claim(
        id="freer-oma",
        statement="Each freer OMA of the audit consumes what it states, and no search finds a cheaper schedule.",
        math=r"\min_{\tau,x_1,x_2}\tau P_1(x_1)+(1-\tau)P_2(x_2)",
        source="This suite",
        check=freer_turns,
        tolerance=TOLERANCES.solver,
    ),
)
