"""Our claims about the optimum with more users, imperfect SIC, power-dependent SI and slots."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from closed_form import algorithm, allocation, extended_allocation, extended_position, many_users, optimum
from reference_solvers import grid
from reference_solvers.extended.orders import EVERY_ORDER_UP_TO
from system_model import waveguide
from system_model.columns import LIMITS
from system_model.solutions import FAILED, INFEASIBLE
from system_model.units import Array
from verification.claims.claim import Claim, Finding, against, excusing_slack
from verification.claims.optimum import against_all, is_active
from verification.claims.rigorous import certificate, gap_to_bounds
from verification.claims.solved_cases import SolvedCases
from verification.results.gaps import cost_or_infinity, excess
from verification.results.tolerance import TOLERANCES

SOURCE = "Beyond the paper: more users and imperfect hardware"
_USER_COUNTS = ("1 user", "2 users", "3 users", "4 users", "5 users", "6 to 8 users")
_KINDS = ("imperfect SIC", "power-dependent SI", "slots", "infeasible")
_WINNERS = ("start wins", "end wins", "stationary wins")


def _branches(cases: SolvedCases) -> dict[str, Array]:
    problem = cases.problem
    count = np.minimum(problem.users.present.sum(axis=0), len(_USER_COUNTS))
    kinds = problem.sic_residual > 0, problem.si_ratio > 0, problem.on_slots, cases.answer.status == INFEASIBLE
    found = {name: count == users for users, name in enumerate(_USER_COUNTS, 1)}
    return found | dict(zip(_KINDS, kinds, strict=True))


def global_optimum(cases: SolvedCases) -> Iterator[Finding]:
    winner = np.array([f"{kind} wins" for kind in algorithm.KINDS])[cases.reasons.kind]
    branches = _branches(cases) | {name: (winner == name) & cases.answer.solved for name in _WINNERS}
    branches["the farther slot wins"] = _farther_slot_wins(cases)
    branches |= {f"{limit} active": is_active(cases, limit) for limit in LIMITS}
    return against_all(cases, np.ones(len(cases.problem), bool), branches)


def high_precision(cases: SolvedCases) -> Iterator[Finding]:
    few = cases.problem.users.present.sum(axis=0) <= EVERY_ORDER_UP_TO
    if not (rows := cases.tier("scipy", cases.problem.relay_on & few)).size:
        return
    from verification.proofs import exact, oracle

    problem = cases.problem.take(rows)
    best = np.array([oracle.optimum(problem.row(row)) for row in range(len(rows))])
    branches = {name: reached[rows] for name, reached in _branches(cases).items()}
    yield Finding("oracle", rows, gap_to_bounds(problem, best, best), unknown=np.isnan(best), branches=branches)

    base = problem.base_problem()
    gains = waveguide.one_antenna_gains(base, cases.somewhere[rows])
    floors = base.users.noise / gains
    order = np.argsort(-floors, axis=0)
    streams = zip(
        *(many_users.in_order(values, order).T.tolist() for values in (base.users.gamma, floors)), strict=True
    )
    proved = [exact.extended_cost(base.row(row), *stream) for row, stream in enumerate(streams)]
    stated = extended_allocation.allocate(base, cases.somewhere[rows], gains)[0]
    yield Finding("proved formulas", rows, excess(cost_or_infinity(base, stated), np.array(proved)))


def through_cvxpy(cases: SolvedCases) -> Iterator[Finding]:
    """At the grid's position and in its order."""
    near = cases.reference("grid")
    if (rows := cases.tier("scipy", near.solved & cases.problem.relay_on)).size:
        from reference_solvers.extended.through_cvxpy import allocate_like

        problem, answer = cases.problem.take(rows), cases.answer.take(rows)
        best = allocate_like(problem, near.take(rows))
        found = against("cvxpy", rows, problem, answer, best)
        yield excusing_slack(found, problem, answer, best, lambda eased, _: optimum.solve(eased))


def _farther_slot_wins(cases: SolvedCases) -> Array:
    """Whether the best slot is not the one nearest to where the antenna would be if it could sit anywhere."""
    problem = cases.problem
    anywhere = extended_position.best_position(problem.changed(slots=np.inf))
    apart = abs(waveguide.slot_index(problem, cases.answer.x - anywhere))
    return problem.on_slots & (apart > 0.5) & (apart < 1)


def few_orders(cases: SolvedCases) -> Iterator[Finding]:
    rows = cases.tier("all", cases.problem.relay_on)
    if not rows.size:
        return
    problem = cases.problem.take(rows)
    edges = extended_position.cuts(problem)
    count = problem.users.present.sum(axis=0)
    pieces = (edges[1:] > edges[:-1]).sum(axis=0)
    yield Finding("count", rows, np.maximum(pieces - (count * (count - 1) + 1), 0.0))
    probed = extended_position.parabolas(problem, extended_position.order_at(problem, (edges[1:] + edges[:-1]) / 2))
    x = np.linspace(0, cases.somewhere[rows], 33)
    actual = extended_position.parabolas(problem, extended_position.order_at(problem, x)).value(x)
    least = np.stack([probed.value(at).min(axis=0) for at in x])
    yield Finding("orders along a scan", rows, abs(excess(least, actual)).max(axis=0), branches={"several": pieces > 2})


def blocker(cases: SolvedCases) -> Iterator[Finding]:
    """What is named must block on its own, and a limit is named only where no limit would be feasible."""
    if not (rows := cases.tier("gp", cases.answer.status == INFEASIBLE)).size:
        return
    named = np.array(allocation.BLOCKERS)[cases.reasons.blocker[rows]]
    problem = cases.problem.take(rows)
    kept = {limit: np.where(np.char.find(named, limit) >= 0, problem.column(limit), np.inf) for limit in LIMITS}
    alone = grid.solve_extended(problem.changed(**kept))
    unlimited = grid.solve_extended(problem.base_problem(), points=17)
    wrong = alone.solved | (~unlimited.solved & (named != "sic_residual"))
    unknown = (alone.status == FAILED) | (unlimited.status == FAILED)
    branches = {name: named == name for name in allocation.BLOCKERS[1:]}
    yield Finding("grid", rows, wrong * 1.0, unknown=unknown, branches=branches)


_PROOFS = (
    "direct-power",
    "residual-targets",
    "stream-induction",
    "residual-feasibility",
    "order-exchange",
    "si-loop",
    "loop-limits",
    "demand-monotone",
    "switching-quadratic",
    "many-parabolas",
    "three-candidates",
)
CLAIMS = (
    Claim(
        id="extended-optimum",
        statement="With up to 8 users, imperfect SIC and SI, slots and limits, a few candidates hold the optimum.",
        math=r"\sum_k q_k=\sum_k w_k(Au+B_k),\quad w_k=\frac{T_k\prod_{j<k}(1+T_j)}{1-eR}",
        source=SOURCE,
        check=global_optimum,
        models=("extended",),
        tolerance=TOLERANCES.solver,
        below="inconclusive",
        branches=(*_USER_COUNTS, *_KINDS, *_WINNERS, "the farther slot wins", *(f"{limit} active" for limit in LIMITS)),
        proofs=_PROOFS,
        tied_by="extended-oracle",
        certified_by="extended-certificate",
    ),
    Claim(
        id="extended-oracle",
        statement="Up to 5 users, that optimum equals a 50-digit search of every order, and the proved formulas.",
        math=r"P_{code}=\min_{\pi}\min_x P_{50}(x;\pi)",
        source=SOURCE,
        check=high_precision,
        models=("extended",),
        branches=(*_USER_COUNTS[:-1], *_KINDS),
    ),
    Claim(
        id="extended-cvxpy",
        statement="That optimum equals the geometric program's, written out in CVXPY for every stream and receiver.",
        math=r"P_{code}=P_{CVXPY}",
        source=SOURCE,
        check=through_cvxpy,
        models=("extended",),
        tolerance=TOLERANCES.solver,
        below="inconclusive",
    ),
    Claim(
        id="extended-certificate",
        statement="That optimum lies between bounds that hold for all positions, all orders and all powers.",
        math=r"P_{lower}\le P^\star\le P_{upper}",
        source=SOURCE,
        check=partial(certificate, tier="scipy"),
        models=("extended",),
        branches=("bounded", "infeasible"),
        certified_by="extended-certificate",
    ),
    Claim(
        id="few-orders",
        statement="Of the K! decoding orders, at most K (K - 1) + 1 occur along the waveguide, and none is missed.",
        math=r"|\{\pi(x):0\le x\le L\}|\le K(K-1)+1",
        source=SOURCE,
        check=few_orders,
        models=("extended",),
        branches=("several",),
        proofs=("switching-quadratic", "order-exchange"),
        tied_by="extended-oracle",
    ),
    Claim(
        id="extended-blocker",
        statement="What is named as making a row infeasible, the SIC residual or a limit, does so on its own.",
        math=r"eR\ge 1\quad\mathrm{or}\quad M_{min}>M_{max}",
        source=SOURCE,
        check=blocker,
        models=("extended",),
        branches=allocation.BLOCKERS[1:],
    ),
)
