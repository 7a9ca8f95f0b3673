"""The wired feed under a budget. More power raises every SINR, so the BS sends all that it may."""

from collections.abc import Mapping

import numpy as np

from reference_solvers.rates.numerical import Spending
from system_model.units import Array
from system_model.wired import WiredInstances


class WiredSpending(Spending[WiredInstances]):
    def spare(self, problem: WiredInstances, budget: Array) -> Array:
        return budget - problem.pc_bs

    def variables(self, problem: WiredInstances, spare: Array, split: Array) -> Mapping[str, Array]:
        return {"p_feed": np.minimum(spare * problem.eta_bs, problem.p_bs_max)}
