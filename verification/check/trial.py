"""Some instances, a solver's answers to them, and the verdicts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from system_model.instances import Instances
from system_model.rows import Selection
from system_model.units import Array
from verification.check import counterexamples
from verification.check.cases import Cases
from verification.check.judge import Judge, Judgements
from verification.check.replies import Answers
from verification.check.schemes.scheme import Optimum
from verification.check.solvers.solver import OUT_OF_TIME, Deadline, Solver
from verification.results.verdicts import FAIL

_BLOCK = 250


@dataclass(frozen=True)
class Trial:
    judge: Judge
    cases: Cases
    answers: Answers
    best: Optimum
    found: Judgements

    @property
    def problem(self) -> Instances:
        return self.cases.problem

    @property
    def failed(self) -> Array:
        return self.found.verdict == FAIL

    @property
    def answered(self) -> Array:
        return self.answers.trouble == ""

    def take(self, rows: Selection) -> "Trial":
        return Trial(
            self.judge, self.cases.take(rows), self.answers.take(rows), self.best.take(rows), self.found.take(rows)
        )

    def ask_again(self, solver: Solver, problem: Instances, afresh: bool = False) -> "Trial":
        """A side question to the same solver, judged against the grid alone."""
        scheme = self.judge.scheme
        given: Sequence[str] = list(self.answers.values)
        answers = scheme.collect(problem, solver.ask(problem, afresh), given)
        best = Optimum.unknown(len(problem))
        if (rows := np.flatnonzero(answers.trouble == "")).size:
            best = best.updated(rows, scheme.search(problem.take(rows)))
        found = self.judge.verdicts(problem, answers, best)
        return Trial(self.judge, counterexamples.named(problem), answers, best, found)


def judged(judge: Judge, cases: Cases, answers: Answers, deadline: Deadline) -> Trial:
    """Against two references. An answer that the time does not suffice to judge counts as not run."""
    best = Optimum.unknown(len(cases))
    waiting = answers.trouble == ""
    rows = np.flatnonzero(waiting)
    parts = []
    size = _BLOCK if deadline.bounded else 20 * _BLOCK
    for start in range(0, len(rows), size):
        if deadline.passed:
            break
        parts.append(judge.scheme.optimum(cases.problem.take(rows[start : start + size])))
        waiting[rows[start : start + size]] = False
    if parts:
        known = Optimum.join(parts)
        best = best.updated(rows[: len(known)], known)
    answers = answers.troubled(waiting, OUT_OF_TIME)
    return Trial(judge, cases, answers, best, judge.verdicts(cases.problem, answers, best))
