"""Claims that hold `system_model`, which the closed form and the references both read, to a second statement of it."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from closed_form import optimum
from reference_solvers.registry import Tier
from system_model import equations, units
from system_model.instances import Instances
from system_model.solutions import INFEASIBLE, Solutions
from verification.cases.spoilt_designs import spoilt
from verification.claims.claim import Claim, Finding
from verification.claims.solved_cases import SolvedCases
from verification.results.gaps import excess

# A design of wrong form has no SINRs to compare, and only has to be refused.
_WRONG_FORM = ({"ranks": 1.0}, {"strong_user": 1.0}, {"non_negative": 1.0}, {"stability": 1.0})


def _disagreements(problem: Instances, answer: Solutions) -> Iterator[tuple[float, str]]:
    """For each row, the largest difference between the two statements, and where it is."""
    import mpmath

    from verification.proofs import raw_model

    broken = {name: np.clip(size, 0, 1) for name, size in equations.violations(problem, answer).items()}
    worst = np.clip(equations.worst_violation(problem, answer)[0], 0, 1)
    powers = (
        equations.cost(problem, answer),
        equations.total_power(problem, answer.p_feed, answer.p_direct, answer.beta),
    )
    for row in range(len(problem)):
        with mpmath.workdps(raw_model.DIGITS):
            raw = raw_model.Problem.of(problem.row(row))
            design = raw_model.Design.of(raw, {name: values[row] for name, values in answer.columns().items()})
            expected = raw_model.violations(raw, design)
            errors = {"the worst violation": worst[row] - max(expected.values(), default=0.0)}
            if expected not in _WRONG_FORM:
                errors |= {name: sizes[row] - expected.get(name, 0.0) for name, sizes in broken.items()}
                errors["p_path"] = float(powers[0][row] / raw_model.path_power(raw, design) - 1)
                errors["p_total"] = float(powers[1][row] / raw_model.total_power(raw, design) - 1)
        yield max((np.nan_to_num(abs(error), nan=np.inf), name) for name, error in errors.items())


def raw_equations(cases: SolvedCases, tier: Tier) -> Iterator[Finding]:
    if not (rows := cases.tier(tier, cases.answer.solved & cases.problem.relay_on)).size:
        return
    variants = spoilt(cases.problem.take(rows), cases.answer.take(rows))
    by_row = zip(*(_disagreements(problem, answer) for problem, answer in variants), strict=True)
    sizes, places = zip(*map(max, by_row), strict=True)
    detail = np.where(np.array(sizes) > 1e-12, np.char.add("differs most in ", places), "")
    yield Finding("50 digits", rows, np.array(sizes), detail=detail)


def consumed_power(cases: SolvedCases) -> Iterator[Finding]:
    rows = cases.tier("all", (cases.answer.status != INFEASIBLE) & ~np.isnan(cases.answer.x))
    problem, answer = cases.problem.take(rows), cases.answer.take(rows)
    consumed = equations.total_power(problem, answer.p_feed, answer.p_direct, answer.beta)
    yield Finding("raw power", rows, excess(answer.p_total, consumed))
    # Circuit power and the direct user can dwarf an error on the relay path.
    bare = cases.base.changed(pc_bs=0.0, pc_relay=0.0, gamma_direct=0.0)
    alone = optimum.one_antenna(bare)[0]
    rows = cases.tier("all", alone.status != INFEASIBLE)
    yield Finding("raw relay-path power", rows, excess(alone.p_total, equations.cost(bare, alone))[rows])


def constants(cases: SolvedCases) -> Iterator[Finding]:
    if not (rows := cases.tier("study")).size:
        return
    import mpmath

    from verification.proofs import raw_model

    places = {f"{part}{user}": 1.0 for part in "xy" for user in range(1, 9)}
    plain = Instances.of(**places)
    with mpmath.workdps(raw_model.DIGITS):
        stated = raw_model.Problem.of(places).p
        errors = [excess(plain.column(name) * 1.0, np.array([float(value)])) for name, value in stated.items()]
    errors.append(np.array([float(plain.rows() != [plain.row(0)])]))
    yield Finding("Table I", rows, np.full(len(rows), np.abs(errors).max()))

    value = cases.bits(9)[rows] / 2.0**60
    undone = [
        10 * np.log10(units.from_db(value)),
        10 * np.log10(1000 * units.from_dbm(value)),
        -10 * np.log10(np.exp(-units.attenuation_from_db(value))),
        np.log2(1 + units.target_from_rate(value)),
    ]
    yield Finding("units", rows, abs(np.array(undone) - value).max(axis=0))


CLAIMS = (
    Claim(
        id="raw-equations",
        statement="The model's powers and constraints equal a second statement of them, on right and spoilt designs.",
        math=r"v_{code}=v_{50}",
        source="This suite",
        check=partial(raw_equations, tier="deep"),
    ),
    Claim(
        id="extended-equations",
        statement="The same holds with more users, imperfect hardware, slots and several antennas.",
        math=r"v_{code}=v_{50}",
        source="This suite",
        check=partial(raw_equations, tier="scipy"),
        models=("extended", "antennas"),
    ),
    Claim(
        id="constants",
        statement="The columns' defaults are Table I, and each unit converts as defined.",
        math=r"\sigma^2=N_0BF",
        source="This suite",
        check=constants,
    ),
    Claim(
        id="extended-total",
        statement="Beyond the paper's model too, the stated total is the power that the answer consumes.",
        math=r"P_{tot}=(P_r+P_d)/\eta_B+P_R^{out}/\eta_R+P_{c,B}+P_{c,R}",
        source="Beyond the paper: more users and imperfect hardware",
        check=consumed_power,
        models=("extended", "antennas"),
    ),
)
