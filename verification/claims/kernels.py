"""Claims that hold each faster implementation to the general or the readable one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from closed_form import algorithm, fused
from reference_solvers import answers, inner
from reference_solvers.extended import inner as extended_inner
from system_model import equations, waveguide
from verification.claims.claim import Claim, Finding
from verification.claims.solved_cases import SolvedCases
from verification.results.gaps import cost_or_infinity, excess


def two_user_kernel(cases: SolvedCases) -> Iterator[Finding]:
    """In a random order at a random position, where the SIC constraint may be the one that binds."""
    if not (rows := cases.tier("gp", cases.problem.relay_on)).size:
        return
    problem = cases.base.take(rows)
    general = problem.changed(sic_residual=0.0)
    x = cases.somewhere[rows]
    user = np.where(cases.bits(2)[rows] > 2**63, 2, 1)
    answer = inner.allocate(problem, x, user)
    found = extended_inner.allocate(
        general, x[None], waveguide.one_antenna_gains(general, x), np.stack([2 - user, user - 1])
    )
    yield Finding("inner solver", rows, excess(cost_or_infinity(problem, answer), cost_or_infinity(general, found)))
    short = replace(answer, p_feed=0.9 * answer.p_feed)
    special, stated = (equations.violations(one, short) for one in (problem, general))
    errors = [np.maximum(special[name], -1) - stated[name] for name in ("weak_sinr", "sic_sinr", "strong_sinr")]
    yield Finding("raw equations", rows, np.abs(errors).max(axis=0))


def compiled_paths(cases: SolvedCases) -> Iterator[Finding]:
    if (rows := cases.tier("gp", cases.problem.relay_on & ~cases.problem.ordered_split)).size:
        problem = cases.problem.take(rows)
        x = cases.somewhere[rows]
        merits = inner.two_user_merit(problem, 1)(np.arange(len(rows)), x), inner.merit(problem, x, 1, plain=True)
        costs = [np.where(merit > 0, np.inf, np.exp(merit + answers.OFFSET)) for merit in merits]
        yield Finding("inner solver", rows, excess(*costs))
    if (rows := cases.tier("all", ~cases.problem.limited & ~cases.problem.ordered_split)).size:
        problem = cases.problem.take(rows)
        compiled = fused.solve_with_reasons(problem, algorithm.solve_with_reasons)[0]
        errors = [excess(values, cases.answer.column(name)[rows]) for name, values in compiled.columns().items()]
        yield Finding("Algorithm 1", rows, np.abs(errors).max(axis=0))
    if (rows := cases.tier("scipy")).size:
        problem = cases.problem.take(rows)
        compiled, reasons = fused.solve_with_reasons(problem, algorithm.solve_with_reasons)
        gap = excess(cost_or_infinity(problem, compiled), cost_or_infinity(problem, cases.answer.take(rows)))
        alike = (reasons.blocker == cases.reasons.blocker[rows]) & (reasons.kind == cases.reasons.kind[rows])
        yield Finding("the same under the remarks, with its labels", rows, np.where(alike, gap, 1.0))


CLAIMS = (
    Claim(
        id="two-user-kernel",
        statement="The two-user equations and inner solver agree with those for any number of users.",
        math=r"\gamma_{k\to i}^{(2)}=\gamma_{k\to i}^{(K)}",
        source="This suite",
        check=two_user_kernel,
    ),
    Claim(
        id="compiled-paths",
        statement="The compiled inner search and the compiled Algorithm 1 agree with the readable ones.",
        math=r"P_{compiled}=P_{readable}",
        source="This suite",
        check=compiled_paths,
    ),
)
