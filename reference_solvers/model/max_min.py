"""The cost of a max-min problem, written as the greatest of some smooth terms.

A minimum has a corner just where its optimum is, and SLSQP stalls there. With the terms known, SLSQP can instead lower
a ceiling that each term must stay under. That is the usual epigraph form, and the user need not state it.
"""

import itertools
import math
from functools import cache, lru_cache

import numpy as np

from reference_solvers.model.bounds.intervals import Interval, intervals
from system_model.model.case import Case
from system_model.model.trace.evaluation import Evaluator
from system_model.model.trace.expression import Expression, Operation, Step

_MOST_TERMS = 256


class _Splitter:
    """Splits a step such as log(1 + min(a, b)) into its terms, log(1 + a) and log(1 + b). They are added to `steps`."""

    def __init__(self, expression: Expression, ranges: list[Interval]) -> None:
        self.steps = list(expression.steps)
        self._ranges = ranges
        self._has_extreme: list[bool] = []
        for step in self.steps:
            is_extreme = step.operation in (Operation.MINIMUM, Operation.MAXIMUM) and not step.is_redundant
            self._has_extreme.append(is_extreme or any(self._has_extreme[each] for each in step.arguments))
        self.terms = cache(self._terms)

    def _rises_with(self, step: Step) -> list[bool] | None:
        """Tell for each argument whether a step rises or falls with it. Return None if its form does not show that."""
        if step.operation is Operation.SUM:
            return [weight > 0 for weight in step.numbers[:-1]]
        if step.operation is Operation.PRODUCT and all(self._ranges[factor].low >= 0 for factor in step.arguments):
            return [exponent > 0 for exponent in step.numbers]
        if step.operation in (Operation.EXP, Operation.LOG):
            return [True]
        return None

    def _terms(self, index: int, extreme: Operation) -> list[int]:
        """Return steps whose `extreme`, the minimum or the maximum, is the value of the step `index`."""
        step = self.steps[index]
        if not self._has_extreme[index]:
            return [index]
        if step.operation is extreme and not step.is_redundant:
            first, second = step.arguments
            return self.terms(first, extreme) + self.terms(second, extreme)
        rises = self._rises_with(step)
        if rises is None:
            return [index]
        opposite = Operation.MINIMUM if extreme is Operation.MAXIMUM else Operation.MAXIMUM
        options = [
            self.terms(argument, extreme if is_rising else opposite)
            for argument, is_rising in zip(step.arguments, rises, strict=True)
        ]
        if not 1 < math.prod(map(len, options)) <= _MOST_TERMS:
            return [index]
        first_new = len(self.steps)
        self.steps += [step._replace(arguments=arguments) for arguments in itertools.product(*options)]
        return list(range(first_new, len(self.steps)))


@lru_cache(maxsize=4)
def trace_with_cost_terms(case: Case) -> Evaluator | None:
    """Return the traced statement with the cost's terms as further outputs, or None if the cost has no such terms."""
    trace = case.trace_for_searches
    if trace is None:
        return None
    expression = trace.expression
    splitter = _Splitter(expression, intervals(expression, case.low, case.high))
    try:
        terms = splitter.terms(expression.outputs[0], Operation.MAXIMUM)
    except RecursionError:  # an extreme of many hundreds of values
        return None
    if len(terms) == 1:
        return None
    evaluator = Evaluator(Expression(tuple(splitter.steps), (*expression.outputs, *terms)))
    values = evaluator(case.probes)
    # A term may leave the domain of a root or a logarithm, as under np.maximum(x, 0).
    is_the_cost = np.allclose(values[-len(terms) :].max(axis=0), values[0], 1e-9, 0, equal_nan=True)
    return evaluator if is_the_cost else None
