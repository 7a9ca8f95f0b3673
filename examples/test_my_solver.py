"""The check as a test in your own pytest suite."""

from pathlib import Path

import wipass

SOLVER = f"{Path(__file__).with_name('solver.py')}:solve"


def test_solver_is_optimal(tmp_path):
    wipass.assert_passes(wipass.check(SOLVER, features=["limits"], out=tmp_path))
