"""Each problem's families of instances. In a run of `verify`, another problem's family is called PROBLEM-FAMILY."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from system_model.batch import Batch
from system_model.instances import Instances
from system_model.model.instances import ModelInstances
from system_model.problems import DEFAULT_PROBLEM
from system_model.units import Array
from verification.cases import model, wired
from verification.cases.relay import families


class Families(NamedTuple):
    """`mix` gives the families behind a name. `draw` gives ids, families and instances, from some row number on."""

    mix: Callable[[str], tuple[str, ...]]
    draw: Callable[[Sequence[str], int, Generator, int], tuple[list[str], Array, Instances]]


_FAMILIES = {"relay": Families(families.mix, families.draw), "wired": Families(wired.mix, wired.draw)}


def generated(kind: type[Batch], family: str, count: int, seed: int) -> tuple[list[str], Any]:
    """The ids and rows of `wipass generate`. A model's usual family is its random one."""
    if issubclass(kind, ModelInstances):
        family = model.RANDOM if family == "paper" else family
        return [f"{family}-{row + 1}" for row in range(count)], model.drawn(kind, family, count, seed)
    own = _FAMILIES[kind.statement.name]
    ids, _, rows = own.draw(own.mix(family), count, np.random.default_rng([seed, 0]), 0)
    return ids, rows


def _split(name: str) -> tuple[str, Families, str]:
    """The prefix, the problem's families, and the rest of the name."""
    problem, _, rest = name.replace("_", "-").partition("-")
    if problem in _FAMILIES and problem != DEFAULT_PROBLEM:
        return f"{problem}-", _FAMILIES[problem], rest or "all"
    return "", _FAMILIES[DEFAULT_PROBLEM], name


def require_family(name: str) -> None:
    _, own, family = _split(name)
    own.mix(family)


def drawn(name: str, count: int, rng: Generator, first: int) -> tuple[list[str], Array, Instances]:
    """As `Families.draw`, for a family or mix as `verify` names it."""
    prefix, own, family = _split(name)
    ids, drawn_from, rows = own.draw(own.mix(family), count, rng, first)
    return [prefix + one for one in ids], np.char.add(prefix, drawn_from), rows
