"""A check of someone's solver, from the instances to the stored run."""

import shlex
import warnings
from collections.abc import Callable
from contextlib import closing, nullcontext
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from msgspec import structs

from system_model.errors import InputError, InputWarning
from system_model.instances import Instances
from system_model.solutions import Solutions
from system_model.tables import files
from system_model.tables.instance_table import instance_frame, read_instances
from system_model.tables.solution_table import read_solutions, solution_frame
from system_model.tables.table_files import Table, table_bytes
from verification.cases.cost_curves import cost_curves
from verification.check import cases, counterexamples, replies
from verification.check.cases import Cases
from verification.check.command_solver import CommandSolver
from verification.check.judge import Judgements, judge, note_rounding
from verification.check.python_solver import PythonSolver
from verification.check.replies import HANG, Ask
from verification.check.shrink import shrink, unusual
from verification.results import run_folder
from verification.results.provenance import provenance
from verification.results.result_tables import result_tables
from verification.results.run import Run, store_summary
from verification.results.solver_results import Failure
from verification.results.summaries import CheckSettings, CheckSummary
from verification.results.tally import Tally
from verification.results.verdicts import FAIL, INCONCLUSIVE, PASS, overall

MOST_INSTANCES = 200_000
_SHRINK_CALLS, _SHRINK_HANGS, _KINDS_SHRUNK = 200, 4, 4


@dataclass(frozen=True)
class Trial:
    cases: Cases
    answer: Solutions
    best: Solutions
    found: Judgements

    def take(self, row: int) -> "Trial":
        rows = np.array([row])
        return Trial(self.cases.take(rows), self.answer.take(rows), self.best.take(rows), self.found.take(rows))


def trial(tested: Cases, ask: Ask, tolerance: float, confirm: bool = True) -> Trial:
    answer, troubles = replies.collected(ask(tested.ids, tested.problem))
    best = cases.optima(tested.problem, confirm)
    return Trial(tested, answer, best, judge(tested.problem, answer, troubles, best, tolerance))


def open_solver(settings: CheckSettings) -> PythonSolver | CommandSolver:
    if settings.solver:
        return PythonSolver(settings.solver, settings.timeout)
    return CommandSolver(settings.command or "", settings.timeout)


def _shrunk(failure: Trial, ask: Ask, settings: CheckSettings) -> Trial:
    kind = failure.found.kind[0]

    def attempt(problem: Instances) -> Trial:
        return trial(counterexamples.named(problem), ask, settings.tolerance, confirm=False)

    def fails(problem: Instances) -> bool:
        return bool(problem.relay_on[0]) and attempt(problem).found.kind[0] == kind

    smallest = attempt(
        shrink(failure.cases.problem, fails, _SHRINK_HANGS if kind == HANG else _SHRINK_CALLS, settings.seed)
    )
    # A solver that keeps state may not fail twice.
    return smallest if smallest.found.kind[0] == kind else failure


def _examples(whole: Trial, ask: Ask | None, settings: CheckSettings) -> list[tuple[int, Trial]]:
    """For each kind of failure, most frequent first: its count and its plainest case, shrunk if the solver is live."""
    failed = whole.found.verdict == FAIL
    examples = []
    for rank, (kind, count) in enumerate(pd.Series(whole.found.kind[failed]).value_counts().items()):
        rows = np.flatnonzero(failed & (whole.found.kind == kind))[:500]
        plainest = whole.take(min(rows, key=lambda row: len(repr(unusual(whole.cases.problem.row(row))))))
        examples.append((count, _shrunk(plainest, ask, settings) if ask and rank < _KINDS_SHRUNK else plainest))
    return examples


def _described(folder: Path, number: int, count: int, example: Trial, settings: CheckSettings) -> Failure:
    """Store a failure as one-row tables, and give the command that repeats it."""
    problem = example.cases.problem
    path = folder / "failures" / f"{number}.csv"
    files.write(path, table_bytes(instance_frame(example.cases.ids, problem)))
    if settings.solver or settings.command:
        source = ["--solver", settings.solver] if settings.solver else ["--command", settings.command or ""]
        source += ["--timeout", f"{settings.timeout:g}"] if example.found.kind[0] == HANG else []
    else:
        source = ["--solutions", str(path.with_name(f"{number}-answer.csv"))]
        files.write(Path(source[1]), table_bytes(solution_frame(example.cases.ids, problem, example.answer)))
    command = ["wipass", "check", *source, "--instances", str(path), "--tolerance", repr(settings.tolerance)]
    return Failure(
        kind=example.found.kind[0],
        count=count,
        id=example.cases.ids[0],
        detail=example.found.detail[0],
        unusual=unusual(problem.row(0)),
        repeat=shlex.join(command),
        **structs.asdict(cost_curves(problem, {"your solver": example.answer, "reference": example.best})),
    )


def _store_tables(folder: Path, whole: Trial) -> Tally:
    found, tested = whole.found, whole.cases
    results = pd.DataFrame(
        {
            "row": np.arange(len(found)),
            "claim": "solver",
            "reference": "grid and gp",
            "gap": found.gap,
            "verdict": found.verdict,
            "branches": found.kind,
            "detail": found.detail,
        }
    )
    with result_tables(folder, Tally(set())) as tables:
        tables.append(instance_frame(tested.ids, tested.problem).assign(family=tested.families), results)
    answers = solution_frame(tested.ids, tested.problem, whole.answer)
    files.write(folder / "solutions.parquet", answers.to_parquet(index=False))
    return tables.tally


def _given(instances: Table) -> Cases:
    ids, problem = read_instances(instances)
    if len(ids) > MOST_INSTANCES:
        raise InputError(f"check takes at most {MOST_INSTANCES:,} instances, not {len(ids):,}")
    return Cases(ids.tolist(), np.full(len(ids), "table"), problem)


def _from_table(solutions: Table, tested: Cases) -> Ask:
    table = read_solutions(solutions)
    if strangers := sorted(set(table.id) - set(tested.ids)):
        message = (
            f"{len(strangers)} ids of the solutions, such as {strangers[0]!r}, are not among the instances; ignored"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return lambda ids, _: replies.matched(ids, table)


def run(
    settings: CheckSettings,
    instances: Table | None,
    solutions: Table | None,
    out: Path | None,
    *,
    command: str,
    memory: Path | None,
    force: bool,
    stage: Callable[[str], None],
) -> Run:
    """`memory` is the table of earlier counterexamples, tried first when the instances are generated."""
    run_folder.require_free(out, "check", force)
    remembered = counterexamples.load(memory) if memory else None
    tested = (
        cases.generated(settings.count, settings.features, settings.seed) if instances is None else _given(instances)
    )
    if remembered and instances is None:
        tested = remembered.take(np.flatnonzero(cases.in_scope(remembered.problem, settings.features))) + tested
    with closing(open_solver(settings)) if solutions is None else nullcontext() as live:
        ask = live.ask if live else _from_table(solutions, tested)
        stage(f"Checking {len(tested.ids):,} instances")
        whole = trial(tested, ask, settings.tolerance)
        digits = note_rounding(whole.found, whole.answer)
        stage("Shrinking failures")
        examples = _examples(whole, ask if live else None, settings)
    if digits and live:
        for _, example in examples:
            note_rounding(example.found, whole.answer)

    folder = run_folder.claim(out, "check", settings, force)
    if examples:
        new = counterexamples.named(Instances.join([example.cases.problem for _, example in examples]))
        counterexamples.save(folder / "counterexamples.csv", new)
        if memory:
            counterexamples.save(memory, new + remembered if remembered else new)
    tally = _store_tables(folder, whole)
    gaps = tally.merged({"solver"})
    found = whole.found
    summary = CheckSummary(
        settings=settings,
        provenance=provenance(command),
        verdict=overall(found.verdict),
        cases=len(found),
        groups=tally.claim("solver").groups,
        decades=gaps.decades(),
        passed=gaps.verdicts[PASS],
        failed=gaps.verdicts[FAIL],
        inconclusive=gaps.verdicts[INCONCLUSIVE],
        worst_gap=max(gaps.lowest, gaps.highest, key=abs),
        undecided=pd.Series(found.detail[found.verdict == INCONCLUSIVE]).value_counts().to_dict(),
        rounding_digits=digits,
        failures=[_described(folder, number, *example, settings) for number, example in enumerate(examples, 1)],
    )
    return store_summary(folder, summary)
