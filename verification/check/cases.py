"""The instances that a solver is tested on."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from system_model.errors import InputError
from system_model.instances import Instances, PlacedInstances
from system_model.rows import Selection
from system_model.units import Array
from verification.cases import extended_families, families, random_families, special_cases, sweeps, typed_values
from verification.cases.features import (
    FEATURES,
    FIXED_POSITION,
    WITH_ANTENNAS,
    WITH_LIMITS,
    WITH_ORDERED_SPLIT,
    placed,
)
from verification.check.extended_cases import ADDED, lacking_features, needs_no_other, unasked_columns

COUNT = 3000
SWEEPS = "sweeps"
_ASKED_AGAIN = 20


@dataclass(frozen=True)
class Cases:
    ids: list[str]
    families: Array
    problem: Instances

    @classmethod
    def numbered(cls, family: str, problem: Instances) -> "Cases":
        return cls([f"{family}-{row + 1}" for row in range(len(problem))], np.full(len(problem), family), problem)

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, rows: Selection) -> "Cases":
        ids = [self.ids[row] for row in np.arange(len(self))[rows]]
        return Cases(ids, self.families[rows], self.problem.take(rows))

    @staticmethod
    def join(parts: Sequence["Cases"]) -> "Cases":
        return Cases(
            ids=[name for part in parts for name in part.ids],
            families=np.concatenate([part.families for part in parts]),
            problem=Instances.join([part.problem for part in parts]),
        )


@dataclass(frozen=True, kw_only=True)
class _Designed:
    """A family that finds what random floats do not. The default check has up to `size` of its rows."""

    name: str
    draw: Callable[[np.random.Generator, int, Collection[str]], Instances]
    size: int
    needs: str | None = None


_DESIGNED = (
    _Designed(name=SWEEPS, draw=sweeps.sweeps, size=500),
    _Designed(name="typed", draw=typed_values.typed, size=400),
    _Designed(name="combined", draw=special_cases.combined, size=800),
    _Designed(name="combined-limits", draw=special_cases.combined_with_limits, size=500, needs=WITH_LIMITS),
)


def features(named: Collection[str]) -> list[str]:
    wanted = {part.strip().replace("_", "-") for name in named for part in name.split(",")}
    if unknown := wanted - set(FEATURES):
        raise InputError(f"--with {min(unknown)}: unknown; choose from {', '.join(FEATURES)}")
    return sorted(wanted)


def in_scope(cases: Cases, wanted: Collection[str]) -> Cases:
    """The cases that need no other feature, without the columns of any other."""
    problem = cases.problem
    limits = (WITH_LIMITS in wanted) | ~problem.limited
    split = (WITH_ORDERED_SPLIT in wanted) | ~problem.ordered_split
    unasked = unasked_columns(problem, wanted)
    narrowed = problem.from_columns({name: values for name, values in problem.columns().items() if name not in unasked})
    return replace(cases, problem=narrowed).take(problem.relay_on & limits & split & needs_no_other(problem, wanted))


def _drawn(names: Sequence[str], count: int, spare: int, seed: int) -> Cases:
    """The `spare` rows stand in for those with the relay off."""
    drawn = Cases(*families.draw(names, count + spare, np.random.default_rng([seed, 7])))
    return drawn.take(np.flatnonzero(drawn.problem.relay_on)[:count])


def _with_positions(cases: Cases, wanted: Collection[str], seed: int) -> Cases:
    if FIXED_POSITION not in wanted or isinstance(cases.problem, PlacedInstances):
        return cases
    return replace(cases, problem=placed(np.random.default_rng([seed, 10]), cases.problem))


def random_cases(count: int, wanted: Collection[str], seed: int) -> Cases:
    """`count` cases, each with a positive target, from every base family and those of the wanted remarks."""
    extra = [name for name in (WITH_LIMITS, WITH_ORDERED_SPLIT) if name in wanted]
    turns = extra * 5 if len(extra) < 2 else [*extra, "ordered-limits"] * 3
    names = (*families.mix("base"), *turns)
    return _with_positions(_drawn(names, count, count // 10 + len(names), seed), wanted, seed)


def _designed(family: _Designed, count: int, wanted: Collection[str], seed: int) -> Cases:
    rng = np.random.default_rng([seed, 9, _DESIGNED.index(family)])
    return _with_positions(Cases.numbered(family.name, family.draw(rng, count, wanted)), wanted, seed)


def default_cases(count: int, wanted: Collection[str], seed: int) -> Cases:
    """Any wanted beyond the paper, the designed families, `count` random cases, and then some of them all again."""
    parts = [
        _designed(family, min(family.size, count), wanted, seed)
        for family in _DESIGNED
        if family.needs is None or family.needs in wanted
    ]
    beyond = [
        Cases.numbered(family.name, family.drawn(max(math.ceil(family.share * count), min(count, 10)), wanted, seed))
        for family in ADDED
        if set(family.features) & set(wanted)
    ]
    cases = Cases.join([*beyond, *parts, random_cases(count, wanted, seed)])
    again = np.random.default_rng([seed, 11]).choice(len(cases), min(_ASKED_AGAIN, count), replace=False)
    return Cases.join([cases, Cases.numbered("asked-again", cases.problem.take(again))])


def family_cases(name: str, count: int, wanted: Collection[str], seed: int) -> Cases:
    """`count` cases of one family or mix. Half of them get each wanted feature that the family lacks."""
    for added in ADDED:
        if name == added.name and added.features == (WITH_ANTENNAS,):
            return Cases.numbered(name, added.drawn(count, wanted, seed))
    cases = _paper_family_cases(name, count, wanted, seed)
    if not (lacking := lacking_features(cases.problem, wanted)):
        return cases
    return replace(
        cases, problem=extended_families.added_to_half(np.random.default_rng([seed, 14]), cases.problem, lacking)
    )


def _paper_family_cases(name: str, count: int, wanted: Collection[str], seed: int) -> Cases:
    names = families.mix(name)
    if name == "base":
        return random_cases(count, wanted, seed)
    for family in _DESIGNED:
        if names == (family.name,):
            return _designed(family, count, wanted, seed)
    cases = _drawn(names, count, count + 40, seed)
    problem = cases.problem
    rng = np.random.default_rng([seed, 12])
    if WITH_ORDERED_SPLIT in wanted and not problem.ordered_split.any():
        problem = problem.changed(ordered_split=(rng.random(len(problem)) < 0.5) & ~problem.extended)
    if WITH_LIMITS in wanted and not problem.limited.any():
        rows = np.arange(0, len(problem), 2)
        problem = problem.updated(rows, random_families.with_limits(rng, problem.take(rows)))
    return _with_positions(replace(cases, problem=problem), wanted, seed)
