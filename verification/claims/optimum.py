"""Claims about the global optimum: Theorem 1, and Remarks 3 and 4."""

from collections.abc import Iterator

import numpy as np

from closed_form import algorithm, allocation
from reference_solvers import grid
from system_model import equations
from system_model.columns import LIMITS
from system_model.solutions import FAILED, INFEASIBLE
from system_model.units import Array
from verification.claim import Claim, Finding, against, excusing_slack
from verification.claims.position import switch_counts
from verification.sample import REFERENCE_TIERS, Sample
from verification.tolerance import TOLERANCES


def _against_all(sample: Sample, where: Array, branches: dict[str, Array]) -> Iterator[Finding]:
    for name, tier in REFERENCE_TIERS.items():
        if (rows := sample.tier(tier, where)).size:
            parts = sample.problem.take(rows), sample.answer.take(rows), sample.reference(name).take(rows)
            found = against(name, rows, *parts, {branch: mask[rows] for branch, mask in branches.items()})
            yield excusing_slack(found, *parts, lambda eased, _: algorithm.solve(eased))


def _active(sample: Sample, constraint: str) -> Array:
    return equations.violations(sample.problem, sample.answer)[constraint] > -TOLERANCES.active


def theorem(sample: Sample) -> Iterator[Finding]:
    problem, kind = sample.problem, sample.solved[1].kind
    winners = {f"{name} wins": (kind == i) & problem.relay_on for i, name in enumerate(algorithm.KINDS[:-1])}
    branches = winners | switch_counts(problem) | {"relay off": ~problem.relay_on}
    return _against_all(sample, ~problem.limited & ~problem.ordered_split, branches)


def ordered_split(sample: Sample) -> Iterator[Finding]:
    binds = _active(sample, "ordered_split")
    branches = {
        "split active": binds,
        "split slack": ~binds & sample.answer.solved,
        "at a switching point": _active(sample, "order_by_gain"),
        "with limits": sample.problem.limited,
    }
    return _against_all(sample, sample.problem.ordered_split, branches)


def limits(sample: Sample) -> Iterator[Finding]:
    active = {f"{limit} active": _active(sample, limit) for limit in LIMITS}
    slack = sample.answer.solved & ~np.logical_or.reduce(list(active.values()))
    branches = active | {"limits slack": slack, "infeasible": sample.answer.status == INFEASIBLE}
    return _against_all(sample, sample.problem.limited & ~sample.problem.ordered_split, branches)


def blocking_limit(sample: Sample) -> Iterator[Finding]:
    """The named limits alone must be infeasible. Under Remark 3 what blocks can vary with the position."""
    rows = sample.tier("gp", (sample.answer.status == INFEASIBLE) & ~sample.problem.ordered_split)
    if rows.size:
        named = np.array(allocation.BLOCKERS)[sample.solved[1].blocker[rows]]
        problem = sample.problem.take(rows)
        kept = {limit: np.where(np.char.find(named, limit) >= 0, getattr(problem, limit), np.inf) for limit in LIMITS}
        found = grid.solve(problem.changed(**kept))
        branches = {name: named == name for name in allocation.BLOCKERS[1:]}
        yield Finding("grid", rows, found.solved * 1.0, found.status == FAILED, branches=branches)


CLAIMS = (
    Claim(
        "theorem-1",
        "The cheapest candidate of Algorithm 1 is the global optimum over position, order and powers.",
        r"\min_{x\in\mathcal{C}}P^\star(x)=\min_{0\le x\le L}\min_{(w,s)}P^\star(x;w,s)",
        "Theorem 1",
        theorem,
        TOLERANCES.solver,
        "inconclusive",
        ("start wins", "end wins", "stationary wins", "relay off", *(f"{n} switching points" for n in range(3))),
        (
            *("direct-power", "change-of-variables", "active-constraints", "sic-redundant", "reduced-cost"),
            *("optimal-gain", "order-optimal", "cost-increasing", "switching-quadratic", "derivative"),
            "stationary-quadratic",
        ),
        "certificate",
    ),
    Claim(
        "remark-3",
        "With the split ordered, one more active case and a search over the position give the optimum.",
        r"q_w=\max\{\Gamma_w(q_s+Au+B_w),q_s\}",
        "Remark 3 (the position rule is this suite's)",
        ordered_split,
        TOLERANCES.solver,
        "inconclusive",
        ("split active", "split slack", "at a switching point", "with limits"),
        certified_by="certificate",
    ),
    Claim(
        "remark-4",
        "Under power and gain limits, the same candidates with a projected gain give the optimum.",
        r"\hat u=\min\{u_{max},\max\{u^\star,u_{min}\}\}",
        "Remark 4",
        limits,
        TOLERANCES.solver,
        "inconclusive",
        (*(f"{limit} active" for limit in LIMITS), "limits slack", "infeasible"),
        (
            "reduced-cost",
            "optimal-gain",
            "limit-interval",
            "limit-monotone",
            "order-optimal",
            "stationary-quadratic",
        ),
        "certificate",
    ),
    Claim(
        "remark-4-blocker",
        "The limits named as blocking are infeasible on their own.",
        r"u_{min}>u_{max}",
        "Remark 4",
        blocking_limit,
        branches=allocation.BLOCKERS[1:],
    ),
)
