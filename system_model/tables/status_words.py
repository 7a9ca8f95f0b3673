"""The words in which CVXPY, CVX and SciPy report how a solve ended."""

import re

# A word for an answer only lets it be judged, so a doubtful one may be among them.
_MEANINGS = {
    "infeasible": r"(inaccurate |almost ?)?(primal ?)?infeasible( inaccurate)?|the problem is infeasible.*"
    r"|inequality constraints incompatible.*|no feasible (solution|point).*",
    "optimal": r"(inaccurate |almost ?)?(optimal|solved)( inaccurate)?|suboptimal|feasible|ok|success(ful)?|true"
    r"|converged|convergence .*|optimization terminated successfully.*|solution found.*"
    r"|`?[fgx]tol`? termination condition is satisfied.*",
    "failed": r"fail(ed|ure)?|(solver )?error|false|(inaccurate |infeasible or )?unbounded( inaccurate)?|user limit"
    r"|overdetermined|(iteration|time) limit reached.*|maximum number of .*|abnormal.*|the problem is unbounded.*"
    r"|positive directional derivative for linesearch.*|singular matrix .*|desired error not necessarily .*",
}
ADVICE = "write optimal, infeasible or failed"


def status_of(word: object) -> str | None:
    """Numbers are not understood: 0 is a success in SciPy and a failure in MATLAB."""
    plain = re.sub(r"[\s_/:.-]+", " ", str(word).lower()).strip()
    return next((status for status, pattern in _MEANINGS.items() if re.fullmatch(pattern, plain)), None)
