"""Every tolerance that decides a verdict. All are relative; docs/claims.md gives the reasons."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tolerances:
    algebra: float = 1e-9  # two float evaluations of one exact quantity
    solver: float = 1e-6  # against an iterative solver or a finite difference
    active: float = 1e-8  # a constraint this close to equality counts as active
    certificate_width: float = 1e-9


TOLERANCES = Tolerances()
