"""The one list of claims. A new claim is a check and an entry in one of these modules."""

from verification.claims import (
    allocation,
    antennas,
    beams,
    extended,
    invariance,
    kernels,
    optimum,
    position,
    reductions,
    rigorous,
    schemes,
    sensitivities,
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
)
CLAIMS = tuple(claim for module in _MODULES for claim in module.CLAIMS)
