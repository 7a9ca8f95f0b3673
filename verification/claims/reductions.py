"""Our claims that relate an extended instance's optimum to that of a simpler or an altered one."""

from collections.abc import Iterator

import numpy as np

from closed_form import optimum
from system_model.columns import MOST_SLOTS, MOST_USERS, USER_PARTS
from system_model.instances import Instances
from system_model.units import Array, Numbers
from verification.claims.claim import Claim, Finding
from verification.claims.extended import SOURCE
from verification.claims.solved_cases import SolvedCases
from verification.results.gaps import cost_or_infinity, excess


def _compared(name: str, cases: SolvedCases, rows: Array, altered: Instances, **branches: Array) -> Iterator[Finding]:
    """The altered rows' optimum, by the general formulas, over the cases' own."""
    if rows.size:
        own = cost_or_infinity(cases.problem.take(rows), cases.answer.take(rows))
        gap = excess(cost_or_infinity(altered, optimum.one_antenna(altered)[0]), own)
        yield Finding(name, rows, gap, branches={branch: reached[rows] for branch, reached in branches.items()})


def zero_residuals(cases: SolvedCases) -> Iterator[Finding]:
    rows = cases.tier("gp", ~cases.problem.ordered_split)
    ideal = cases.problem.take(rows).changed(sic_residual=0.0, si_ratio=0.0)
    return _compared("Algorithm 1", cases, rows, ideal, limits=cases.problem.limited)


def further_columns(cases: SolvedCases) -> Iterator[Finding]:
    """Each extension alone, added to one of the paper's rows, must reach the general formulas."""
    if not (rows := cases.tier("study", cases.problem.relay_on)[:1]).size:
        return
    row = cases.base.take(rows)
    changes: list[dict[str, Numbers]] = [{f"x{user}": row.x1, f"y{user}": row.y2} for user in range(3, MOST_USERS + 1)]
    changes += [{"x2": np.nan}, {"sic_residual": 0.5 / (1 + row.gamma1 * row.gamma2)}, {"si_ratio": 1e-9}, {"slots": 2}]
    varied = Instances.join([row.changed(**change) for change in changes])
    costs = [cost_or_infinity(varied, answer) for answer in (optimum.solve(varied), optimum.one_antenna(varied)[0])]
    yield Finding("the general formulas", rows, abs(excess(*costs)).max(keepdims=True))


def zero_target_user(cases: SolvedCases) -> Iterator[Finding]:
    """The silent user is a copy of user 1 at another distance, so it may be the best or the worst."""
    problem = cases.problem
    user = min(problem.last_user + 1, MOST_USERS)
    rows = cases.tier("all", np.isnan(problem.column(f"x{user}")))
    noisier = 10 ** (cases.bits(6) / 2.0**62 - 2)
    silent = {"x": cases.somewhere, "y": problem.y1, "noise": problem.noise1 * noisier, "gamma": np.zeros(len(problem))}
    larger = problem.changed(**{f"{part}{user}": values for part, values in silent.items()})
    return _compared("one more user", cases, rows, larger.take(rows))


def nested_slots(cases: SolvedCases) -> Iterator[Finding]:
    rows = cases.tier("all", cases.problem.on_slots)
    problem = cases.problem.take(rows)
    finer = (problem.slots - 1) * (2 + cases.bits(7)[rows] % 3) + 1
    yield from _compared("finer slots", cases, rows, problem.changed(slots=np.where(finer > MOST_SLOTS, np.inf, finer)))
    yield from _compared("anywhere", cases, rows, problem.changed(slots=np.inf))


def relabel_users(cases: SolvedCases) -> Iterator[Finding]:
    problem = cases.problem
    present = problem.users.present
    keys = np.stack([cases.bits(8 + user) / 2.0**64 for user in range(len(present))])
    shuffled = np.argsort(np.where(present, keys, np.inf), axis=0)
    columns: dict[str, Array] = {}
    for part in USER_PARTS:
        values = np.stack([problem.column(f"{part}{user + 1}") for user in range(len(present))])
        columns |= {f"{part}{user}": row for user, row in enumerate(np.take_along_axis(values, shuffled, axis=0), 1)}
    return _compared("relabelled copy", cases, cases.tier("all"), problem.changed(**columns))


CLAIMS = (
    Claim(
        id="zero-residuals",
        statement="With two users and zero residuals, the general formulas give Algorithm 1's optimum.",
        math=r"e=\rho=0,\ K=2\Rightarrow P^\star=P^\star_{paper}",
        source=SOURCE,
        check=zero_residuals,
        branches=("limits",),
    ),
    Claim(
        id="further-columns",
        statement="A row with any one extension is solved by the general formulas, and not as the paper's problem.",
        math=r"P_{solve}=P_{general}",
        source=SOURCE,
        check=further_columns,
    ),
    Claim(
        id="zero-target-user",
        statement="A further user with a zero target changes nothing.",
        math=r"\Gamma_{K+1}=0\Rightarrow P^\star_{K+1}=P^\star_K",
        source=SOURCE,
        check=zero_target_user,
        models=("extended",),
    ),
    Claim(
        id="nested-slots",
        statement="More slots never cost more, if they include the old ones.",
        math=r"S\subset S'\Rightarrow P^\star(S')\le P^\star(S)",
        source=SOURCE,
        check=nested_slots,
        models=("extended",),
        below="pass",
    ),
    Claim(
        id="relabel-users",
        statement="Numbering the users otherwise leaves the optimum unchanged.",
        math=r"P^\star(U_{\pi(1)},\ldots,U_{\pi(K)})=P^\star(U_1,\ldots,U_K)",
        source=SOURCE,
        check=relabel_users,
        models=("extended",),
    ),
)
