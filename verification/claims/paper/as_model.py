"""The paper's problem as a `wipass.Model`, which holds the references for any model to the paper's own.

A test holds this statement to that of tests/models/paper.py.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from reference_solvers.model import optimum
from reference_solvers.model.bounds.bounding import Bounding
from system_model.model.ranges import LogUniform, Uniform
from system_model.model.statement import Model
from system_model.relay import RelayInstances
from system_model.units import Array, free_space_gain
from verification.claims import cache
from verification.claims.claim import Claim, Finding
from verification.claims.solved_cases import RelayCases
from verification.results.gaps import cost_or_infinity, excess
from verification.results.tolerance import TOLERANCES

_FREE_SPACE = free_space_gain(28e9)
_CASES_A_CHUNK = 2


def _channels(p: Any) -> dict[str, Any]:
    gains = [
        _FREE_SPACE * np.exp(-p.alpha * p.x) / ((p.x - x) ** 2 + y**2 + p.height**2)
        for x, y in ((p.x1, p.y1), (p.x2, p.y2))
    ]
    return {"h1": gains[0], "h2": gains[1]}


def _constraints(p: Any, v: Any) -> dict[str, tuple[Any, Any]]:
    users = [(p.h1, p.noise1, p.gamma1, v.a1), (p.h2, p.noise2, p.gamma2, v.a2)]
    (h_w, noise_w, gamma_w, a_w), (h_s, noise_s, gamma_s, a_s) = users if p.strong_user == 2 else users[::-1]
    signal, forwarded = v.beta**2 * v.p_feed * p.gain_relay, v.beta**2 * p.noise_relay
    return {
        "weak_sinr": (a_w * signal * h_w / (a_s * signal * h_w + forwarded * h_w + noise_w), gamma_w),
        "sic_sinr": (a_w * signal * h_s / (a_s * signal * h_s + forwarded * h_s + noise_s), gamma_w),
        "strong_sinr": (a_s * signal * h_s / (forwarded * h_s + noise_s), gamma_s),
        "split": (1, v.a1 + v.a2),
    }


MODEL = Model(
    parameters={
        **dict.fromkeys(["x1", "x2"], Uniform(0, 30)),
        **dict.fromkeys(["y1", "y2"], Uniform(0, 10)),
        **dict.fromkeys(["gamma1", "gamma2"], LogUniform(0.1, 1e3)),
        **dict.fromkeys(["noise1", "noise2", "noise_relay"], LogUniform(1e-12, 1e-10)),
        "alpha": Uniform(0, 0.1),
        "length": 30.0,
        "height": 3.0,
        "gain_relay": 4.6e-7,
        "eta_bs": 0.9,
        "eta_relay": 0.9,
    },
    positions={"x": (0, "length")},
    choices={"strong_user": (1, 2)},
    variables={"p_feed": (1e-9, 1e9), "beta": (1e-3, 1e9), "a1": (1e-12, 1), "a2": (1e-12, 1)},
    derived=_channels,
    minimize=lambda p, v: v.p_feed / p.eta_bs + v.beta**2 * (v.p_feed * p.gain_relay + p.noise_relay) / p.eta_relay,
    constraints=_constraints,
)


def _parameters(instances: RelayInstances) -> dict[str, Array]:
    """The model has neither xi nor a frequency, so the users' noise takes them in."""
    loss = _FREE_SPACE / (instances.xi * free_space_gain(instances.frequency))
    noises = {
        "noise1": instances.noise1 * loss,
        "noise2": instances.noise2 * loss,
        "noise_relay": instances.relay_noise,
    }
    return {name: instances.column(name) for name in MODEL.parameters} | noises


def _least_cost_and_doubt(parameters: dict[str, float]) -> tuple[str, str]:
    searched = optimum.solved(MODEL, parameters)
    return repr(float(searched.best.least_cost)), searched.doubt


def _stated_cases(cases: RelayCases) -> tuple[Array, list[dict[str, float]]]:
    """Pick a few cases that the model states: without limits, and with each drawn parameter within its range.

    Returns their rows, and the model's parameters for each.
    """
    instances = cases.instances
    columns = _parameters(instances)
    stated = ~instances.limited & ~instances.ordered_split
    for name, values in columns.items():
        drawn = MODEL.ranges.get(name) or Uniform(MODEL.constants[name] / 10, MODEL.constants[name] * 10)
        stated &= (values >= drawn.low) & (values <= drawn.high)
    rows = cases.rows_for("deep", stated)[:_CASES_A_CHUNK]
    return rows, [{name: values[row] for name, values in columns.items()} for row in rows]


def _bound_and_note(parameters: dict[str, float]) -> tuple[str, str]:
    bound = optimum.solved(MODEL, parameters, Bounding()).bound
    return repr(float(bound.cost)), bound.note


def bound_meets_the_closed_form(cases: RelayCases) -> Iterator[Finding]:
    """Compare the closed form's power with SCIP's lower bound. A gap of either sign counts."""
    rows, parameters = _stated_cases(cases)
    if not rows.size:
        return
    texts, notes = np.transpose([cache.array(_bound_and_note, instance) for instance in parameters])
    bounds = texts.astype(float)
    has_no_bound = ~np.isfinite(bounds)
    closed_form = cost_or_infinity(cases.instances, cases.answer)[rows]
    gap = excess(closed_form, np.where(has_no_bound, np.nan, bounds))
    yield Finding("SCIP", rows, gap, unknown=has_no_bound, detail=notes.tolist())


def same_optimum(cases: RelayCases) -> Iterator[Finding]:
    """Compare the optimum from the searches for any model with that from the paper's own references."""
    instances = cases.instances
    rows, parameters = _stated_cases(cases)
    if not rows.size:
        return
    costs, doubts = np.transpose([cache.array(_least_cost_and_doubt, instance) for instance in parameters])
    for reference in ("gp", "grid"):
        expected = cost_or_infinity(instances, cases.reference(reference))[rows]
        gap = excess(costs.astype(float), expected)
        yield Finding(reference, rows, gap, unknown=(doubts != "") | np.isnan(expected), detail=doubts.tolist())


CLAIMS = (
    Claim(
        id="model-references",
        statement="Stated as a wipass.Model, the problem has the optimum that its own references find.",
        math=r"P^\star_{model}=P^\star_{GP}=P^\star_{grid}",
        source="The references for a user's model",
        check=same_optimum,
        tolerance=TOLERANCES.solver,
    ),
    Claim(
        id="model-bound",
        statement="Stated as a wipass.Model, the problem has a lower bound from SCIP that meets the closed form.",
        math=r"P_{bound}=P^\star",
        source="The references for a user's model",
        check=bound_meets_the_closed_form,
        tolerance=TOLERANCES.solver,
    ),
)
