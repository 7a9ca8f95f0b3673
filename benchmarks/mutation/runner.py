"""Each mutant in forks of one warm process: first whether it changes an answer, then whether a check notices."""

import cProfile
import importlib
import os
import pickle
import resource
import signal
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

import numpy as np

from benchmarks.mutation import planting, trials
from benchmarks.mutation.mutants import ROOT, Mutant
from closed_form.antennas.bound import TIGHTNESS
from system_model.units import Array
from verification.claims.solved_cases import SolvedCases

Result = TypeVar("Result")
CHANGE = 1e-6
UNCHANGED, NOTICED, OTHER_BRACKET, SURVIVED = "changes no answer", "noticed", "another true bracket", "survived"


@dataclass(frozen=True)
class Step:
    """An answer's name, or a check's task, set of rows and claim; with its time and the functions that it calls."""

    name: tuple[str, ...]
    seconds: float
    calls: frozenset[tuple[str, str]]

    def may_see(self, file: str, function: str | None) -> bool:
        path = str(ROOT / file)
        return (path, function) in self.calls if function else any(called == path for called, _ in self.calls)


@dataclass(frozen=True)
class Outcome:
    file: str
    line: int
    wrong_line: str
    kind: str
    detail: str


def _profiled(name: tuple[str, ...], call: Callable[[], Result]) -> tuple[Step, Result]:
    with cProfile.Profile() as profile:
        start = time.perf_counter()
        result = call()
        seconds = time.perf_counter() - start
    codes = [entry.code for entry in profile.getstats() if not isinstance(entry.code, str)]
    return Step(name, seconds, frozenset((code.co_filename, code.co_qualname) for code in codes)), result


def _in_a_fork(call: Callable[[], Result]) -> Result | None:
    """None if the fork hangs or dies."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            resource.setrlimit(resource.RLIMIT_AS, (2**33, 2**33))
            warnings.simplefilter("ignore")
            signal.alarm(60)
            os.write(writing, pickle.dumps(call()))
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        sent = pipe.read()
    os.waitpid(child, 0)
    return pickle.loads(sent) if sent else None


def _allow(step: Step) -> None:
    signal.alarm(8 + int(4 * step.seconds))  # the first seconds are for compiling


def _same(before: list[Array], after: list[Array]) -> bool:
    return len(before) == len(after) and all(
        np.shape(old) == np.shape(new) and np.allclose(new, old, CHANGE, 0, equal_nan=True)
        for old, new in zip(before, after, strict=True)
    )


def _brackets_agree(before: list[Array], after: list[Array]) -> bool:
    """Whether the designs are feasible, no bound exceeds a design, and no bound rose beyond the search's own slack."""
    status, old_cost, *_, old_broken, blocker, old_bound = before
    cost, bound = after[1], after[-1]
    valid = _same([status, old_broken, blocker, np.isnan(old_bound)], [after[0], after[-3], after[-2], np.isnan(bound)])
    above_a_design = np.fmax(bound, old_bound) > np.fmin(cost, old_cost) * (1 + 1e-9)
    return valid and not (above_a_design | (bound > old_bound * (1 + TIGHTNESS))).any()


@dataclass
class Runner:
    """`successes` counts each check's kills by function and by file, so that the likeliest is tried first."""

    inputs: dict[str, trials.Columns] = field(default_factory=trials.inputs)
    answers: dict[Step, list[Array]] = field(default_factory=dict)
    checks: list[Step] = field(default_factory=list)
    cases: dict[str, SolvedCases] = field(default_factory=dict)
    successes: Counter[tuple[str, tuple[str, ...]]] = field(default_factory=Counter)

    def prepare(self) -> None:
        """Run everything on the right code, which must pass."""
        for name, answer in trials.answers(self.inputs).items():
            answer()  # compiles what it needs
            step, self.answers[step] = _profiled((name,), answer)
        for task in trials.TASKS:
            cases = self.cases[task] = trials.cases_of(task)
            for index, row_set in enumerate(trials.ROW_SETS):
                for claim in (claim.id for claim in trials.CLAIMS if row_set in claim.rows and row_set in cases.parts):
                    step, verdict = _profiled((task, index, claim), partial(trials.verdict_of, claim, index, cases))
                    trials.forget_the_answers(cases)
                    if verdict not in ("pass", None):
                        raise SystemExit(f"{claim} does not pass on {task}, even without a mutant")
                    if verdict:
                        self.checks.append(step)
        planting.live_functions()

    def _changed_answer(self, mutant: Mutant, source: str, steps: Iterable[Step]) -> tuple[str, str]:
        planting.plant(mutant.file, source)
        answers = importlib.import_module(trials.__name__).answers(self.inputs)
        found = UNCHANGED, ""
        for step in sorted(steps, key=lambda step: step.seconds):
            _allow(step)
            before, after = self.answers[step], answers[step.name[0]]()
            if not _same(before, after):
                searches_otherwise = step.name[0].startswith("bracket") and mutant.file.startswith("closed_form")
                if not (searches_otherwise and _brackets_agree(before, after)):
                    return SURVIVED, step.name[0]
                widths = [np.nanmedian(one[1] / one[-1] - 1) for one in (before, after)]
                found = OTHER_BRACKET, f"{step.name[0]}: median width {widths[0]:.1e}, now {widths[1]:.1e}"
        return found

    def _noticing_check(self, mutant: Mutant, source: str, steps: list[Step]) -> tuple[tuple[str, ...], str]:
        planting.plant(mutant.file, source)
        now = importlib.import_module(trials.__name__)
        # The cases and the references' answers do not depend on the closed form.
        cases = self.cases if now is trials and mutant.file.startswith("closed_form") else {}
        for step in steps:
            task, index, claim = step.name
            if task not in cases:
                signal.alarm(60)
                cases[task] = now.cases_of(task)
            _allow(step)
            if (verdict := now.verdict_of(claim, index, cases[task])) not in ("pass", None):
                return step.name, verdict
        return (), "pass"

    def judge(self, mutant: Mutant) -> Outcome:
        source = mutant.source()
        code = planting.changed_function(mutant.file, source)
        function = code.co_qualname if code else None
        if not any(step.may_see(mutant.file, function) for step in self.checks):
            function = None  # it is compiled, or runs on import
        everywhere = function is None and mutant.file.startswith("system_model")

        def seeing(steps: Iterable[Step]) -> list[Step]:
            return [step for step in steps if everywhere or step.may_see(mutant.file, function)]

        def promise(step: Step) -> float:
            kills = 20 * self.successes[f"{mutant.file} {function}", step.name] + self.successes[mutant.file, step.name]
            return (1 + 20 * kills) / (step.seconds + 0.02)

        changed = _in_a_fork(partial(self._changed_answer, mutant, source, seeing(self.answers)))
        kind, detail = changed or (SURVIVED, "an answer raises or hangs")
        if kind != UNCHANGED:
            # A constant may be read by checks that call nothing in its file.
            steps = sorted(seeing(self.checks) if code else self.checks, key=promise, reverse=True)
            if kind == OTHER_BRACKET:
                # Nothing false is left to find, so only the checks of the width and of the bound's steps are run.
                steps = [step for step in steps if step.name[2] in ("narrow-brackets", "antenna-bound-steps")]
            check, verdict = _in_a_fork(partial(self._noticing_check, mutant, source, steps)) or ((), "hangs or dies")
            if verdict != "pass":
                self.successes.update([(f"{mutant.file} {function}", check), (mutant.file, check)])
                kind, detail = NOTICED, f"{verdict}: {' '.join(check[::-2])}"
        return Outcome(mutant.file, mutant.line, source.splitlines()[mutant.line - 1].strip(), kind, detail)
