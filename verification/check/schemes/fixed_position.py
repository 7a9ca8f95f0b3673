"""Proposition 1's problem: the instance gives the position, and the solver the order and the powers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from system_model.instances import Instances, PlacedInstances
from system_model.units import Array
from verification.check.replies import Answers
from verification.check.schemes.proposed import Proposed
from verification.check.schemes.scheme import Design, Optimum, Scheme

_FREE = Proposed()


def _position(problem: Instances) -> Array:
    assert isinstance(problem, PlacedInstances)
    return problem.x


def _at_the_input(problem: Instances) -> Instances:
    """The same channels from a waveguide of length 0: the users are shifted, and xi takes in the attenuation."""
    columns = problem.columns()
    x = columns.pop("x")
    moved = {"x1": problem.x1 - x, "x2": problem.x2 - x, "xi": problem.xi * np.exp(-problem.alpha * x)}
    return Instances.of(**columns).changed(**moved, length=0.0)


class FixedPosition(Scheme):
    name = "fixed-position"
    columns = _FREE.columns
    needed = ("p_total", "p_path", "p_feed", "beta")

    def search(self, problem: Instances) -> Optimum:
        shifted = _at_the_input(problem)
        costs = np.stack([_FREE.cost_in_order(shifted, shifted.length, user) for user in (1, 2)])
        return Optimum.exact(costs.min(axis=0), _position(problem), costs.argmin(axis=0) + 1.0)

    def optimum(self, problem: Instances) -> Optimum:
        return replace(_FREE.optimum(_at_the_input(problem)), x=_position(problem))

    def cost_at(self, problem: Instances, x: Array) -> Array:
        return _FREE.cost_at(problem, x)

    def design(self, problem: Instances, answers: Answers, best: Optimum, tolerance: float) -> Design:
        x = answers.values.get("x", _position(problem))
        shifted = answers.changed(x=x - _position(problem))
        return replace(_FREE.design(_at_the_input(problem), shifted, best, tolerance), x=x)

    def fixes_the_cost(self, given: Sequence[str]) -> bool:
        return _FREE.fixes_the_cost(["x", *given])

    def blame(self, problem: Instances, answers: Answers, design: Design, optimum: Array) -> Array:
        return _FREE.blame(problem, answers, design, optimum)

    def unchecked(self, given: Sequence[str], problem: Instances) -> list[str]:
        return super().unchecked(["x", *given], problem)
