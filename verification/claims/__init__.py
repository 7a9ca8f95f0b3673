"""The one list of claims. A new claim is a check and an entry in one of these modules."""

from verification.claims import allocation, beams, invariance, optimum, position, rigorous, schemes

_MODULES = (beams, allocation, position, optimum, rigorous, invariance, schemes)
CLAIMS = tuple(claim for module in _MODULES for claim in module.CLAIMS)
