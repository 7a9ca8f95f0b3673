"""The check as a test in your own pytest suite. Installing wipass provides the fixture."""

from pathlib import Path

SOLVER = f"{Path(__file__).with_name('solver.py')}:solve"


def test_solver_is_optimal(wipass_check):
    wipass_check(SOLVER, features=["limits"])
