"""Hypothesis strategies for instances. They shrink toward round numbers and the paper's defaults."""

import math

from hypothesis import strategies as st

from reference_solvers import grid
from system_model import equations
from system_model.columns import DEFAULTS
from system_model.instances import Instances
from verification.cases.random_families import DECADES

_MAY_BE_ZERO = ("alpha", "si", "gamma1", "gamma2", "gamma_direct")


def _parameter(name: str) -> st.SearchStrategy[float]:
    low, high = DECADES[name]
    spread = st.floats(math.log10(1e-20 if name == "alpha" else low), math.log10(high)).map(lambda power: 10**power)
    return st.one_of(st.just(DEFAULTS[name]), spread, *([st.just(0.0)] if name in _MAY_BE_ZERO else []))


def _coordinate(low: float, high: float) -> st.SearchStrategy[float]:
    return st.one_of(st.integers(math.ceil(low), math.floor(high)).map(float), st.floats(low, high))


@st.composite
def topologies(draw: st.DrawFn) -> Instances:
    """One instance of the base problem."""
    values = {name: draw(_parameter(name)) for name in DECADES}
    length = values["length"]
    for user in "12":
        values[f"x{user}"] = draw(_coordinate(-length, 2 * length))
        values[f"y{user}"] = draw(_coordinate(-length, length))
    return Instances.of(**values)


@st.composite
def instances(draw: st.DrawFn) -> Instances:
    """One instance, perhaps with Remark 3's constraint, perhaps with limits around what its optimum uses."""
    problem = draw(topologies()).changed(ordered_split=draw(st.booleans()))
    # A factor of exactly 1 would put two limits on the edge of feasibility, which no float solver can decide.
    factor = st.one_of(st.floats(0.1, 0.999), st.floats(1.001, 10))
    factors = draw(st.one_of(st.none(), st.tuples(*[st.one_of(st.just(math.inf), factor)] * 3)))
    if factors is None or not problem.relay_on[0]:
        return problem
    free = grid.solve(problem, points=17)
    return problem.changed(
        p_bs_max=free.p_direct + free.p_feed * factors[0],
        p_relay_max=equations.relay_output(problem, free.p_feed, free.beta) * factors[1],
        beta_max=free.beta * factors[2],
    )
