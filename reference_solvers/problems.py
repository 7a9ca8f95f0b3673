"""The references' statements of each problem."""

from functools import cache

from reference_solvers.inner import Feed, InnerSolver
from reference_solvers.relay.numerical import RelayFeed
from reference_solvers.wired.numerical import WiredFeed
from system_model.instances import Instances

_FEEDS: dict[str, Feed] = {"relay": RelayFeed(), "wired": WiredFeed()}


def feed_of(problem: Instances) -> Feed:
    return _FEEDS[problem.statement.name]


@cache
def geometric_programs() -> tuple[InnerSolver, ...]:
    """A row goes to the first that accepts it. They are loaded here, on first use, since CVXPY is slow to import."""
    from reference_solvers.paper.gp import TwoUserProgram
    from reference_solvers.relay.gp import RelayProgram
    from reference_solvers.wired.gp import WiredProgram

    return TwoUserProgram(), RelayProgram(), WiredProgram()
