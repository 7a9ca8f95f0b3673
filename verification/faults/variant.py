"""The textbook solver with a step or two replaced."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from verification.cases.features import FEATURES, ONE_ANTENNA
from verification.faults.many_users import ManyUsers
from verification.faults.textbook import Answer, Ordered, Problem, Textbook


@dataclass(frozen=True, kw_only=True)
class Variant:
    """`features` are the `--with` options that bring its code into play. A right diagnosis has the words `cause`."""

    id: str
    area: str
    text: str
    new_solver: Callable[[], Callable[[dict[str, float]], Answer]]
    features: tuple[str, ...] = ()
    cause: str | None = None
    other_cause: str | None = None  # of a second fault in it
    # A vectorized solver has the fault only in the calls for which this holds.
    shortcut: Callable[[Any], bool] | None = None


def variant(
    area: str, name: str, text: str, cause: str | None = None, needs: str | None = None, **steps: Callable[..., object]
) -> Variant:
    features = tuple(feature for feature in FEATURES if feature in (area, needs))
    base = ManyUsers if area in ONE_ANTENNA else Ordered if "ordered-split" in features else Textbook
    solver = type(name, (base,), steps)
    return Variant(id=name, area=area, text=text, new_solver=solver, features=features, cause=cause)


def changed(p: Problem, **changes: object) -> Problem:
    return Problem(**{**vars(p), **changes})
