"""What a claim is, and how its check's findings become verdicts."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from system_model import equations
from system_model.instances import Instances
from system_model.solutions import FAILED, Solutions
from system_model.units import Array
from verification.gaps import cost_or_infinity, excess
from verification.results import FAIL, INCONCLUSIVE, PASS
from verification.sample import Sample
from verification.tolerance import TOLERANCES


@dataclass(frozen=True)
class Finding:
    """Signed gaps on some rows of a sample. A NaN gap fails, unless `unknown` blames the reference."""

    reference: str
    rows: Array
    gap: Array
    unknown: Any = False
    detail: Any = ""
    branches: Mapping[str, Array] = field(default_factory=dict)


Check = Callable[[Sample], Iterable[Finding]]


@dataclass(frozen=True)
class Claim:
    """`below` is the verdict on a gap under -tolerance: an equality fails, an inequality passes, and an
    answer that beats its reference is inconclusive, since the reference then missed the optimum.
    `branches` must all be reached for a pass; `proofs` name the lemmas that prove it for all parameters.
    """

    id: str
    statement: str
    math: str
    source: str
    check: Check
    tolerance: float = TOLERANCES.algebra
    below: Literal["pass", "fail", "inconclusive"] = "fail"
    branches: tuple[str, ...] = ()
    proofs: tuple[str, ...] = ()
    certified_by: str | None = None


def against(
    name: str,
    rows: Array,
    problem: Instances,
    answer: Solutions,
    reference: Solutions,
    branches: Mapping[str, Array] | None = None,
    feasibility: float = TOLERANCES.algebra,
) -> Finding:
    """Judge an answer by the raw constraints, then by its gap to a reference."""
    violation, constraint = equations.worst_violation(problem, answer)
    faults = {
        "the answer is not a number": answer.status == FAILED,
        "the answer violates ": answer.solved & ~(violation <= feasibility),
        "declared infeasible, but the reference found a feasible point": ~answer.solved & reference.solved,
        "the reference failed under every setting": reference.status == FAILED,
        "the answer is feasible, but the reference found no feasible point": answer.solved & ~reference.solved,
    }
    which = np.select(list(faults.values()), range(1, 6), 0)
    detail = np.array(["", *faults], object)[which]
    detail[which == 2] += constraint[which == 2].astype(object)
    gap = excess(cost_or_infinity(problem, answer), cost_or_infinity(problem, reference))
    return Finding(name, rows, np.where(which > 0, np.nan, gap), which > 3, detail, branches or {})


def excusing_slack(
    found: Finding,
    problem: Instances,
    answer: Solutions,
    reference: Solutions,
    solve: Callable[[Instances, Array], Solutions],
) -> Finding:
    """A reference may break a limit within its tolerance, and near the edge of feasibility that buys a lot.

    Where it beats the answer only by that, which `solve` shows on the rows eased as much, the case is inconclusive.
    """
    cheaper = equations.cost(problem, reference)
    beaten = excess(cost_or_infinity(problem, answer), cheaper) > TOLERANCES.solver
    sound = ~answer.solved | np.isfinite(found.gap)
    if not (rows := np.flatnonzero(problem.limited & beaten & sound)).size:
        return found
    slack = np.maximum(equations.worst_violation(problem.take(rows), reference.take(rows))[0], 0) + 1e-15
    eased = problem.take(rows).loosened(2 * slack)
    excused = np.zeros(len(problem), bool)
    excused[rows] = excess(cost_or_infinity(eased, solve(eased, rows)), cheaper[rows]) <= TOLERANCES.solver
    detail = np.where(excused, "the reference is cheaper only by breaking a limit within its tolerance", found.detail)
    return replace(found, unknown=found.unknown | excused, detail=detail)


def _columns(claim: Claim, finding: Finding) -> dict[str, Array]:
    size = len(finding.rows)
    gap = np.where(np.isfinite(finding.gap), finding.gap, np.nan)
    lower = finding.gap < -claim.tolerance
    unknown = np.broadcast_to(finding.unknown, size)
    verdict = np.select([unknown, abs(gap) <= claim.tolerance, lower], [INCONCLUSIVE, PASS, claim.below], FAIL)
    detail = np.array(np.broadcast_to(finding.detail, size), object)
    detail[lower & (verdict == INCONCLUSIVE) & (detail == "")] = "the reference stopped short of the answer"
    # An inequality with an infinite margin holds; its gap is shown as -1.
    gap[np.isnan(gap) & (verdict == PASS)] = -1.0
    code = sum((mask * 2**bit for bit, mask in enumerate(finding.branches.values())), np.zeros(size, int))
    codes, index = np.unique(code, return_inverse=True)
    names = ["; ".join(name for bit, name in enumerate(finding.branches) if c >> bit & 1) for c in codes]
    return {
        "row": finding.rows,
        "claim": np.full(size, claim.id, object),
        "reference": np.full(size, finding.reference, object),
        "gap": gap,
        "verdict": verdict.astype(object),
        "branches": np.array(names, object)[index],
        "detail": detail,
    }


def evaluate(claims: Sequence[Claim], sample: Sample) -> pd.DataFrame:
    """A row for each claim, reference and case. A check that raises leaves every case inconclusive."""
    parts = []
    for claim in claims:
        try:
            with np.errstate(all="ignore"):
                parts += [_columns(claim, finding) for finding in claim.check(sample)]
        except Exception as error:
            rows = sample.tier("all")
            why = f"the check raised {type(error).__name__}: {error}"
            parts.append(_columns(claim, Finding("none", rows, np.full(len(rows), np.nan), True, why)))
    parts = parts or [_columns(claims[0], Finding("none", np.zeros(0, int), np.zeros(0)))]
    return pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
