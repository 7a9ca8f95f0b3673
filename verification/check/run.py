"""A check of someone's solver, from the instances to the stored run."""

import math
import time
import warnings
from collections.abc import Callable
from contextlib import closing, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from system_model.errors import InputError, InputWarning
from system_model.tables import files
from system_model.tables.instance_table import read_instances
from system_model.tables.solution_table import read_solutions
from system_model.tables.table_files import Table
from verification.check import baseline, counterexamples
from verification.check.cases import Cases
from verification.check.diagnosis.findings import STATE, Finding, findings
from verification.check.diagnosis.rounding import rounding_digits
from verification.check.judge import Judge
from verification.check.losses import losses
from verification.check.model.evidence import model_evidence
from verification.check.replies import NOT_RUN, Reply, matched, own_ids
from verification.check.schemes.scheme import Scheme
from verification.check.shrink import shrunk
from verification.check.solvers.command_solver import CommandSolver
from verification.check.solvers.matlab_solver import MatlabSolver
from verification.check.solvers.python_solver import PythonSolver
from verification.check.solvers.solver import Deadline, Solver
from verification.check.steering import steered
from verification.check.storing import store_tables, stored_failure
from verification.check.trial import Trial, judged
from verification.results.drafts import Draft
from verification.results.provenance import provenance
from verification.results.solver_results import BaselineOutcome
from verification.results.summaries import CheckSettings, CheckSummary
from verification.results.verdicts import FAIL, INCONCLUSIVE, PASS, overall

MOST_INSTANCES = 200_000
_FINDINGS_SHRUNK = 4
_WORSE_LISTED = 10
# The shares of the budget by which the solver, the references and the diagnosis end.
_ASKING, _JUDGING, _DIAGNOSING = 0.6, 0.8, 0.9


@dataclass(frozen=True, kw_only=True)
class Request:
    """What a check needs besides its stored settings. `memory` is the table of earlier counterexamples."""

    scheme: Scheme
    function: Callable[..., object] | None = None
    instances: Table | None = None
    solutions: Table | None = None
    memory: Path | None = None
    baseline: Path | None = None
    update_baseline: bool = False
    command_line: str = ""
    stage: Callable[[str], None] = lambda stage: None


def _opened(settings: CheckSettings, request: Request, scheme: Scheme, deadline: Deadline) -> Solver:
    timeout = settings.timeout
    if settings.solver is None:
        return CommandSolver(settings.command or "", scheme.vocabulary, timeout, deadline)
    if settings.solver.endswith(".m"):
        return MatlabSolver(settings.solver, vectorized=settings.vectorized, timeout=timeout, deadline=deadline).open()
    solver = request.function or settings.solver
    return PythonSolver(
        solver, python=settings.python, vectorized=settings.vectorized, timeout=timeout, deadline=deadline
    ).open()


def _chosen_cases(settings: CheckSettings, request: Request, scheme: Scheme, remembered: Cases | None) -> Cases:
    if request.instances is not None:
        ids, problem = read_instances(request.instances, scheme.kind)
        if len(ids) > MOST_INSTANCES:
            raise InputError(f"check takes at most {MOST_INSTANCES:,} instances, not {len(ids):,}")
        return Cases(ids.tolist(), np.full(len(ids), "table"), scheme.as_asked(problem))
    drawn = scheme.cases(settings.family, settings.count, settings.features, settings.seed)
    return Cases.join([scheme.in_scope(remembered, settings.features), drawn]) if remembered else drawn


def _ids_by_position(table: pd.DataFrame, tested: Cases, scheme: Scheme, source: str) -> list[str]:
    """Unless some other column shows that the rows are in another order."""
    numbers = [str(row + 1) for row in range(len(table))]
    for name in table.columns.difference([*scheme.columns, "status"]):
        for expected in (tested.ids, numbers, ["0", *numbers[:-1]]):
            if (cells := own_ids(table[name].tolist(), expected)) != expected and sorted(cells) == sorted(expected):
                raise InputError(f"{source}, column {name}: shows the rows in another order; give them an id column")
    if tested.ids[: len(numbers)] == numbers:
        return numbers
    if len(table) != len(tested):
        raise InputError(f"{source}: has {len(table):,} rows for {len(tested):,} instances; give them an id column")
    warnings.warn(f"{source}: has no id column, so its rows are taken in order", InputWarning, stacklevel=2)
    return tested.ids


def _table_replies(solutions: Table, tested: Cases, scheme: Scheme) -> list[Reply]:
    table = read_solutions(solutions, scheme.vocabulary)
    source = "the solutions" if isinstance(solutions, pd.DataFrame) else str(solutions)
    if not set(table.columns) & set(scheme.needed):
        needed = [name for name in scheme.needed if name in scheme.expected(tested.problem)]
        raise InputError(f"{source}: has none of the columns {', '.join(needed)}, so nothing can be judged")
    if "id" not in table:
        table = table.assign(id=_ids_by_position(table, tested, scheme, source))
    numbers = [str(row) for row in range(len(tested) + 1)]
    if set(tested.ids) == set(numbers[1:]) and set(own_ids(table.id.tolist(), numbers)) == set(numbers[:-1]):
        raise InputError(f"{source}, column id: counts from 0, but the instances count from 1; add 1, or drop it")
    if strangers := sorted(set(own_ids(table.id.tolist(), tested.ids)) - set(tested.ids)):
        message = f"{len(strangers)} ids of {source}, such as {strangers[0]!r}, are not among the instances; ignored"
        warnings.warn(message, InputWarning, stacklevel=2)
    return matched(tested.ids, table)


def _can_shrink(finding: Finding) -> bool:
    stateful = finding.diagnosis and finding.diagnosis.id == STATE
    return not stateful and finding.example.judge.scheme.can_simplify(finding.example.problem)


def _with_shrunk_examples(found: list[Finding], solver: Solver) -> list[Finding]:
    return [
        replace(finding, example=shrunk(finding.example, solver, any_kind=finding.diagnosis is not None))
        if rank < _FINDINGS_SHRUNK and _can_shrink(finding)
        else finding
        for rank, finding in enumerate(found)
    ]


def _against_baseline(
    trial: Trial, request: Request, earlier: baseline.Baseline | None, identity: dict[str, str]
) -> tuple[BaselineOutcome, baseline.Comparison]:
    """A first baseline excuses nothing unless it was asked for, so that a mistyped path cannot pass."""
    assert request.baseline is not None
    written = earlier is None
    if earlier is None:
        earlier = baseline.recorded(trial, identity)
        if (trial.found.kind == NOT_RUN).any() and request.baseline.exists():
            warnings.warn(f"{request.baseline}: kept, since not every instance was run", InputWarning, stacklevel=2)
            written = False
        else:
            baseline.write(request.baseline, earlier)
        if not request.update_baseline:
            earlier = replace(earlier, marks={})
    change = baseline.compared(trial, earlier)
    plain = overall(trial.found.verdict)
    verdicts = [PASS, *trial.found.verdict[~trial.failed | change.worse]]
    if change.lost_columns:
        verdicts.append(FAIL)
    if change.unknown.any():
        verdicts.append(INCONCLUSIVE)
    outcome = BaselineOutcome(
        file=str(request.baseline),
        written=written,
        verdict=plain if written and not request.update_baseline else overall(verdicts),
        plain_verdict=plain,
        worse=int(change.worse.sum()),
        known=int(change.known.sum()),
        unknown=int(change.unknown.sum()),
        fixed=change.fixed,
        lost_columns=change.lost_columns,
        worse_cases={
            trial.cases.ids[row]: trial.found.detail[row] for row in np.flatnonzero(change.worse)[:_WORSE_LISTED]
        },
    )
    return outcome, change


def _tried(settings: CheckSettings, request: Request, tested: Cases, began: float) -> tuple[Trial, list[Finding]]:
    judge = Judge(request.scheme, settings.tolerance, settings.allow_loss)
    budget = settings.budget or math.inf
    deadline = Deadline(began + _ASKING * budget)
    live = request.solutions is None
    with closing(_opened(settings, request, judge.scheme, deadline)) if live else nullcontext() as solver:
        request.stage(f"Checking {len(tested):,} instances")
        replies = solver.ask(tested.problem) if solver else _table_replies(request.solutions, tested, judge.scheme)
        deadline.at = began + _JUDGING * budget
        trial = judged(judge, tested, judge.scheme.collect(tested.problem, replies), deadline, request.stage)
        # A table, a family and a baseline each fix the list of instances.
        fixed = request.instances is not None or settings.family or request.baseline
        if solver and not fixed and not trial.failed.any():
            trial = steered(trial, solver, settings, deadline, request.stage)
        if not trial.failed.any():
            return trial, []
        request.stage("Looking for the cause")
        deadline.at = began + _DIAGNOSING * budget
        found = findings(trial, solver, deadline)
        return trial, _with_shrunk_examples(found, solver) if solver else found


def _remember(memory: Path, examples: Cases, request: Request) -> None:
    """The memory only makes the next check quicker, so a finished check does not depend on it."""
    try:
        if not files.is_an_input(memory, [request.instances, request.solutions]):
            counterexamples.save(memory, examples)
    except OSError as error:
        cause = f"the counterexamples cannot be kept for the next run: {error.strerror}"
        warnings.warn(f"{memory}: {cause}", InputWarning, stacklevel=2)


def run(settings: CheckSettings, request: Request, draft: Draft) -> CheckSummary:
    """The tables and the failures go to the `draft`."""
    began = time.monotonic()
    scheme = request.scheme
    remembered = counterexamples.load(request.memory, scheme.kind) if request.memory else None
    tested = _chosen_cases(settings, request, scheme, remembered)
    scheme.require_defined(tested.problem)
    identity: dict[str, str] = {}
    earlier = None
    if request.baseline:
        identity = baseline.identity(settings, None if request.instances is None else tested.problem)
        baseline.require_replaceable(request.baseline)
        if request.baseline.exists() and not request.update_baseline:
            earlier = baseline.read(request.baseline, identity)
        else:
            files.require_writable(request.baseline)

    trial, found = _tried(settings, request, tested, began)
    tested = trial.cases

    if found:
        new = counterexamples.named(scheme.kind.join([finding.example.problem for finding in found]))
        counterexamples.save(draft.new / "counterexamples.csv", new)
        if request.memory:
            _remember(request.memory, Cases.join([new, remembered]) if remembered else new, request)
    outcome, change = _against_baseline(trial, request, earlier, identity) if request.baseline else (None, None)
    tally = store_tables(draft.new, trial, known=change.known if change else np.zeros(len(tested), bool))
    gaps = tally.merged({"solver"})
    verdicts = trial.found.verdict
    given = list(trial.answers.values)
    designed = np.isin(tested.families, ("combined", "combined-limits"))
    return CheckSummary(
        settings=settings,
        provenance=provenance(request.command_line),
        verdict=outcome.verdict if outcome else overall(verdicts),
        cases=len(tested),
        groups=tally.claim("solver").groups,
        decades=gaps.decades(),
        passed=gaps.verdicts[PASS],
        failed=gaps.verdicts[FAIL],
        inconclusive=gaps.verdicts[INCONCLUSIVE],
        worst_gap=max(gaps.lowest, gaps.highest, key=abs),
        undecided=pd.Series(trial.found.detail[verdicts == INCONCLUSIVE]).value_counts().to_dict(),
        rounding_digits=rounding_digits(trial),
        failures=[
            stored_failure(draft, number, one, trial.found.kind, settings) for number, one in enumerate(found, 1)
        ],
        given=given,
        unchecked=scheme.unchecked(given, tested.problem) if trial.answers.solved.any() else [],
        losses=losses(trial),
        coverage=scheme.coverage(tested.problem.take(verdicts != INCONCLUSIVE)) if designed.any() else [],
        baseline=outcome,
        model=model_evidence(trial),
    )
