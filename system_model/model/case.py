"""A model's statement, evaluated for one instance and one combination of its listed choices.

A point has the coordinates of `Model.blocks`. Its values are the cost, and then the larger and the smaller side of each
constraint. An equality counts as two constraints, one each way.
"""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from system_model.arrays import entry_name
from system_model.errors import InputError
from system_model.model.kinds import Equal, Ordered
from system_model.model.mistakes import first_line, mistake, raising_line
from system_model.model.region import Region
from system_model.model.statement import Model
from system_model.model.trace.expression import Untraceable
from system_model.model.validation import MOST_CONSTRAINTS, unknown_name
from system_model.units import Array

if TYPE_CHECKING:
    from system_model.model.trace.evaluation import Evaluator

_NUDGE = 1e-6


class _Names(SimpleNamespace):
    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)


class _Known(_Names):
    """The user's `p`."""

    def __getattr__(self, name: str) -> Any:
        advice = unknown_name(name, list(vars(self)))
        raise AttributeError(f"no parameter, position, choice or derived value is named {name}; {advice}")


class _Chosen(_Names):
    """The user's `v`."""

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"no variable is named {name}; {unknown_name(name, list(vars(self)))}")


class Stated(NamedTuple):
    """What the user's functions return."""

    derived: Mapping[str, Any]
    objective: Any
    constraints: Mapping[str, Sequence[Any]]


@np.errstate(all="ignore")
def shortfall(larger: Array, smaller: Array, least_size: Array | float = 0.0) -> Array:
    """How far `larger` is below `smaller`, relative to the greater of their sizes. It is NaN if either is."""
    size = np.maximum(np.maximum(abs(larger), abs(smaller)), least_size)
    relative = np.where(size == np.inf, np.sign(smaller - larger), (smaller - larger) / size)
    return np.where(size == 0, 0.0, relative)


class _Constraint(NamedTuple):
    """One constraint of the statement, whose sides are vectors of the same length if it has a `shape`."""

    name: Any
    larger: Any
    smaller: Any
    shape: tuple[int, ...] = ()
    is_equality: bool = False


def _unchanged(value: Any) -> Any:
    return value


class Case(Region):
    """The statement of a `model` for one `row` of the instance table, and one `choice` of its listed choices.

    Attributes:
        constraints: the name of each constraint, once the statement has run.
        is_equality: for each constraint, whether it is the first half of an equality. The next one is the other half.
        uses_trace: whether the searches compute with the traced statement, where there is one.
    """

    def __init__(self, model: Model, row: Mapping[str, float], choice: Mapping[str, float]) -> None:
        super().__init__(model, model.parameters_of(row))
        self.row = row
        self.uses_trace = model.has_arrays
        self.choice = dict(choice)
        self._known = {**self.parameters, **self.choice}
        self.constraints: tuple[str, ...] | None = None
        self.is_equality = np.zeros(0, bool)
        self._form: list[tuple[Any, ...]] | None = None

    @property
    def _objective(self) -> Callable[[Any, Any], Any]:
        function = self.model.minimize or self.model.maximize
        assert function is not None
        return function

    def _error(self, function: Any, cause: str) -> InputError:
        return InputError(f"{first_line(function, self.model.origin)}: {cause}")

    def _where(self, point: Sequence[Any]) -> str:
        values = {name: value for name, value in self.row.items() if self.model.constants.get(name) != value}
        values |= self.choice | dict(zip(self.model.coordinates, point, strict=True))
        shown = [f"{name} = {value:.6g}" for name, value in values.items()]
        return "; at " + ", ".join(shown if len(shown) <= 40 else [*shown[:12], "and so on"])

    def _decisions(self, point: Sequence[Any], as_array: Callable[[Any], Any]) -> dict[str, Any]:
        """Assemble the decisions by name, with their shapes."""
        if self.model.is_small:
            return dict(zip(self.model.coordinates, point, strict=True))
        # A copy, in case the user's code changes an array in place.
        coordinates = np.array(point)
        decisions = {}
        for block in self.model.blocks:
            values = coordinates[block.coordinates]
            if self.is_integer[block.coordinates.start] and values.dtype != object:
                values = values.astype(int)
            decisions[block.layout.name] = as_array(block.layout.assembled(values))
        return decisions

    def stated(self, point: Sequence[Any], as_array: Callable[[Any], Any] = _unchanged) -> Stated:
        """Run the user's functions on numbers, on arrays of points or on symbols. It raises whatever they raise.

        Each array passes through `as_array` before the functions see it.
        """
        model = self.model
        decisions = self._decisions(point, as_array)
        v = _Chosen(**{name: decisions.pop(name) for name in model.variables})
        known = self._known | decisions
        for layout in model.parameter_layouts:
            if layout.shape:
                known[layout.name] = as_array(known[layout.name].copy())
        derived = model.derived(_Known(**known)) if model.derived else {}
        if not isinstance(derived, Mapping):
            raise self._error(model.derived, f"derived must return a dict by name, not {type(derived).__name__}")
        if twice := known.keys() & derived.keys():
            raise self._error(model.derived, f"derived returns {min(twice)}, but that name is in use")
        p = _Known(**known, **derived)
        return Stated(derived, self._objective(p, v), model.constraints(p, v) if model.constraints else {})

    def _stated_constraints(self, stated: Stated, for_one_point: bool) -> Iterator[_Constraint]:
        function = self.model.constraints
        if not isinstance(stated.constraints, Mapping):
            raise self._error(function, 'constraints must return a dict, as in {"snr": (larger, smaller)}')
        for name, pair in stated.constraints.items():
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise self._error(function, f"constraint {name}: must be a pair (larger, smaller), not {pair!r:.60}")
            is_equality = isinstance(pair, Equal)
            if not (for_one_point and any(isinstance(side, np.ndarray | list | tuple) for side in pair)):
                yield _Constraint(name, pair[0], pair[1], is_equality=is_equality)
                continue
            try:
                larger, smaller = np.broadcast_arrays(np.asarray(pair[0]), np.asarray(pair[1]))
            except ValueError:
                shapes = " and ".join(str(np.shape(side)) for side in pair)
                raise self._error(function, f"constraint {name}: the shapes {shapes} do not fit together") from None
            if larger.shape:
                yield _Constraint(name, larger.ravel().tolist(), smaller.ravel().tolist(), larger.shape, is_equality)
            else:
                yield _Constraint(name, larger[()], smaller[()], is_equality=is_equality)

    @property
    def is_spacing(self) -> Array:
        """For each constraint, whether it is the spacing of ordered positions. Those come last."""
        count = sum(block.kind.count - 1 for block in self.model.blocks if isinstance(block.kind, Ordered))
        return np.arange(len(self.is_equality)) >= len(self.is_equality) - count

    def _spacings(self, point: Sequence[Any]) -> Iterator[_Constraint]:
        for block in self.model.blocks:
            if isinstance(block.kind, Ordered):
                positions = point[block.coordinates]
                spacing = self.value_of(block.kind.spacing)
                for index in range(1, len(positions)):
                    name = f"the spacing before {block.layout.entry(index)}"
                    yield _Constraint(name, positions[index] - positions[index - 1], spacing)

    def _name_constraints(self, constraints: Sequence[_Constraint]) -> None:
        """Note the constraints' names when the statement first runs. They must be the same at every later point."""
        form = [(constraint.name, constraint.shape, constraint.is_equality) for constraint in constraints]
        if self._form is None:
            names, is_equality = [], []
            for name, shape, both_ways in form:
                for index in np.ndindex(shape):
                    names += [entry_name(name, index)] * (2 if both_ways else 1)
                    is_equality += [True, False] if both_ways else [False]
            if len(names) > MOST_CONSTRAINTS:
                cause = f"there are {len(names):,} constraints; the limit is {MOST_CONSTRAINTS:,}"
                raise self._error(self.model.constraints, cause)
            self._form, self.constraints, self.is_equality = form, tuple(names), np.array(is_equality, bool)
        if form != self._form:
            cause = "the constraints' names must not depend on the positions or the variables"
            raise self._error(self.model.constraints, cause)

    def sides(
        self, point: Sequence[Any], as_array: Callable[[Any], Any] = _unchanged, for_one_point: bool = True
    ) -> list[Any]:
        """Return the objective and then each constraint's sides. The arguments are those of `stated`."""
        stated = self.stated(point, as_array)
        constraints = [*self._stated_constraints(stated, for_one_point), *self._spacings(point)]
        self._name_constraints(constraints)
        sides = [stated.objective]
        for _, larger, smaller, shape, is_equality in constraints:
            for pair in zip(larger, smaller, strict=True) if shape else [(larger, smaller)]:
                sides += [*pair, *reversed(pair)] if is_equality else pair
        return sides

    def _source(self, index: int) -> tuple[Any, str]:
        """The function that gives one of a point's values, and that value in words."""
        if index == 0:
            return self._objective, "the objective"
        assert self.constraints is not None
        return self.model.constraints, f"a side of the constraint {self.constraints[(index - 1) // 2]}"

    @np.errstate(all="ignore")
    def values(self, point: Array) -> Array:
        """At one point. Only this decides a verdict."""
        try:
            sides = self.sides(list(point))
        except (Exception, SystemExit) as error:
            # The user vouches for the statement only within the ranges.
            if self.constraints is not None and ((point < self.low) | (point > self.high)).any():
                return np.full(1 + 2 * len(self.constraints), np.nan)
            raise mistake(error, self.model.origin, self._where(list(point))) from error
        for index, side in enumerate(sides):
            if not isinstance(side, float) and (np.shape(side) != () or np.asarray(side).dtype.kind not in "fiu"):
                function, what = self._source(index)
                given = f"an array of the shape {np.shape(side)}" if np.shape(side) else f"{side!r:.60}"
                advice = "; take abs, or state .real and .imag apart" if np.iscomplexobj(side) else ""
                raise self._error(function, f"{what} must be one real number, not {given}{advice}")
        values = np.array(sides, float)
        values[0] = self.model.sign * values[0] + 0.0  # without a negative zero
        return values

    @np.errstate(all="ignore")
    def _values_at_once(self, points: Array) -> Array:
        # A copy, in case the user's code changes an array in place.
        sides = self.sides(list(points.copy()), for_one_point=False)
        values = np.empty((len(sides), points.shape[1]))
        for row, side in zip(values, sides, strict=True):
            if np.iscomplexobj(side):
                raise TypeError("a side is complex")
            row[:] = side
        values[0] *= self.model.sign
        return values

    @cached_property
    def takes_arrays(self) -> bool:
        """Whether many points at once give what each gives alone. An `if`, or a sum over the wrong axis, does not."""
        alone = np.transpose([self.values(point) for point in self.probes.T[:4]])
        if self.model.has_arrays:
            return False
        try:
            return bool(np.allclose(self._values_at_once(self.probes)[:, :4], alone, 1e-9, 0, equal_nan=True))
        except Exception:
            return False

    def own_values_at(self, points: Array) -> Array:
        """Return the values at points of shape (coordinates, n), from the user's own functions."""
        if self.takes_arrays:
            try:
                return self._values_at_once(points)
            except Exception:
                self.takes_arrays = False
        return np.transpose([self.values(point) for point in points.T])

    @cached_property
    def probed(self) -> Array:
        """The values at the `probes`, from the user's own functions."""
        return self.own_values_at(self.probes)

    @cached_property
    def trace(self) -> "Evaluator | str":
        """The traced statement, which has the user's own values at the probes; or else why there is none."""
        from system_model.model.trace.evaluation import Evaluator  # which loads SciPy
        from system_model.model.trace.recording import recorded, require_agreement

        own_values = self.probed
        try:
            with warnings.catch_warnings(action="ignore"):
                evaluator = Evaluator(recorded(self))
            require_agreement(self, evaluator, self.probes, own_values)
        except Untraceable as reason:
            return str(reason)
        return evaluator

    @property
    def trace_for_searches(self) -> "Evaluator | None":
        """The traced statement, if there is one and the searches compute with it."""
        if not self.uses_trace or isinstance(self.trace, str):
            return None
        return self.trace

    @property
    def is_quick(self) -> bool:
        """Whether `values_at` computes many points at once."""
        return self.takes_arrays or self.trace_for_searches is not None

    def values_at(self, points: Array) -> Array:
        """Return the values at points of shape (coordinates, n), for the searches."""
        trace = self.trace_for_searches
        return self.own_values_at(points) if trace is None else trace(points)

    def movement(self, point: Array, values: Array, share: float) -> Array:
        """Return how much each value moves, to first order, if each variable doubles and each position crosses this
        `share` of its range.
        """
        inward = np.where(point > (self.low + self.high) / 2, -share, share) * (self.high - self.low)
        steps = np.diag(np.where(self.is_position, inward, self.variable_sizes(point))) * _NUDGE
        with np.errstate(all="ignore"):
            if self.model.is_small:
                moved = [abs(self.values(point + step) - values) for step in steps]
            else:
                around = self.values_at(np.column_stack([point, point[:, None] + steps]))
                moved = list(abs(around[:, 1:] - around[:, :1]).T)
        return np.nan_to_num(sum(moved, 0 * values), nan=0.0, posinf=0.0) / _NUDGE

    def violations(self, point: Array, values: Array) -> Array:
        """Each constraint's relative violation. A side of 0 gives no size, so the other side's movement does."""
        larger, smaller = values[1::2], values[2::2]
        sizeless = ((larger == 0) | (smaller == 0)) & (larger < smaller)
        if not sizeless.any():
            return shortfall(larger, smaller)
        # Antennas may be millimetres apart on a waveguide of hundreds of metres.
        moved = self.movement(point, values, share=1e-4)
        return shortfall(larger, smaller, np.where(sizeless, moved[1::2] + moved[2::2], 0.0))

    def _not_a_number(self, point: Array, function: Any, what: str) -> InputError:
        place = first_line(function, self.model.origin)
        try:
            with np.errstate(all="ignore", invalid="raise"):
                self.stated(list(point))
        except FloatingPointError as error:
            place = raising_line(error, place)
        return InputError(f"{place}: {what} is NaN{self._where(list(point))}")

    def undefined_at(self, point: Array, consequence: str) -> InputError:
        """Return the error for a point at which a value is NaN. It names the user's line and the `consequence`."""
        first_undefined = int(np.isnan(self.values(point)).argmax())
        return InputError(f"{self._not_a_number(point, *self._source(first_undefined))}; {consequence}")

    @np.errstate(all="ignore")
    def require_derived(self, point: Array) -> None:
        """No derived value may be NaN at positions that are allowed."""
        inside = list(np.clip(point, self.low, self.high))
        try:
            derived = self.stated(inside).derived
        except (Exception, SystemExit) as error:
            raise mistake(error, self.model.origin, self._where(inside)) from error
        for name, value in derived.items():
            if isinstance(value, float | complex | np.ndarray) and np.any(value != value):
                raise self._not_a_number(point, self.model.derived, f"the derived value {name}")

    def require_numbers(self) -> None:
        """At the probes, a value may be NaN only where some constraint is broken, and not at all of them."""
        values = self.probed
        undefined = np.isnan(values)
        allowed: Any = ~(values[1::2] < values[2::2]).any(axis=0)
        for probe in np.flatnonzero(undefined.any(axis=0)):
            point = self.probes[:, probe]
            self.require_derived(point)
            if allowed[probe] or undefined.any(axis=0).all():
                raise self._not_a_number(point, *self._source(int(undefined[:, probe].argmax())))
