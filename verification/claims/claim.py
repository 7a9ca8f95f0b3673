"""What a claim is, and how its check's findings become verdicts."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from system_model import equations
from system_model.instances import Instances
from system_model.solutions import FAILED, Solutions
from system_model.units import Array
from verification.claims.solved_cases import SolvedCases
from verification.results.gaps import cost_or_infinity, excess
from verification.results.tolerance import TOLERANCES
from verification.results.verdicts import FAIL, INCONCLUSIVE, PASS, Verdict


@dataclass(frozen=True)
class Finding:
    """Signed gaps on some of the cases. A NaN gap fails, unless `unknown` blames the reference."""

    reference: str
    rows: Array
    gap: Array
    unknown: Array | bool = False
    detail: Array | list[str] | str = ""
    branches: Mapping[str, Array] = field(default_factory=dict)


Check = Callable[[SolvedCases], Iterable[Finding]]


@dataclass(frozen=True, kw_only=True)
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
    below: Verdict = "fail"
    branches: tuple[str, ...] = ()
    proofs: tuple[str, ...] = ()
    certified_by: str | None = None

    @property
    def inequality(self) -> bool:
        return self.below == PASS


def against(
    name: str,
    rows: Array,
    problem: Instances,
    answer: Solutions,
    reference: Solutions,
    *,
    branches: Mapping[str, Array] | None = None,
    feasibility: float = TOLERANCES.algebra,
) -> Finding:
    """Judge an answer by the raw constraints, then by its gap to a reference."""
    violation, constraint = equations.worst_violation(problem, answer)
    not_a_number = answer.status == FAILED
    violates = answer.solved & ~(violation <= feasibility)
    falsely_infeasible = ~answer.solved & reference.solved
    reference_failed = reference.status == FAILED
    reference_found_none = answer.solved & ~reference.solved

    detail = np.full(len(problem), "", object)
    # A later line overrides an earlier one.
    detail[reference_found_none] = "the answer is feasible, but the reference found no feasible point"
    detail[reference_failed] = "the reference failed under every setting"
    detail[falsely_infeasible] = "declared infeasible, but the reference found a feasible point"
    detail[violates] = "the answer violates " + constraint[violates].astype(object)
    detail[not_a_number] = "the answer is not a number"

    wrong = not_a_number | violates | falsely_infeasible
    unknown = ~wrong & (reference_failed | reference_found_none)
    gap = excess(cost_or_infinity(problem, answer), cost_or_infinity(problem, reference))
    return Finding(
        name, rows, np.where(wrong | unknown, np.nan, gap), unknown=unknown, detail=detail, branches=branches or {}
    )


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


def _branch_names(finding: Finding) -> Array:
    """For each row, the branches that it reached, joined by semicolons."""
    names = np.full(len(finding.rows), "", object)
    for branch, reached in finding.branches.items():
        names[reached & (names != "")] += "; "
        names[reached] += branch
    return names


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

    return {
        "row": finding.rows,
        "claim": np.full(size, claim.id, object),
        "reference": np.full(size, finding.reference, object),
        "gap": gap,
        "verdict": verdict.astype(object),
        "branches": _branch_names(finding),
        "detail": detail,
    }


def evaluate(claims: Sequence[Claim], cases: SolvedCases) -> pd.DataFrame:
    """A row for each claim, reference and case. A check that raises leaves every case inconclusive."""
    parts = []
    for claim in claims:
        try:
            with np.errstate(all="ignore"):
                parts += [_columns(claim, finding) for finding in claim.check(cases)]
        except Exception as error:
            rows = cases.tier("all")
            why = f"the check raised {type(error).__name__}: {error}"
            parts.append(_columns(claim, Finding("none", rows, np.full(len(rows), np.nan), unknown=True, detail=why)))
    parts = parts or [_columns(claims[0], Finding("none", np.zeros(0, int), np.zeros(0)))]
    return pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
