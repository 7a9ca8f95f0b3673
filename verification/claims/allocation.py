"""Claims about a fixed position: the direct user, Proposition 1, SIC and the decoding order."""

from collections.abc import Iterator

import numpy as np

from closed_form import allocation, position
from reference_solvers import answers, gp, inner
from system_model import equations
from system_model.instances import Instances
from system_model.solutions import INFEASIBLE, Solutions
from system_model.units import Array
from verification.claim import Claim, Finding, against, excusing_slack
from verification.gaps import excess
from verification.sample import Sample
from verification.tolerance import TOLERANCES


def _allocations(sample: Sample, tier: str = "all") -> Iterator[tuple[str, Array, Instances, Solutions]]:
    """Proposition 1's answer to the base problem at a random position, and at the optimal one."""
    for place, x in (("random position", sample.somewhere), ("optimum", sample.answer.x)):
        rows = sample.tier(tier, sample.problem.relay_on & ~np.isnan(x))
        problem = sample.base.take(rows)
        yield (
            place,
            rows,
            problem,
            allocation.allocate(problem, x[rows], position.strong_user_at(problem, x[rows]))[0],
        )


def _answered(sample: Sample) -> tuple[Array, Instances, Solutions]:
    rows = sample.tier("all", sample.answer.status != INFEASIBLE)
    return rows, sample.problem.take(rows), sample.answer.take(rows)


def direct_power(sample: Sample) -> Iterator[Finding]:
    rows, problem, answer = _answered(sample)
    yield Finding("raw SNR", rows, excess(equations.direct_snr(problem, answer.p_direct), problem.gamma_direct))


def total_power(sample: Sample) -> Iterator[Finding]:
    rows, problem, answer = _answered(sample)
    consumed = equations.total_power(problem, answer.p_feed, answer.p_direct, answer.beta)
    yield Finding("raw power", rows, excess(answer.p_total, consumed))
    # Circuit power and the direct user can dwarf an error on the relay path.
    bare = sample.base.changed(pc_bs=0.0, pc_relay=0.0, gamma_direct=0.0)
    alone = allocation.allocate(bare, sample.somewhere, position.strong_user_at(bare, sample.somewhere))[0]
    yield Finding("raw relay-path power", sample.tier("all"), excess(alone.p_total, equations.cost(bare, alone)))


def feasible(sample: Sample) -> Iterator[Finding]:
    for place, rows, problem, answer in _allocations(sample):
        violation, name = equations.worst_violation(problem, answer)
        yield Finding(f"raw constraints, {place}", rows, violation, detail=np.where(violation <= 1e-12, "", name))


def active(sample: Sample) -> Iterator[Finding]:
    for place, rows, problem, answer in _allocations(sample):
        sinrs = equations.noma_sinrs(problem, answer)
        targets = equations.weak_and_strong(answer.strong_user, problem.gamma1, problem.gamma2)
        weak, strong = excess(sinrs["weak_sinr"], targets[0]), excess(sinrs["strong_sinr"], targets[1])
        yield Finding(f"raw SINRs, {place}", rows, np.where(abs(weak) > abs(strong), weak, strong + 0 * weak))


def optimal(sample: Sample) -> Iterator[Finding]:
    for place, rows, problem, answer in _allocations(sample, "gp"):
        orders = {f"user {user} strong": answer.strong_user == user for user in (1, 2)}
        yield against(f"gp, {place}", rows, problem, answer, gp.allocate(problem, answer.x, answer.strong_user), orders)


def sic_redundant(sample: Sample) -> Iterator[Finding]:
    for place, rows, problem, answer in _allocations(sample):
        sinrs = equations.noma_sinrs(problem, answer)
        yield Finding(f"raw SINRs, {place}", rows, excess(sinrs["weak_sinr"], sinrs["sic_sinr"]))


def order_optimal(sample: Sample) -> Iterator[Finding]:
    _, rows, problem, answer = next(_allocations(sample))
    yield against("inner solver", rows, problem, answer, inner.allocate(problem, answer.x, 3 - answer.strong_user))


def inner_solver(sample: Sample) -> Iterator[Finding]:
    rows = sample.tier("gp", sample.problem.relay_on)
    problem, x, user = sample.problem.take(rows), sample.somewhere[rows], 1 + (sample.bits(2)[rows] > 2**63)
    found, reference = inner.allocate(problem, x, user), gp.allocate(problem, x, user)
    judged = against("gp", rows, problem, found, reference, feasibility=answers.FEASIBILITY)
    yield excusing_slack(judged, problem, found, reference, lambda eased, at: inner.allocate(eased, x[at], user[at]))


CLAIMS = (
    Claim(
        "direct-power",
        "The direct user gets exactly the power that meets its target.",
        r"P_d^\star=\Gamma_d\sigma_d^2/D",
        "Section III-A",
        direct_power,
        proofs=("direct-power",),
    ),
    Claim(
        "proposition-1-feasible",
        "Proposition 1's allocation meets every original constraint.",
        r"\gamma_w,\gamma_{s\to w}\ge\Gamma_w,\quad\gamma_s\ge\Gamma_s",
        "Proposition 1",
        feasible,
        below="pass",
        proofs=("change-of-variables", "active-constraints", "sic-redundant"),
    ),
    Claim(
        "proposition-1-active",
        "Both users' own SINR constraints hold with equality.",
        r"\gamma_w=\Gamma_w,\quad\gamma_s=\Gamma_s",
        "Proposition 1, proof",
        active,
        proofs=("change-of-variables", "active-constraints"),
    ),
    Claim(
        "proposition-1-optimal",
        "At a fixed position and order, no allocation uses less power.",
        r"u^\star=\sqrt{\frac{\eta_R B_t}{\eta_B(GA_t+\tilde\sigma_R^2)}}",
        "Proposition 1",
        optimal,
        TOLERANCES.solver,
        "inconclusive",
        ("user 1 strong", "user 2 strong"),
        ("change-of-variables", "active-constraints", "reduced-cost", "optimal-gain"),
    ),
    Claim(
        "proposition-1-total",
        "The stated minimum is the power that the allocation consumes.",
        r"P_{tot}^\star=P_d^\star/\eta_B+P_{c,B}+P_{c,R}+\phi(u^\star)",
        "Proposition 1",
        total_power,
        proofs=("reduced-cost", "optimal-gain"),
    ),
    Claim(
        "sic-redundant",
        "The strong user decodes the weak stream at least as well as the weak user does.",
        r"B_w\ge B_s\Rightarrow\gamma_{s\to w}\ge\gamma_w",
        "Section III-B",
        sic_redundant,
        below="pass",
        proofs=("change-of-variables", "sic-redundant"),
    ),
    Claim(
        "order-optimal",
        "Ordering by gain-to-noise ratio never costs more than the other order.",
        r"\zeta_s\ge\zeta_w\Rightarrow P^\star(x;w,s)\le P^\star(x;s,w)",
        "Section II-C (assumed there)",
        order_optimal,
        below="pass",
        proofs=("order-optimal", "cost-increasing"),
    ),
    Claim(
        "inner-solver",
        "The fast inner solver behind the grid and SciPy references agrees with the GP.",
        r"P_{inner}(x;w,s)=P_{GP}(x;w,s)",
        "This suite",
        inner_solver,
        TOLERANCES.solver,
        "inconclusive",
    ),
)
