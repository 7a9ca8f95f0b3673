"""Claims that tie the code to the proofs, and to certified bounds."""

from collections.abc import Iterator

import numpy as np

from closed_form import algorithm, allocation, direct, oma, position
from system_model import equations
from verification.certificates.outcome import certified
from verification.claim import Claim, Finding
from verification.claims.position import local_scale
from verification.gaps import cost_or_infinity, excess
from verification.results import PASS
from verification.sample import Sample


def proved_formulas(sample: Sample) -> Iterator[Finding]:
    rows = sample.tier("deep", sample.problem.relay_on)
    if not rows.size:
        return
    from verification.proofs import exact

    problem, x = sample.base.take(rows), sample.somewhere[rows]
    cases, user = [problem.row(index) for index in range(len(rows))], position.strong_user_at(problem, x)
    best = equations.cost(problem, algorithm.solve(problem))
    yield Finding("Theorem 1", rows, excess(best, np.array([exact.optimum(case) for case in cases])))

    answer = allocation.allocate(problem, x, user)[0]
    points = [exact.allocation(*arguments) for arguments in zip(cases, x, user, strict=True)]
    errors = [excess(getattr(answer, name), np.array([point[name] for point in points])) for name in points[0]]
    yield Finding("Proposition 1", rows, np.abs(errors).max(axis=0))

    bare = problem.changed(gamma_direct=0.0, pc_bs=0.0, pc_relay=0.0)
    noise = allocation.weighted_noise(bare, user, allocation.user_noises(bare, x))
    demand, output = (
        allocation.noma_demand(bare, noise),
        2 * equations.relay_output(bare, answer.p_feed, answer.beta),
    )
    stated = allocation.amplification_range(
        bare.changed(p_bs_max=demand.slope + answer.p_feed, p_relay_max=output), demand
    )
    ranges = [exact.gain_range(*arguments) for arguments in zip(cases, x, user, answer.p_feed, output, strict=True)]
    yield Finding("Remark 4", rows, abs(excess(np.array(stated), np.array(ranges).T)).max(axis=0))

    slope = np.where(user == 1, *(position.cost_derivative(problem, x, strong) for strong in (1, 2)))
    error = slope - np.array([exact.derivative(*arguments) for arguments in zip(cases, x, user, strict=True)])
    yield Finding("derivative", rows, error * local_scale(problem, x) / equations.cost(problem, answer))

    switches = zip(cases, position.switching_points(problem).T, strict=True)
    residuals = [[exact.switching_residual(case, at) for at in found[~np.isnan(found)]] for case, found in switches]
    yield Finding("switching points", rows, np.array([max(found, default=0.0) for found in residuals]))

    sent = direct.allocate(problem, np.stack([*equations.channel_gains(problem, x), problem.gain_direct])).powers
    needed = [exact.direct_group_power(*arguments) for arguments in zip(cases, x, user, strict=True)]
    yield Finding("direct transmission", rows, excess(sent[0] + sent[1], np.array(needed)))

    schedule = oma.equal_time(bare)
    slots = [exact.oma_cost(*arguments) for arguments in zip(cases, schedule.x[0], strict=True)]
    yield Finding("OMA", rows, excess(schedule.p_total, np.array(slots)))


def certificate(sample: Sample) -> Iterator[Finding]:
    if not (rows := sample.tier("deep")).size:
        return
    problem, outcomes = sample.problem.take(rows), []
    for index, row in enumerate(rows):
        text, outcome = certified("", problem.take([index]))
        outcomes.append(outcome)
        if text is not None:
            sample.certificates[int(row)] = text
    lower, upper = np.array([(outcome.lower_bound, outcome.upper_bound) for outcome in outcomes]).T
    # The closed form rounds P_d, which shows when the direct user takes nearly all of the BS limit.
    # So it is judged at that limit plus and minus four units in the last place.
    eased, tightened = (problem.changed(p_bs_max=problem.p_bs_max * (1 + sign * 2.0**-50)) for sign in (1, -1))
    least, most = (cost_or_infinity(variant, algorithm.solve(variant)) for variant in (eased, tightened))
    gap = np.maximum(excess(least, upper), 0) + np.minimum(excess(most, lower), 0)
    unknown = np.array([outcome.verdict != PASS for outcome in outcomes])
    branches = {"bounded": np.isfinite(upper), "infeasible": np.isinf(upper)}
    yield Finding("certified bounds", rows, gap, unknown, [outcome.detail for outcome in outcomes], branches)


CLAIMS = (
    Claim(
        "proved-formulas",
        "The code computes the formulas that the proofs are about, here evaluated to 120 digits.",
        r"P_{code}=P_{formula}",
        "This suite",
        proved_formulas,
    ),
    Claim(
        "certificate",
        "The closed form's power lies between bounds that hold for all positions, both orders and all powers.",
        r"P_{lower}\le P^\star\le P_{upper}",
        "Theorem 1, Remarks 3 and 4",
        certificate,
        branches=("bounded", "infeasible"),
        certified_by="certificate",
    ),
)
