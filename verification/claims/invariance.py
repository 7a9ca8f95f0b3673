"""Claims that relate the optimum of one instance to that of an altered copy."""

from collections.abc import Iterator

import numpy as np

from closed_form import algorithm, allocation
from system_model import equations
from system_model.instances import Instances
from system_model.units import Array
from verification.claim import Claim, Finding
from verification.gaps import cost_or_infinity, excess
from verification.sample import Sample


def _optimum(problem: Instances) -> Array:
    return cost_or_infinity(problem, algorithm.solve(problem))


def _own(sample: Sample) -> Array:
    return cost_or_infinity(sample.problem, sample.answer)


def swap_users(sample: Sample) -> Iterator[Finding]:
    columns = sample.problem.columns()
    swapped = {
        f"{name}{user}": columns[f"{name}{3 - user}"] for name in ("x", "y", "noise", "gamma") for user in (1, 2)
    }
    yield Finding("swapped copy", sample.tier("all"), excess(_own(sample), _optimum(sample.problem.changed(**swapped))))


def scale_noise(sample: Sample) -> Iterator[Finding]:
    powers = ("noise1", "noise2", "noise_direct", "noise_relay", "si", "p_bs_max", "p_relay_max")
    # Powers of two scale the inputs exactly, so the copy is the same problem.
    factor = np.where(sample.bits(3) > 2**63, 2.0**21, 2.0**-21)
    scaled = sample.problem.changed(**{name: getattr(sample.problem, name) * factor for name in powers})
    yield Finding("scaled copy", sample.tier("all"), excess(_own(sample) * factor, _optimum(scaled)))


def _raised(sample: Sample, name: str, by: Array) -> Finding:
    harder = sample.problem.changed(**{name: getattr(sample.problem, name) + by * 10 ** -(sample.bits(4) / 2.0**62)})
    return Finding(f"higher {name}", sample.tier("all"), excess(_own(sample), _optimum(harder)))


def monotone_targets(sample: Sample) -> Iterator[Finding]:
    return (_raised(sample, name, getattr(sample.problem, name) + 0.01) for name in ("gamma1", "gamma2"))


def monotone_si(sample: Sample) -> Iterator[Finding]:
    yield _raised(sample, "si", sample.problem.relay_noise)


def position_independent(sample: Sample) -> Iterator[Finding]:
    base = sample.base
    other = base.changed(gain_relay=base.gain_relay * 37, si=base.relay_noise * 11, eta_bs=0.3, eta_relay=0.6)
    moved = algorithm.solve(other)
    there = equations.cost(base, allocation.allocate(base, moved.x, moved.strong_user)[0])
    yield Finding("other first hop", sample.tier("all"), excess(there, _optimum(base)))


CLAIMS = (
    Claim(
        "swap-users",
        "Renaming the two users leaves the optimum unchanged.",
        r"P^\star(U_1,U_2)=P^\star(U_2,U_1)",
        "Symmetry of the problem",
        swap_users,
    ),
    Claim(
        "scale-noise",
        "Scaling all noise powers and power limits scales the relay-path power alike.",
        r"P^\star(k\sigma^2)=kP^\star(\sigma^2)",
        "Homogeneity of the problem",
        scale_noise,
    ),
    Claim(
        "monotone-targets",
        "A higher SINR target never lowers the optimum.",
        r"\Gamma_k\le\Gamma_k'\Rightarrow P^\star\le P'^\star",
        "Section V-B",
        monotone_targets,
        below="pass",
    ),
    Claim(
        "monotone-si",
        "More self-interference never lowers the optimum.",
        r"\sigma_{SI}\le\sigma_{SI}'\Rightarrow P^\star\le P'^\star",
        "Section V-D",
        monotone_si,
        below="pass",
    ),
    Claim(
        "position-independent",
        "The best position does not depend on the first hop, the relay's noise or the efficiencies.",
        r"x^\star\in\arg\min_x GB_t(x)",
        "Beyond the paper",
        position_independent,
        proofs=("position-independent", "cost-increasing"),
    ),
)
