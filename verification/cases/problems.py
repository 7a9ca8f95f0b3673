"""Each problem's families of instances."""

from collections.abc import Callable

import numpy as np

from system_model.instances import Instances
from verification.cases.relay import families

Draw = Callable[[str, int, np.random.Generator], tuple[list[str], Instances]]
_DRAWS: dict[str, Draw] = {"relay": families.drawn}


def generated(problem: str, family: str, count: int, seed: int) -> tuple[list[str], Instances]:
    """The ids and rows of `wipass generate`."""
    return _DRAWS[problem](family, count, np.random.default_rng([seed, 0]))
