"""A parametrized CVXPY geometric program, compiled once and then handed to Clarabel directly.

In conic form the coefficients' logarithms enter only the right-hand side, and linearly. Reading
that map off CVXPY once saves its overhead, several times the solver's own time, on each solve.
"""

from types import SimpleNamespace
from typing import Any

import clarabel
import cvxpy as cp
import numpy as np
from scipy import sparse

from reference_solvers.answers import NOT_THREAD_SAFE
from system_model.units import Array

# Clarabel stalls at the tightest settings on some problems; "almost solved" is held to its default accuracy.
_ACCURATE = {"tol_gap_abs": 1e-9, "tol_gap_rel": 1e-9, "tol_feas": 1e-10}
SETTINGS: tuple[dict[str, Any], ...] = (
    {**_ACCURATE, "iterative_refinement_enable": False, "static_regularization_constant": 1e-12},
    _ACCURATE,
    {**_ACCURATE, "max_step_fraction": 0.8},
    {**_ACCURATE, "max_step_fraction": 0.5, "equilibrate_enable": False},
    # The last resort: a duality gap that is still a tenth of the tolerance on a claim's gap.
    {**_ACCURATE, "reduced_tol_gap_abs": 1e-7, "max_step_fraction": 0.9},
    {**_ACCURATE, "reduced_tol_gap_abs": 1e-7, "max_step_fraction": 0.7},
)
_COMMON = {"verbose": False, "presolve_enable": False, "chordal_decomposition_enable": False, "max_threads": 1}
_REDUCED = {"reduced_tol_gap_abs": 1e-8, "reduced_tol_gap_rel": 1e-8, "reduced_tol_feas": 1e-8}


class CompiledProgram:
    def __init__(self, program: cp.Problem, variables: cp.Variable, coefficients: cp.Parameter) -> None:
        def conic(logs: Array) -> Any:
            coefficients.value = np.exp(logs)
            return program.get_problem_data(cp.CLARABEL, gp=True, enforce_dpp=True, solver_opts={})

        data, chain, inverse = conic(np.zeros(coefficients.size))
        probes = [conic(unit)[0] for unit in np.eye(coefficients.size)]
        if any((probe["A"] != data["A"]).nnz or (probe["c"] != data["c"]).any() for probe in probes):
            raise RuntimeError("this CVXPY version puts GP coefficients outside the right-hand side")
        self._data = data
        self._map = np.stack([probe["b"] - data["b"] for probe in probes], axis=1)
        # A made-up solution whose entries are their own indices shows where each variable went.
        marked = SimpleNamespace(
            status="Solved",
            x=np.arange(len(data["c"]), dtype=float),
            z=None,
            obj_val=0.0,
            solve_time=0,
            iterations=0,
        )
        self._columns = np.rint(np.log(chain.invert(marked, inverse).primal_vars[variables.id])).astype(int)
        self._solvers: dict[int, Any] = {}

    def _solver(self, setting: int) -> Any:
        if setting not in self._solvers:
            data = self._data
            options = clarabel.DefaultSettings()
            for name, value in {**_COMMON, **_REDUCED, **SETTINGS[setting]}.items():
                setattr(options, name, value)
            cones = [clarabel.ZeroConeT(data["dims"].zero), clarabel.NonnegativeConeT(data["dims"].nonneg)]
            cones += [clarabel.ExponentialConeT()] * data["dims"].exp
            quadratic = sparse.csc_matrix((len(data["c"]),) * 2)
            self._solvers[setting] = clarabel.DefaultSolver(quadratic, data["c"], data["A"], data["b"], cones, options)
        return self._solvers[setting]

    def solve(self, logs: Array, setting: int) -> Array | None:
        """The variables' logarithms for the coefficients' logarithms, or None unless Clarabel converged."""
        with NOT_THREAD_SAFE:
            solver = self._solver(setting)
            solver.update(b=self._data["b"] + self._map @ logs)
            result = solver.solve()
        return np.array(result.x)[self._columns] if str(result.status) in ("Solved", "AlmostSolved") else None
