"""When searches that disagree keep a claimed bound from passing."""

import math

import numpy as np
import pytest

from reference_solvers.model.searched import Searched
from reference_solvers.model.space import Point
from verification.check.problems.model.doubts import doubt_of_a_bound

BEST = Point({}, np.zeros(1), cost=10.0, violation=-1.0, constraint="", feasible=True, merit=0.0)


@pytest.mark.parametrize(
    ("runner_up", "claimed", "is_in_doubt"), [(10.5, 9.9, True), (10.5, 9.4, False), (math.inf, 1.0, True)]
)
def test_a_claimed_bound_must_be_further_from_the_best_design_than_the_searches_are(runner_up, claimed, is_in_doubt):
    searched = Searched(BEST, doubt="the references disagree", runner_up=runner_up)
    assert bool(doubt_of_a_bound(searched, claimed, 1e-6, requires_bound=False)) == is_in_doubt


def test_searches_that_agree_leave_no_doubt():
    assert not doubt_of_a_bound(Searched(BEST), 10.0, 1e-6, requires_bound=False)
