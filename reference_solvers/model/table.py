"""The references' optimum for each instance of a model, as the columns of a solution table."""

import math
from collections.abc import Callable

import numpy as np

from reference_solvers.model import optimum, references
from reference_solvers.model.many_instances import ModelSolver
from reference_solvers.model.searched import BOUNDED, Searched, agree
from reference_solvers.model.space import Point
from system_model.errors import InputError
from system_model.model.instances import ModelInstances
from system_model.model.statement import OBJECTIVE, Model
from system_model.units import Array

DEFAULT_METHOD = "closed-form"
_METHODS = {"grid": references.GRID, "scipy": references.GLOBAL, "joint": references.JOINT, "gp": references.CVXPY}


def require_method(model: Model, method: str) -> None:
    """Raise InputError unless `--method` names a reference that this model has."""
    if method == DEFAULT_METHOD:
        return
    if method not in _METHODS:
        raise InputError(f"--method {method}: unknown for a model; leave it out, or choose grid, scipy, joint or gp")
    if not model.is_small:
        raise InputError(f"--method {method}: is for a model of a few single positions and variables; leave it out")


def _design(searched: Searched, method: str) -> Point | None:
    if method == DEFAULT_METHOD:
        return searched.best
    designs = searched.by_reference
    # Without a position, SciPy's global search is the grid's. With only choices, every method tries them all.
    stand_in = None if method == "gp" else designs.get(references.GRID, searched.best)
    return designs.get(_METHODS[method], stand_in)


def _status_and_note(searched: Searched, design: Point | None, tolerance: float) -> tuple[str, str]:
    doubt = searched.doubt_at(tolerance)
    if doubt:
        return "failed", doubt
    if not searched.best.feasible:
        return "infeasible", "" if searched.evidence(tolerance) == BOUNDED else optimum.NOTHING_FOUND
    if design is None:
        return "failed", f"CVXPY is absent: {searched.without_cvxpy or 'there is no variable to solve for'}"
    if not agree(design.least_cost, searched.best.cost, searched.least_size):
        return "failed", "another reference found a better point"
    return "optimal", "" if searched.bound.note == optimum.NO_BOUND_ASKED else searched.bound.note


def solution_columns(
    instances: ModelInstances, solver: ModelSolver, method: str, progress: Callable[[int, int], None]
) -> dict[str, Array]:
    """Solve the instances. A row whose optimum is in doubt has failed, and its `note` says why.

    The default `method` gives the best design of all references. `bound` is an objective that no design can beat.
    """
    model, count, tolerance = instances.model, len(instances), solver.bounding.tolerance
    status, note, evidence = np.full((3, count), "", object)
    values = {name: np.full(count, np.nan) for name in (*model.decisions, OBJECTIVE)}
    bound = np.full(count, np.nan)
    for row, searched in enumerate(solver.solved(instances.rows(), progress)):
        design = _design(searched, method)
        status[row], note[row] = _status_and_note(searched, design, tolerance)
        if searched.doubt_at(tolerance) and searched.best.feasible:
            note[row] += f"; the best design found has the objective {model.sign * searched.best.cost + 0.0:.9g}"
        evidence[row] = searched.evidence(tolerance)
        if math.isfinite(searched.bound.cost):
            bound[row] = model.sign * min(searched.bound.cost, searched.best.least_cost) + 0.0
        if design is not None and status[row] == "optimal":
            for name, value in optimum.as_answer(model, design).items():
                values[name][row] = value
    # A model of an earlier release may have a decision of either name.
    added = {name + "_" * (name in values): column for name, column in {"bound": bound, "evidence": evidence}.items()}
    return {"status": status, **values, "note": note, **added}
