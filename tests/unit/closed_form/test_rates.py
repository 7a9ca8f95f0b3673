import pytest

import wipass
from closed_form import rates


@pytest.mark.parametrize("nudge", [1, 1 + 1e-15])
def test_a_last_bit_too_many_in_the_level_makes_no_row_infeasible(root, monkeypatch, nudge):
    climbed = rates._climbed

    def nudged(lifting):
        level, positions, unsettled = climbed(lifting)
        return level * nudge, positions, unsettled

    monkeypatch.setattr(rates, "_climbed", nudged)
    found = wipass.solve(root / "tests/cases/sum-rate.csv", problem="wired", objective="sum-rate")
    # The rate is from trying every subset.
    assert (found.status[0], found.rate_sum[0]) == ("optimal", pytest.approx(18.717395536493555, rel=1e-12))
