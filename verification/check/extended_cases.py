"""The instances that `--with` adds beyond the paper's model."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from system_model.instances import Instances
from system_model.rows import differs
from system_model.units import Array
from verification.cases import extended_designs, extended_families
from verification.cases.features import (
    BEYOND_THE_PAPER,
    ONE_ANTENNA,
    WITH_ANTENNAS,
    WITH_SI_RATIO,
    WITH_SIC_RESIDUAL,
    WITH_SLOTS,
    WITH_USERS,
)

_ASKED_FOR_BY = {
    "sic_residual": (WITH_SIC_RESIDUAL,),
    "si_ratio": (WITH_SI_RATIO,),
    "slots": (WITH_SLOTS, WITH_ANTENNAS),
    **dict.fromkeys(("antennas", "n_eff", "spacing"), (WITH_ANTENNAS,)),
}


@dataclass(frozen=True, kw_only=True)
class Added:
    """A family that any of `features` brings in, with `share` of --count rows."""

    name: str
    draw: Callable[[np.random.Generator, int, Collection[str]], Instances]
    features: tuple[str, ...]
    share: float

    def drawn(self, count: int, wanted: Collection[str], seed: int) -> Instances:
        problem = self.draw(np.random.default_rng([seed, 13, *self.name.encode()]), count + 5 + count // 10, wanted)
        if problem.several_antennas.any():
            problem = problem.changed(spacing=problem.spacing)
        return problem.take(np.flatnonzero(problem.relay_on)[:count])


ADDED = (
    Added(name="sweeps-extended", draw=extended_designs.sweeps, features=BEYOND_THE_PAPER, share=0.04),
    Added(name="typed-extended", draw=extended_designs.typed, features=ONE_ANTENNA, share=0.07),
    Added(name="extended", draw=extended_families.with_features, features=ONE_ANTENNA, share=0.4),
    Added(name="many-users", draw=extended_families.many_users, features=(WITH_USERS,), share=0.005),
    Added(name="antenna-slots", draw=extended_families.antennas_on_slots, features=(WITH_ANTENNAS,), share=0.07),
    Added(name="antennas-free", draw=extended_families.free_antennas, features=(WITH_ANTENNAS,), share=0.03),
)


def unasked_columns(problem: Instances, wanted: Collection[str]) -> list[str]:
    return [name for name in problem.extra if not set(_ASKED_FOR_BY.get(name, (WITH_USERS,))) & set(wanted)]


def needs_no_other(problem: Instances, wanted: Collection[str]) -> Array:
    """The rows that a solver with just these features can read."""
    fits = ~np.isnan(problem.x2) | (WITH_USERS in wanted)
    fits &= ~problem.on_slots | problem.several_antennas | (WITH_SLOTS in wanted)
    for name in set(unasked_columns(problem, wanted)) - {"n_eff", "spacing"}:
        fits &= ~differs(problem.column(name), problem.default(name))
    return fits


def lacking_features(problem: Instances, wanted: Collection[str]) -> list[str]:
    """The wanted features beyond the paper for which the instances have no column."""
    present = {_ASKED_FOR_BY.get(name, (WITH_USERS,))[0] for name in problem.extra}
    return [feature for feature in BEYOND_THE_PAPER if feature in wanted and feature not in present]
