"""The second statement of each problem."""

from verification.proofs.raw_model import Problem, Row
from verification.proofs.raw_relay import Relay
from verification.proofs.raw_wired import Wired

_PROBLEMS: dict[str, type[Problem]] = {"relay": Relay, "wired": Wired}


def stated(row: Row, problem: str) -> Problem:
    return _PROBLEMS[problem].of(row)
