"""The data behind one case's picture: its cost along the waveguide, the candidates, and each solver's answer."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from reference_solvers import answers, inner
from reference_solvers.extended import inner as extended_inner
from reference_solvers.stretches import reach
from system_model import equations, waveguide
from system_model.instances import Instances
from system_model.solutions import BOUND, STATUSES, Solutions
from system_model.units import Array
from verification.results.claim_results import CostCurves, MarkedAnswer, MarkedCandidate


@np.errstate(all="ignore")
def curves_with_marks(
    row: Instances,
    marks: list[MarkedAnswer],
    candidates: Sequence[tuple[float, float]] = (),
    cost_at: Callable[[Instances, Array], Array] | None = None,
) -> CostCurves:
    """A curve for each order from the inner solver, missing where it is infeasible.

    Beyond the paper's model there is one curve, numbered 0: that of one antenna in its best order. So with `cost_at`.
    """
    end = float(np.fmin(row.length, np.maximum(2 * reach(row), 5 / row.alpha))[0])
    places = [at for mark in marks for at in (mark.x, *mark.antennas)]
    marked = [at for at in places if at is not None and 0 <= at <= row.length[0]]
    end = max([end, *marked])
    x = np.union1d(np.linspace(0, end, 201), marked)
    if row.extended[0]:
        merit = extended_inner.best_merits(row, waveguide.one_antenna_gains(row, x))
        curves = {0: np.where(merit < 0, np.exp(merit + answers.OFFSET), np.nan)}
    elif cost_at:
        curves = {0: cost_at(row.take(np.zeros(len(x), int)), x)}
    else:
        merits = {user: inner.merit(row, x[:, None], user)[:, 0] for user in (1, 2)}
        curves = {user: np.where(merit < 0, np.exp(merit + answers.OFFSET), np.nan) for user, merit in merits.items()}
    return CostCurves(
        instance=row.row(0),
        x=x.tolist(),
        curves={user: curve.tolist() for user, curve in curves.items()},
        answers=marks,
        candidates=[MarkedCandidate(x=at, cost=cost) for at, cost in candidates if at <= end and np.isfinite(cost)],
    )


def several(positions: Array) -> list[float]:
    """The antennas in use, unless there is only one."""
    used = positions[~np.isnan(positions)].tolist()
    return used if len(used) > 1 else []


def cost_curves(
    row: Instances, solvers: Mapping[str, Solutions], candidates: Sequence[tuple[float, float]] = ()
) -> CostCurves:
    marks = [
        MarkedAnswer(
            solver=name,
            status=STATUSES[one.status[0]],
            x=one.x[0],
            cost=equations.cost(row, one)[0],
            antennas=several(one.positions()[:, 0]),
            bound=bound if np.isfinite(bound := one.column(BOUND)[0]) else None,
        )
        for name, one in solvers.items()
    ]
    return curves_with_marks(row, marks, candidates)
