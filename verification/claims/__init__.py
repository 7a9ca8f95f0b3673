"""The one list of claims. A new claim is a check and an entry in one of these modules."""

from verification.claims import (
    allocation,
    antenna_bound,
    antennas,
    beams,
    extended,
    invariance,
    kernels,
    labels,
    optimum,
    position,
    raw_equations,
    reductions,
    rigorous,
    schemes,
    sensitivities,
    studies,
    turns,
)

_MODULES = (
    beams,
    allocation,
    position,
    optimum,
    rigorous,
    invariance,
    schemes,
    kernels,
    extended,
    reductions,
    sensitivities,
    antennas,
    antenna_bound,
    labels,
    raw_equations,
    turns,
    studies,
)
CLAIMS = tuple(claim for module in _MODULES for claim in module.CLAIMS)
