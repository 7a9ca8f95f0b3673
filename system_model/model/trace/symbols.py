"""Stand-ins for real and complex numbers. Arithmetic on them is recorded in a graph."""

import cmath
import math
import operator
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from numbers import Number
from typing import Any, NamedTuple, NoReturn

import numpy as np

from system_model.model.trace.expression import Operation, Untraceable
from system_model.model.trace.graph import Graph, Linear, number, scaled, weighted_sum

_ZERO = number(0.0)
# The squared magnitude of so few phasors is written with the cosines of their phases' differences.
_MOST_EXPANDED_PHASORS = 4
_MOST_PHASORS = 1024


class Phasor(NamedTuple):
    """The complex value `amplitude` exp(j `phase`). The amplitude may have either sign."""

    amplitude: Linear
    phase: Linear


def _refusal(cause: str) -> Callable[..., NoReturn]:
    def refuse(*_: object) -> NoReturn:
        raise Untraceable(cause)

    return refuse


def _binary(method: Callable[["Symbol", "Symbol"], "Symbol"]) -> Callable[["Symbol", Any], Any]:
    """Let a method of two symbols take a number too. With an array, the array's own operator takes over."""

    def call(self: "Symbol", other: Any) -> Any:
        if isinstance(other, np.ndarray) and other.ndim == 0:
            other = other.item()
        if not isinstance(other, Symbol | Number | np.bool_):
            return NotImplemented
        return method(self, self.like(other))

    return call


def _comparison(compare: Callable[[Any, Any], Any]) -> Callable[["Symbol", Any], Any]:
    def call(self: "Symbol", other: Any) -> Any:
        if isinstance(other, np.ndarray) and other.ndim:
            return NotImplemented
        if not self.options or isinstance(other, Symbol):
            raise Untraceable("a decision is compared with something; use np.minimum or np.maximum")
        return self.selected([float(compare(option, other)) for option in self.options])

    return call


class Symbol:
    """A real or complex value that depends on the decisions.

    Attributes:
        graph: where the steps are recorded.
        real_part, imaginary_part: its two parts.
        phasors: the same value as a sum of phasors, if it was built from some. They give a better bound on its size.
        options: for an integer choice itself, the values that it may have.
    """

    def __init__(
        self,
        graph: Graph,
        real_part: Linear,
        imaginary_part: Linear = _ZERO,
        phasors: Sequence[Phasor] = (),
        options: Sequence[int] = (),
    ) -> None:
        self.graph = graph
        self.real_part = real_part
        self.imaginary_part = imaginary_part
        self.phasors = phasors if len(phasors) <= _MOST_PHASORS else ()
        self.options = options

    def like(self, value: Any) -> "Symbol":
        """Return a symbol or a number as a symbol of the same graph."""
        if isinstance(value, Symbol):
            return value
        value = complex(value)
        return Symbol(self.graph, number(value.real), number(value.imag))

    @property
    def is_real(self) -> bool:
        """Whether the imaginary part is 0 for all decisions."""
        return self.imaginary_part == _ZERO

    def as_real(self, use: str) -> Linear:
        """Return the real value, for a `use` that takes no complex one."""
        if not self.is_real:
            raise Untraceable(f"{use} is applied to a complex value")
        return self.real_part

    def _as_phasors(self) -> Sequence[Phasor] | None:
        if self.phasors:
            return self.phasors
        if self.is_real:
            return [] if self.real_part == _ZERO else [Phasor(self.real_part, _ZERO)]
        if self.real_part.terms or self.imaginary_part.terms:
            return None
        size, angle = cmath.polar(complex(self.real_part.constant, self.imaginary_part.constant))
        return [Phasor(number(size), number(angle))]

    def total(self, values: Iterable[Any]) -> "Symbol":
        """Add up many symbols and numbers in one step."""
        symbols = [self.like(value) for value in values]
        phasors: list[Phasor] = []
        if any(symbol.phasors for symbol in symbols):
            parts = [symbol._as_phasors() for symbol in symbols]
            if None not in parts:
                phasors = [phasor for part in parts for phasor in part or ()]
        real_part = weighted_sum((1.0, symbol.real_part) for symbol in symbols)
        imaginary_part = weighted_sum((1.0, symbol.imaginary_part) for symbol in symbols)
        return Symbol(self.graph, real_part, imaginary_part, phasors)

    def _times(self, other: "Symbol") -> "Symbol":
        product = self.graph.product
        if self.is_real and other.is_real:
            return Symbol(self.graph, product(self.real_part, other.real_part))
        a, b, c, d = self.real_part, self.imaginary_part, other.real_part, other.imaginary_part
        real_part = weighted_sum([(1.0, product(a, c)), (-1.0, product(b, d))])
        imaginary_part = weighted_sum([(1.0, product(a, d)), (1.0, product(b, c))])
        phasors = []
        if self.phasors or other.phasors:
            own, others = self._as_phasors() or (), other._as_phasors() or ()
            if len(own) == 1 or len(others) == 1:
                phasors = [
                    Phasor(product(x.amplitude, y.amplitude), weighted_sum([(1.0, x.phase), (1.0, y.phase)]))
                    for x in own
                    for y in others
                ]
        return Symbol(self.graph, real_part, imaginary_part, phasors)

    def _to_the(self, exponent: "Symbol") -> "Symbol":
        if exponent.real_part.terms or not exponent.is_real:
            if self.is_real and not self.real_part.terms and self.real_part.constant < 0:
                return self._negative_number_to_the(exponent)
            return (exponent * self.log()).exp()
        power = exponent.real_part.constant
        if self.is_real:
            return Symbol(self.graph, self.graph.power(self.real_part, power))
        if power == -1:
            return self.conjugate() * self.squared_magnitude() ** -1
        if power not in range(1, 9):
            raise Untraceable(f"a complex value is raised to the power {power:g}")
        return math.prod([self] * (int(power) - 1), start=self)

    def _negative_number_to_the(self, exponent: "Symbol") -> "Symbol":
        if not exponent.options:
            raise Untraceable("a negative number is raised to the power of a decision")
        return exponent.selected([self.real_part.constant**option for option in exponent.options])

    def selected(self, values: Sequence[Any]) -> "Symbol":
        """Return the one of the `values` that this integer choice selects. There is a value for each option."""
        coordinate = self.graph.step_of(self.real_part)
        indicators = (Symbol(self.graph, self.graph.equals(coordinate, option)) for option in self.options)
        return self.total(indicator * value for indicator, value in zip(indicators, values, strict=True))

    def squared_magnitude(self) -> "Symbol":
        """Return |z|^2, in the form that a global solver bounds best."""
        graph = self.graph
        if 0 < len(self.phasors) <= _MOST_EXPANDED_PHASORS:
            # A common phase drops out, and the differences turn more slowly than the phases.
            parts = [(1.0, graph.power(phasor.amplitude, 2)) for phasor in self.phasors]
            for first, second in combinations(self.phasors, 2):
                cosine = graph.function(Operation.COS, weighted_sum([(1.0, first.phase), (-1.0, second.phase)]))
                parts.append((2.0, graph.product(graph.product(first.amplitude, second.amplitude), cosine)))
            return Symbol(graph, graph.as_non_negative(weighted_sum(parts)))
        square = weighted_sum((1.0, graph.power(part, 2)) for part in (self.real_part, self.imaginary_part))
        if self.phasors:
            # The triangle inequality changes no value, but it is the bound when all phases can be aligned.
            aligned = weighted_sum((1.0, graph.absolute(phasor.amplitude)) for phasor in self.phasors)
            square = graph.capped(square, graph.power(aligned, 2))
        return Symbol(graph, square)

    def __abs__(self) -> "Symbol":
        if self.is_real:
            return Symbol(self.graph, self.graph.absolute(self.real_part))
        return self.squared_magnitude() ** 0.5

    # On an array of objects, NumPy calls the method that has its function's name.

    def exp(self) -> "Symbol":
        """Return e to the power of this value."""
        graph = self.graph
        size = graph.function(Operation.EXP, self.real_part)
        if self.is_real:
            return Symbol(graph, size)
        cosine, sine = (graph.function(each, self.imaginary_part) for each in (Operation.COS, Operation.SIN))
        phasor = Phasor(size, self.imaginary_part)
        return Symbol(graph, graph.product(size, cosine), graph.product(size, sine), [phasor])

    def log(self) -> "Symbol":
        """Return the natural logarithm."""
        return Symbol(self.graph, self.graph.function(Operation.LOG, self.as_real("a logarithm")))

    def sin(self) -> "Symbol":
        """Return the sine."""
        return Symbol(self.graph, self.graph.function(Operation.SIN, self.as_real("sin")))

    def cos(self) -> "Symbol":
        """Return the cosine."""
        return Symbol(self.graph, self.graph.function(Operation.COS, self.as_real("cos")))

    def extreme(self, operation: Operation, other: Any) -> "Symbol":
        """Return the minimum or the maximum of this value and an `other`."""
        values = (self.as_real(operation), self.like(other).as_real(operation))
        return Symbol(self.graph, self.graph.extreme(operation, *values))

    def conjugate(self) -> "Symbol":
        """Return the complex conjugate."""
        phasors = [Phasor(phasor.amplitude, scaled(phasor.phase, -1.0)) for phasor in self.phasors]
        return Symbol(self.graph, self.real_part, scaled(self.imaginary_part, -1.0), phasors)

    conj = conjugate

    @property
    def real(self) -> "Symbol":
        """The real part."""
        return Symbol(self.graph, self.real_part)

    @property
    def imag(self) -> "Symbol":
        """The imaginary part."""
        return Symbol(self.graph, self.imaginary_part)

    def __neg__(self) -> "Symbol":
        return self * -1.0

    def __pos__(self) -> "Symbol":
        return self

    __add__ = __radd__ = _binary(lambda self, other: self.total([self, other]))
    __sub__ = _binary(lambda self, other: self + -other)
    __rsub__ = _binary(lambda self, other: other + -self)
    __mul__ = __rmul__ = _binary(_times)
    __truediv__ = _binary(lambda self, other: self * other._to_the(self.like(-1)))
    __rtruediv__ = _binary(lambda self, other: other * self._to_the(self.like(-1)))
    __pow__ = _binary(_to_the)
    __rpow__ = _binary(lambda self, other: other**self)
    __eq__ = _comparison(operator.eq)
    __ne__ = _comparison(operator.ne)
    __lt__ = _comparison(operator.lt)
    __le__ = _comparison(operator.le)
    __gt__ = _comparison(operator.gt)
    __ge__ = _comparison(operator.ge)
    __bool__ = _refusal("a decision is used as a condition")
    __float__ = __complex__ = __int__ = _refusal("a decision is passed to a function that is not NumPy's")
    __index__ = _refusal("a decision is the index of an array that is not a parameter or a decision")

    def __array_ufunc__(self, function: np.ufunc, method: str, *arguments: Any, **options: Any) -> Any:
        from system_model.model.trace.arrays import apply_ufunc  # which imports this module

        return apply_ufunc(function, method, arguments, options)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        from system_model.model.trace.arrays import apply_function

        return apply_function(function, arguments, options)


ELEMENTWISE: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "float_power": operator.pow,
    "negative": operator.neg,
    "positive": operator.pos,
    "absolute": operator.abs,
    "fabs": operator.abs,
    "equal": operator.eq,
    "not_equal": operator.ne,
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "conjugate": Symbol.conjugate,
    "sqrt": lambda x: x**0.5,
    "cbrt": lambda x: _cube_root(x),
    "square": lambda x: x**2,
    "reciprocal": lambda x: x**-1,
    "hypot": lambda x, y: (x**2 + y**2) ** 0.5,
    "exp": Symbol.exp,
    "exp2": lambda x: 2**x,
    "expm1": lambda x: x.exp() - 1,
    "log": Symbol.log,
    "log1p": lambda x: (1 + x).log(),
    "log2": lambda x: x.log() / math.log(2),
    "log10": lambda x: x.log() / math.log(10),
    "sin": Symbol.sin,
    "cos": Symbol.cos,
    "tan": lambda x: x.sin() / x.cos(),
    "deg2rad": lambda x: x * (math.pi / 180),
    "radians": lambda x: x * (math.pi / 180),
    "minimum": lambda x, y: x.extreme(Operation.MINIMUM, y),
    "maximum": lambda x, y: x.extreme(Operation.MAXIMUM, y),
}
"""What each of NumPy's ufuncs does to symbols, by the ufunc's name."""


def _cube_root(value: Symbol) -> Symbol:
    if not value.graph.is_non_negative(value.as_real("np.cbrt")):
        raise Untraceable("np.cbrt is applied to a value that may be negative")
    return value ** (1 / 3)


# A plain array of objects, as from np.array([v.a, v.b]), calls these as methods.
for _name in ("sqrt", "cbrt", "exp2", "expm1", "log1p", "log2", "log10", "tan", "hypot", "fabs"):
    setattr(Symbol, _name, ELEMENTWISE[_name])
