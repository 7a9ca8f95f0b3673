"""The verdict on each answer, and for a failure, its kind."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from reference_solvers import answers, grid, inner
from system_model import equations
from system_model.instances import Instances, Rows
from system_model.solutions import FAILED, INFEASIBLE, VALUES, Solutions
from system_model.units import Array
from verification.check.replies import NOT_RUN, Troubles
from verification.results.gaps import cost_or_infinity, excess
from verification.results.verdicts import FAIL, INCONCLUSIVE, PASS

VIOLATED = "violated constraint"
POSITION = "suboptimal position"
ALLOCATION = "suboptimal allocation"
ORDER = "wrong order"
TOTAL, FEASIBILITY, UNSURE = "misreported total", "wrong feasibility verdict", "no reference"
_ROUNDING = "; rounding to {} significant digits can explain this, so write the file with 17 (%.17g)"


@dataclass(frozen=True)
class Judgements(Rows):
    """`kind` is empty for a pass. `error` is the size of what is wrong, where it has one."""

    verdict: Array
    kind: Array
    detail: Array
    gap: Array
    error: Array


def _blame(problem: Instances, answer: Solutions, best: Array) -> Array:
    """Split the excess into three factors, by putting right the allocation, then the order, then the position."""
    x = np.clip(answer.x, 0, problem.length)
    own, other = (
        cost_or_infinity(problem, inner.allocate(problem, x, user))
        for user in (answer.strong_user, 3 - answer.strong_user)
    )
    cost = equations.cost(problem, answer)
    own = np.fmin(own, cost)
    either = np.fmin(own, other)
    factors = np.stack([cost / own, own / either, either / best])
    return np.array([ALLOCATION, ORDER, POSITION])[np.nan_to_num(factors).argmax(axis=0)]


def _bracket(problem: Instances, rows: Array, slack: Array | float, start: Array) -> Array:
    """`start`, with the optimum of the loosened problem in the given rows."""
    bound = start.copy()
    if rows.any():
        part = problem.loosened(slack).take(rows)
        bound[rows] = cost_or_infinity(part, grid.solve(part))
    return bound


@np.errstate(all="ignore")
def judge(problem: Instances, answer: Solutions, troubles: Troubles, best: Solutions, tolerance: float) -> Judgements:
    """Substitute into the raw constraints, then compare with the reference optimum `best`."""
    cost = cost_or_infinity(problem, answer)
    optimum = cost_or_infinity(problem, best)
    gap = excess(cost, optimum)
    (violation, constraint) = equations.worst_violation(problem, answer)
    violated = answer.solved & ~(violation <= tolerance)
    total = excess(answer.p_total, equations.total_power(problem, answer.p_feed, answer.p_direct, answer.beta))
    needed = answers.least_direct_power(problem)
    direct = np.where(answer.p_direct == needed, 0.0, (answer.p_direct - needed) / np.where(needed > 0, needed, cost))

    # Near a limit the optimum is sensitive. An answer may lean on its tolerated violation, or on the BS limit's
    # last digits, and "infeasible" may be true of a problem within the tolerance.
    declined = answer.status == INFEASIBLE
    slack = np.where(declined, -tolerance, -(2.0**-50))
    highest = _bracket(problem, problem.limited & (gap > tolerance) & ~violated, slack, optimum)
    lowest = _bracket(problem, (gap < -tolerance) & ~violated, 2 * np.fmax(violation, 1e-13), optimum)
    costly = answer.solved & (excess(cost, highest) > tolerance)
    unreferenced = (best.status == FAILED) | np.isnan(highest) | (answer.solved & (gap > tolerance) & np.isinf(highest))
    blamed = np.full(len(problem), "", object)
    if (rows := np.flatnonzero(costly & ~violated)).size:
        blamed[rows] = _blame(problem.take(rows), answer.take(rows), optimum[rows])

    # The first rule that applies decides: (where, verdict, kind, size of the error, wording).
    rules: list[tuple[Array, str, Any, Any, str]] = [
        (troubles.kind == NOT_RUN, INCONCLUSIVE, troubles.kind, np.nan, "{trouble}"),
        (troubles.kind != "", FAIL, troubles.kind, np.nan, "{trouble}"),
        (
            violated & (best.status == INFEASIBLE),
            FAIL,
            FEASIBILITY,
            np.nan,
            "declared optimal, but nothing is feasible",
        ),
        (
            violated,
            FAIL,
            f"{VIOLATED}: " + constraint.astype(object),
            violation,
            "{constraint} is broken by a relative {error:.2g}",
        ),
        (
            declined & (highest < np.inf),
            FAIL,
            FEASIBILITY,
            np.nan,
            "declared infeasible, but {optimum:.9g} W is feasible",
        ),
        (
            costly,
            FAIL,
            blamed,
            gap,
            "relay-path power {cost:.9g} W against an optimum of {optimum:.9g} W, a gap of {error:.2g}",
        ),
        (
            direct > tolerance,
            FAIL,
            ALLOCATION,
            direct,
            "p_direct exceeds what the direct user needs by a relative {error:.2g}",
        ),
        (
            answer.solved & ~(abs(total) <= tolerance),
            FAIL,
            TOTAL,
            abs(total),
            "p_total is off the consumed power by a relative {error:.2g}",
        ),
        (unreferenced, INCONCLUSIVE, UNSURE, np.nan, "the references failed or disagreed here"),
        (
            ~(excess(cost, lowest) >= -tolerance),
            INCONCLUSIVE,
            UNSURE,
            np.nan,
            "within tolerance, and cheaper than the references",
        ),
    ]
    verdicts, kinds, details = (np.full(len(problem), start, object) for start in (PASS, "", ""))
    found = Judgements(verdicts, kinds, details, gap, np.full(len(problem), np.nan))
    facts = {
        "trouble": troubles.detail,
        "constraint": constraint,
        "cost": cost,
        "optimum": optimum,
        "error": found.error,
    }
    for where, verdict, kind, error, wording in rules:
        rows = np.flatnonzero(where & (found.verdict == PASS))
        found.verdict[rows] = verdict
        found.kind[rows], found.error[rows] = (np.broadcast_to(value, len(problem))[rows] for value in (kind, error))
        found.detail[rows] = [wording.format(**{name: v[row] for name, v in facts.items()}) for row in rows]
    found.gap[~np.isfinite(gap)] = np.nan
    return found


def significant_digits(answer: Solutions) -> int | None:
    """The digits that every reported power fits in, if they are few enough to matter."""
    values = np.concatenate([getattr(answer, name)[answer.solved] for name in VALUES[2:]]).tolist()
    return next((n for n in range(2, 10) if values and all(float(f"{v:.{n}g}") == v for v in values)), None)


def note_rounding(found: Judgements, answer: Solutions) -> int | None:
    """Say so on each failure that the answers' few digits can explain; return the digits if there is one."""
    if (digits := significant_digits(answer)) is None:
        return None
    # Half a unit in the last place, on each of the five factors in a SINR.
    explained = (found.verdict == FAIL) & (found.error <= 2.5 * 10.0 ** (1 - digits))
    found.detail[explained] += _ROUNDING.format(digits)
    return digits if explained.any() else None
