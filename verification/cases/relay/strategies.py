"""Hypothesis strategies for instances. They shrink toward round numbers and the paper's defaults."""

import math
from functools import cache

import numpy as np
from hypothesis import strategies as st

from reference_solvers.paper.plain_search import rough_optimum
from system_model.relay import RELAY, RelayInstances
from verification.cases.relay.feature_families import greatest_residual
from verification.cases.relay.random_families import DECADES

_MAY_BE_ZERO = ("alpha", "si", "gamma1", "gamma2", "gamma_direct")


@cache
def _parameter(name: str) -> st.SearchStrategy[float]:
    low, high = DECADES[name]
    spread = st.floats(math.log10(1e-20 if name == "alpha" else low), math.log10(high)).map(lambda power: 10**power)
    return st.one_of(st.just(RELAY.defaults[name]), spread, *([st.just(0.0)] if name in _MAY_BE_ZERO else []))


def _coordinate(low: float, high: float) -> st.SearchStrategy[float]:
    return st.one_of(st.integers(math.ceil(low), math.floor(high)).map(float), st.floats(low, high))


@st.composite
def topologies(draw: st.DrawFn) -> RelayInstances:
    """One instance of the base problem."""
    values = {name: draw(_parameter(name)) for name in DECADES}
    length = values["length"]
    for user in "12":
        values[f"x{user}"] = draw(_coordinate(-length, 2 * length))
        values[f"y{user}"] = draw(_coordinate(-length, length))
    return RelayInstances.of(**values)


@st.composite
def instances(draw: st.DrawFn) -> RelayInstances:
    """One instance, perhaps with Remark 3's constraint, perhaps with limits around what its optimum uses."""
    return _perhaps_limited(draw, draw(topologies()).changed(ordered_split=draw(st.booleans())))


@st.composite
def with_features(draw: st.DrawFn) -> RelayInstances:
    """One to four users, perhaps with a SIC residual, power-dependent SI, slots and limits."""
    problem = draw(topologies())
    length = float(problem.length[0])
    count = draw(st.sampled_from([3, 2, 1, 4]))
    columns = {"x2": math.nan} if count == 1 else {}
    for user in range(3, count + 1):
        columns |= {f"x{user}": draw(_coordinate(-length, 2 * length)), f"y{user}": draw(_coordinate(-length, length))}
        columns |= {f"{name}{user}": draw(_parameter(f"{name}1")) for name in ("noise", "gamma")}
    problem = problem.changed(**columns)
    # A residual within 1 % of the largest that the targets allow is on the edge of feasibility.
    share = draw(st.one_of(st.just(0.0), st.floats(0, 0.99), st.floats(1.01, 10)))
    problem = problem.changed(
        sic_residual=np.minimum(share * greatest_residual(problem), 0.99),
        si_ratio=draw(st.one_of(st.just(0.0), st.floats(-20, -8).map(lambda power: 10**power))),
        slots=draw(st.one_of(st.just(math.inf), st.integers(2, 40))),
    )
    return _perhaps_limited(draw, problem)


def _perhaps_limited(draw: st.DrawFn, problem: RelayInstances) -> RelayInstances:
    # A factor of exactly 1 would put two limits on the edge of feasibility, which no float solver can decide.
    factor = st.one_of(st.floats(0.1, 0.999), st.floats(1.001, 10))
    factors = draw(st.one_of(st.none(), st.tuples(*[st.one_of(st.just(math.inf), factor)] * 3)))
    if factors is None or not problem.has_target[0]:
        return problem
    free = rough_optimum(problem)
    if problem.states_ranks and not free.solved[0]:
        return problem
    return problem.changed(
        p_bs_max=free.p_direct + free.p_feed * factors[0],
        p_relay_max=problem.relay_output(free.p_feed, free.beta) * factors[1],
        beta_max=free.beta * factors[2],
    )
