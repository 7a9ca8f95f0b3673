"""When the references' result for a model is not enough to let an answer pass."""

import math

from reference_solvers.model.searched import BOUNDED, SEARCH_HARDER, Searched


def _lacks_a_bound(searched: Searched, tolerance: float) -> str:
    why = searched.bound.note or "the bound does not reach the best design; raise the model's effort"
    return f"--require-bound, but the instance is only {searched.evidence(tolerance)}: {why}"


def _is_within(cost: float, reference: float, share: float, searched: Searched) -> bool:
    """Tell whether a `cost` is above a finite `reference` cost by at most this `share`."""
    return math.isfinite(reference) and cost - reference <= share * max(abs(reference), searched.least_size)


def doubt_of_a_design(
    searched: Searched | None, cost: float, tolerance: float, permitted: float, requires_bound: bool
) -> str:
    """Say why an answer that has not failed cannot pass either, or return an empty text.

    Args:
        searched: the references' result for its instance.
        cost: what the answer achieves.
        tolerance: how near the best design a bound must be.
        permitted: the share by which the answer may be worse than the optimum.
        requires_bound: whether an instance must be bounded.
    """
    if searched is None or searched.evidence(tolerance) == BOUNDED:
        return ""
    if requires_bound:
        return _lacks_a_bound(searched, tolerance)
    if _is_within(cost, searched.bound.cost, permitted, searched):
        return ""
    # Two searches need to agree only as closely as the answer must be right.
    return "" if _is_within(searched.runner_up, searched.best.cost, permitted, searched) else searched.doubt


def doubt_of_a_bound(searched: Searched | None, claimed: float, tolerance: float, requires_bound: bool) -> str:
    """Say the same of a `claimed` bound on the cost.

    It claims no optimum, so the searches need not agree on one. But searches that differ may both be off by as much
    as they differ, so the claim must be at least that far from the best design.
    """
    if searched is None or searched.evidence(tolerance) == BOUNDED:
        return ""
    if _is_within(claimed, searched.bound.cost, tolerance, searched):
        return ""
    if requires_bound:
        return _lacks_a_bound(searched, tolerance)
    if not (searched.doubt and math.isfinite(searched.runner_up)):
        return searched.doubt
    disagreement = searched.runner_up - searched.best.cost
    if claimed <= searched.best.cost - disagreement:
        return ""
    return f"the searches differ by more than the claimed bound differs from their best design; {SEARCH_HARDER}"
