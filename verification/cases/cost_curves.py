"""The data behind one case's picture: its cost along the waveguide, the candidates, and each solver's answer."""

from collections.abc import Mapping, Sequence

import numpy as np

from reference_solvers import answers, inner
from reference_solvers.stretches import reach
from system_model import equations
from system_model.instances import Instances
from system_model.solutions import STATUSES, Solutions
from verification.results.claim_results import CostCurves, MarkedAnswer, MarkedCandidate


@np.errstate(all="ignore")
def cost_curves(
    row: Instances, solvers: Mapping[str, Solutions], candidates: Sequence[tuple[float, float]] = ()
) -> CostCurves:
    """The curves come from the inner solver, and are missing where an order is infeasible."""
    end = float(np.fmin(row.length, np.maximum(2 * reach(row), 5 / row.alpha))[0])
    marked = [answer.x[0] for answer in solvers.values() if 0 <= answer.x[0] <= row.length[0]]
    end = max([end, *marked])
    x = np.union1d(np.linspace(0, end, 201), marked)
    merits = {user: inner.merit(row, x[:, None], user)[:, 0] for user in (1, 2)}
    return CostCurves(
        instance=row.row(0),
        x=x.tolist(),
        curves={
            user: np.where(merit < 0, np.exp(merit + answers.OFFSET), np.nan).tolist() for user, merit in merits.items()
        },
        answers=[
            MarkedAnswer(solver=name, status=STATUSES[one.status[0]], x=one.x[0], cost=equations.cost(row, one)[0])
            for name, one in solvers.items()
        ],
        candidates=[MarkedCandidate(x=at, cost=cost) for at, cost in candidates if at <= end and np.isfinite(cost)],
    )
