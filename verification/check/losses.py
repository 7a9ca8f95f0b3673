"""How far a solver's objective falls short of the optimum."""

from typing import TYPE_CHECKING

import numpy as np

from system_model.units import Array
from verification.results.solver_results import Loss

if TYPE_CHECKING:  # `compare` needs no reference solver
    from verification.check.trial import Trial


@np.errstate(all="ignore")
def decibels(loss: Array, maximized: bool) -> Array:
    """A maximized objective that is wholly lost has lost infinitely many."""
    return 10 * (-np.log1p(-np.minimum(loss, 1)) if maximized else np.log1p(loss)) / np.log(10)


def summed_loss(group: str, loss: Array, maximized: bool = False) -> Loss:
    """Over the instances with a feasible answer. The others are counted, and are in no mean."""
    measured = loss[~np.isnan(loss)]
    in_db = decibels(measured, maximized)
    return Loss(
        group=group,
        instances=len(loss),
        measured=len(measured),
        mean_db=float(in_db.mean()) if measured.size else None,
        median_db=float(np.median(in_db)) if measured.size else None,
        worst_db=float(in_db.max()) if measured.size else None,
        mean_percent=float(100 * measured.mean()) if measured.size else None,
        median_percent=float(100 * np.median(measured)) if measured.size else None,
        worst_percent=float(100 * measured.max()) if measured.size else None,
    )


def losses(trial: "Trial") -> list[Loss]:
    groups = trial.judge.scheme.loss_groups(trial.problem, trial.cases.families)
    maximized = trial.problem.statement.maximized
    return [summed_loss(group, trial.found.loss[rows], maximized) for group, rows in groups.items() if rows.any()]
