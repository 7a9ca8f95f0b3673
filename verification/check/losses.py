"""How much more power a solver needs than the optimum."""

import numpy as np

from system_model.instances import Instances
from system_model.units import Array
from verification.results.solver_results import Loss


def decibels(loss: Array) -> Array:
    return 10 * np.log1p(loss) / np.log(10)


def summed_loss(group: str, loss: Array) -> Loss:
    """Over the instances with a feasible answer. The others are counted, and are in no mean."""
    measured = loss[~np.isnan(loss)]
    in_db = decibels(measured)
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


def losses(loss: Array, families: Array, problem: Instances) -> list[Loss]:
    """On the paper's topologies, on the others, and with several antennas."""
    several = problem.several_antennas
    paper = (families == "paper") & ~several
    groups = {
        "the paper's topologies": paper,
        "the other instances" if (paper | several).any() else "all instances": ~paper & ~several,
        "several antennas on slots": several & problem.on_slots,
        "antennas placed freely, from the bracket's lower bound": problem.free_antennas,
    }
    return [summed_loss(group, loss[rows]) for group, rows in groups.items() if rows.any()]
