"""Arrays of symbols, on which the package's NumPy functions run unchanged and give terms of Coq.

An operation that is not listed here raises an error, and so does a branch on a symbol's value.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from system_model.units import Array


@dataclass(frozen=True, eq=False)
class Term:
    """`form` is text of Coq, with a {} for each of the `parts`."""

    form: str
    parts: tuple["Term", ...] = ()

    def __bool__(self) -> bool:
        raise TypeError("the code branches on the value of a symbol")

    def __eq__(self, other: object) -> bool:
        return bool(self)

    __hash__ = object.__hash__


Entry = Term | float
_FORMS: dict[np.ufunc, str] = {
    np.add: "({} + {})",
    np.subtract: "({} - {})",
    np.multiply: "({} * {})",
    np.divide: "({} / {})",
    np.negative: "(- {})",
    np.square: "({} ^ 2)",
    np.sqrt: "(sqrt {})",
    np.exp: "(exp {})",
    np.maximum: "(Rmax {} {})",
    np.minimum: "(Rmin {} {})",
    np.less: "(less {0} {1})",
    np.greater: "(less {1} {0})",
    np.less_equal: "(negb (less {1} {0}))",
    np.greater_equal: "(negb (less {0} {1}))",
    np.bitwise_and: "(andb {} {})",
    # Coq knows neither word, so a formula that depends on one fails.
    np.isinf: "(is_infinite {})",
    np.not_equal: "(differs {} {})",
}
# These only move entries about, or call the operations above.
_STRUCTURAL = (np.stack, np.concatenate, np.broadcast_arrays, np.broadcast_to, np.take_along_axis, np.cumprod, np.ndim)


def _term(entry: Entry) -> Term:
    """A float stands for its exact value, except that a whole multiple of math.pi stands for that of pi."""
    if isinstance(entry, Term):
        return entry
    if not math.isfinite(entry):
        return Term("undefined")
    if 0 < (turns := round(entry / math.pi)) <= 16 and entry == turns * math.pi:
        return Term(f"({turns} * PI)")
    exact = Fraction(float(entry))
    return Term(str(exact) if exact >= 0 and exact.denominator == 1 else f"({exact})")


def _applied(operation: np.ufunc, *entries: Entry) -> Entry:
    numbers = [entry for entry in entries if not isinstance(entry, Term)]
    if len(numbers) == len(entries):
        return operation(*numbers).item()
    if operation in (np.isnan, np.isfinite):
        return operation is np.isfinite
    if operation is np.less and numbers == [math.inf]:
        return isinstance(entries[0], Term)
    if operation is np.multiply and numbers == [0]:
        return 0.0
    if operation is np.multiply and numbers == [1]:
        return next(entry for entry in entries if isinstance(entry, Term))
    if operation is np.power and entries[1] in (2, 3, 4):
        return Term(f"({{}} ^ {int(numbers[0])})", (_term(entries[0]),))
    if operation not in _FORMS:
        raise TypeError(f"numpy.{operation.__name__} has no meaning on symbols")
    return Term(_FORMS[operation], tuple(map(_term, entries)))


def _chosen(condition: Entry, first: Entry, second: Entry) -> Entry:
    if isinstance(condition, Term):
        return Term("(if {} then {} else {})", (condition, _term(first), _term(second)))
    return first if condition else second


def _wrapped(result: Any) -> Any:
    """Entries without a symbol become an ordinary array again."""
    if isinstance(result, tuple | list):
        return tuple(map(_wrapped, result))
    if not (isinstance(result, np.ndarray) and result.dtype == object):
        return result
    return result.view(Symbols) if any(isinstance(entry, Term) for entry in result.flat) else np.array(result.tolist())


def _entrywise(function: Callable[..., Entry], method: str, arrays: Sequence[Any], count: int, **options: Any) -> Any:
    operation = getattr(np.frompyfunc(function, count, 1), method)
    return _wrapped(operation(*(np.asarray(array, object) for array in arrays), **options))


class Symbols(np.ndarray):
    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *arrays: Any, **options: Any) -> Any:
        return _entrywise(partial(_applied, ufunc), method, arrays, ufunc.nin, **options)

    def __array_function__(self, function: Callable, types: Any, arguments: Any, options: Mapping[str, Any]) -> Any:
        if function is np.where:
            return _entrywise(_chosen, "__call__", arguments, 3)
        if function is np.select:
            conditions, choices, result = arguments
            for condition, choice in zip(conditions[::-1], choices[::-1], strict=True):
                result = np.where(condition, choice, result)
            return result
        if function is np.ones_like:
            return np.ones(arguments[0].shape)
        if function not in _STRUCTURAL:
            raise TypeError(f"numpy.{function.__name__} has no meaning on symbols")
        return _wrapped(super().__array_function__(function, types, arguments, options))

    def argmin(self, axis: int) -> Array:  # type: ignore[override]
        """Terms have no order, so this raises an error unless there is only one to choose."""
        return np.asarray(self).argmin(axis)


def symbol(name: str) -> Array:
    """A column of one row. `name` is any real-valued term of Coq."""
    return np.array([Term(f"({name})" if " " in name else name)], object).view(Symbols)


def where_finite(array: Array) -> Array:
    """Of `np.where(blocked, np.inf, value)`, the value. Anything else stays as it is."""
    term = _term(np.asarray(array, object).item())
    if term.form.startswith("(if") and term.parts[1].form == "undefined":
        return np.array([term.parts[2]], object).view(Symbols)
    return array


def equations(sides: Mapping[str, Array]) -> str:
    """That each definition equals its one-entry array, in Coq. A term that is used twice gets a `let`."""
    terms = {definition: _term(np.asarray(array, object).item()) for definition, array in sides.items()}
    uses: Counter[Term] = Counter()
    names: dict[Term, str] = {}
    lines = []

    def count(some: Iterable[Term]) -> None:
        for term in some:
            uses[term] += 1
            if uses[term] == 1:
                count(term.parts)

    def text(term: Term) -> str:
        if term in names:
            return names[term]
        whole = term.form.format(*map(text, term.parts))
        if uses[term] == 1 or not term.parts:
            return whole
        names[term] = f"t{len(names) + 1}"
        lines.append(f"let {names[term]} := {whole} in")
        return names[term]

    count(terms.values())
    stated = " /\\\n  ".join(f"{text(term)} = {definition}" for definition, term in terms.items())
    return "\n  ".join([*lines, stated])
