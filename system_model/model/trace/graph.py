"""The steps that a trace records. Sums and products are flattened, and a step that is repeated is recorded once."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from system_model.model.trace.expression import Expression, Operation, Step, Untraceable

_ON_NUMBERS = {Operation.EXP: np.exp, Operation.LOG: np.log, Operation.SIN: np.sin, Operation.COS: np.cos}
_NEVER_NEGATIVE = (Operation.EXP, Operation.ABS, Operation.EQUALS)
_MOST_STEPS = 200_000


class Linear(NamedTuple):
    """A value in a graph: a `constant`, plus some steps times the coefficients that `terms` gives by step."""

    terms: Mapping[int, float]
    constant: float = 0.0


def number(value: float) -> Linear:
    """Return a value that depends on no step."""
    return Linear({}, float(value))


def weighted_sum(parts: Iterable[tuple[float, Linear]]) -> Linear:
    """Add up values, each times its weight. Terms that cancel are dropped."""
    terms: dict[int, float] = {}
    constant = 0.0
    for weight, value in parts:
        constant += weight * value.constant
        for step, coefficient in value.terms.items():
            terms[step] = terms.get(step, 0.0) + weight * coefficient
    return Linear({step: coefficient for step, coefficient in terms.items() if coefficient != 0}, constant)


def scaled(value: Linear, factor: float) -> Linear:
    """Multiply a value by a number."""
    return weighted_sum([(factor, value)])


class Graph:
    """The steps so far. Each method adds the steps of one operation, and returns its value."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._indices: dict[Step, int] = {}
        self._non_negative: set[int] = set()

    def _index(self, step: Step, non_negative: bool = False) -> int:
        if step not in self._indices:
            if len(self.steps) == _MOST_STEPS:
                raise Untraceable(f"the statement has over {_MOST_STEPS:,} operations")
            self._indices[step] = len(self.steps)
            self.steps.append(step)
        if non_negative:
            self._non_negative.add(self._indices[step])
        return self._indices[step]

    def _value(self, step: Step, non_negative: bool = False) -> Linear:
        return Linear({self._index(step, non_negative): 1.0})

    def value_of(self, step: Step) -> Linear:
        """Record a step of another expression, whose arguments were numbered for this graph."""
        return self._value(step._replace(is_non_negative=False), step.is_non_negative)

    def is_non_negative(self, value: Linear) -> bool:
        """Tell whether a value's form shows that it is never below 0."""
        terms_are = (coefficient > 0 and step in self._non_negative for step, coefficient in value.terms.items())
        return value.constant >= 0 and all(terms_are)

    def step_of(self, value: Linear, non_negative: bool = False) -> int:
        """Return the one step that computes a value. The caller may know that it is `non_negative`."""
        if value.constant == 0 and list(value.terms.values()) == [1.0]:
            return self._index(self.steps[next(iter(value.terms))], non_negative)
        arguments = tuple(sorted(value.terms))
        numbers = (*(value.terms[step] for step in arguments), value.constant)
        return self._index(Step(Operation.SUM, arguments, numbers), non_negative or self.is_non_negative(value))

    def as_non_negative(self, value: Linear) -> Linear:
        """Return a value that the caller knows to be at least 0, such as a squared magnitude."""
        if not value.terms or self.is_non_negative(value):
            return value
        return Linear({self.step_of(value, non_negative=True): 1.0})

    def coordinate(self, index: int, non_negative: bool) -> Linear:
        """Return one coordinate of the point."""
        return self._value(Step(Operation.COORDINATE, numbers=(index,)), non_negative)

    def factors(self, value: Linear) -> tuple[float, dict[int, float]]:
        """Write a value as a coefficient times a product of steps, whose exponents are given by step."""
        if not value.terms:
            return value.constant, {}
        if len(value.terms) > 1 or value.constant != 0:
            # Multiples of one sum then share its step.
            size = abs(value.terms[min(value.terms)])
            unit = Linear({step: each / size for step, each in value.terms.items()}, value.constant / size)
            return size, {self.step_of(unit): 1.0}
        ((index, coefficient),) = value.terms.items()
        step = self.steps[index]
        if step.operation is Operation.PRODUCT:
            return coefficient, dict(zip(step.arguments, step.numbers, strict=True))
        return coefficient, {index: 1.0}

    def product_of(self, coefficient: float, exponents: Mapping[int, float]) -> Linear:
        """Undo `factors`."""
        arguments = tuple(sorted(step for step, exponent in exponents.items() if exponent != 0))
        numbers = tuple(exponents[step] for step in arguments)
        if coefficient == 0 or not arguments:
            return number(coefficient)
        if numbers == (1.0,):
            return Linear({arguments[0]: coefficient})
        # A fractional power of a negative base is NaN, and so not negative.
        non_negative = all(step in self._non_negative or exponents[step] % 2 != 1 for step in arguments)
        return Linear({self._index(Step(Operation.PRODUCT, arguments, numbers), non_negative): coefficient})

    def product(self, first: Linear, second: Linear) -> Linear:
        """Multiply two values."""
        if not first.terms:
            return scaled(second, first.constant)
        if not second.terms:
            return scaled(first, second.constant)
        first_coefficient, exponents = self.factors(first)
        second_coefficient, further = self.factors(second)
        for step, exponent in further.items():
            exponents[step] = exponents.get(step, 0.0) + exponent
        return self.product_of(first_coefficient * second_coefficient, exponents)

    def power(self, base: Linear, exponent: float) -> Linear:
        """Raise a value to a constant power."""
        coefficient, exponents = self.factors(base)
        keeps_signs = all(step in self._non_negative or own % 1 != 0 for step, own in exponents.items())
        if exponents and exponent % 1 != 0 and not (coefficient > 0 and keeps_signs):
            # The root of x^2 is not x.
            coefficient = abs(coefficient)
            exponents = {self.step_of(scaled(base, 1 / coefficient)): 1.0}
        raised = {step: own * exponent for step, own in exponents.items()}
        return self.product_of(float(np.power(coefficient, exponent)), raised)

    def function(self, operation: Operation, argument: Linear) -> Linear:
        """Apply exp, log, sin or cos."""
        if not argument.terms:
            return number(_ON_NUMBERS[operation](argument.constant))
        return self._value(Step(operation, (self.step_of(argument),)), operation in _NEVER_NEGATIVE)

    def absolute(self, argument: Linear) -> Linear:
        """Take the absolute value."""
        if not argument.terms:
            return number(abs(argument.constant))
        if self.is_non_negative(argument):
            return argument
        return self._value(Step(Operation.ABS, (self.step_of(argument),)), non_negative=True)

    def extreme(self, operation: Operation, first: Linear, second: Linear) -> Linear:
        """Take the minimum or the maximum of two values."""
        is_minimum = operation is Operation.MINIMUM
        if not (first.terms or second.terms):
            return number((np.minimum if is_minimum else np.maximum)(first.constant, second.constant))
        for limit, other in ((first, second), (second, first)):
            if not limit.terms and limit.constant == (math.inf if is_minimum else -math.inf):
                return other
        signs = (self.is_non_negative(first), self.is_non_negative(second))
        step = Step(operation, (self.step_of(first), self.step_of(second)))
        return self._value(step, all(signs) if is_minimum else any(signs))

    def capped(self, value: Linear, limit: Linear) -> Linear:
        """Return a `value` that the caller knows to be at most the `limit`. A global solver can then use that limit."""
        if not (value.terms or limit.terms):
            return value
        step = Step(Operation.MINIMUM, (self.step_of(value), self.step_of(limit)), is_redundant=True)
        return self._value(step, self.is_non_negative(value) and self.is_non_negative(limit))

    def equals(self, coordinate: int, option: int) -> Linear:
        """Return 1 where the step of an integer `coordinate` has the value `option`, and otherwise 0."""
        return self._value(Step(Operation.EQUALS, (coordinate,), (float(option),)), non_negative=True)

    def expression(self, outputs: Sequence[Linear]) -> Expression:
        """Return the steps that the `outputs` need, numbered anew."""
        ends = [self.step_of(output) for output in outputs]
        steps = (step._replace(is_non_negative=index in self._non_negative) for index, step in enumerate(self.steps))
        return Expression(tuple(steps), tuple(ends)).pruned()
