"""A check of someone's solver, step by step: choose instances, ask the solver, judge, explain, and store the run."""

import math
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from msgspec import structs

from system_model.errors import InputError, InputWarning
from table_io.assignments import with_values
from table_io.disk import files
from table_io.instance_table import read_instances
from table_io.table_files import Table
from verification.check.answers.answer_tables import table_replies
from verification.check.answers.replies import NOT_RUN
from verification.check.asking.callable_solver import CallableSolver
from verification.check.asking.calling import Calling
from verification.check.asking.command_solver import CommandSolver
from verification.check.asking.matlab_solver import MatlabSolver
from verification.check.asking.python_solver import PythonSolver, file_source
from verification.check.asking.solver import Deadline, Solver
from verification.check.explaining.batch_faults import BATCH_FAULT, calls_of
from verification.check.explaining.findings import STATE, Finding, findings
from verification.check.explaining.sequences import RANDOM
from verification.check.explaining.shrink import shrunk
from verification.check.instances import counterexamples
from verification.check.instances.cases import Cases
from verification.check.instances.fixed_columns import FixedColumns
from verification.check.judging.judge import Judge
from verification.check.judging.losses import losses
from verification.check.judging.steering import steered
from verification.check.judging.trial import Trial, judged
from verification.check.scheme import Scheme
from verification.check.storing import baseline
from verification.check.storing.run_tables import store_tables, stored_failure
from verification.results.drafts import Draft
from verification.results.provenance import provenance
from verification.results.solver_results import BaselineOutcome
from verification.results.summaries import CheckSettings, CheckSummary, Goal
from verification.results.verdicts import FAIL, INCONCLUSIVE, PASS, overall

MOST_INSTANCES = 200_000
_FINDINGS_SHRUNK = 4
_WORSE_LISTED = 10
_KEYS_LISTED = 200
# The shares of the budget by which the solver, the references and the diagnosis end.
_ASKING, _JUDGING, _DIAGNOSING = 0.6, 0.8, 0.9


@dataclass(frozen=True, kw_only=True)
class Request:
    """What a check needs besides its stored settings.

    Attributes:
        scheme: the parts of the problem.
        function: the solver, if it was passed as a Python callable.
        instances: the user's table, in place of generated instances.
        solutions: the user's table of answers, in place of a solver.
        memory: the table of earlier counterexamples, which are asked first.
        baseline: the file of known failures.
        update_baseline: whether to write that file anew.
        command_line: as the run's provenance stores it.
        repeat_options: the keywords of `wipass.check` that a command must have to repeat a failure.
        stage: is told the name of each step as it begins.
        published: gives the cells of Table II, for comparing mean powers.
    """

    scheme: Scheme
    function: Callable[..., object] | None = None
    instances: Table | None = None
    solutions: Table | None = None
    memory: Path | None = None
    baseline: Path | None = None
    update_baseline: bool = False
    command_line: str = ""
    repeat_options: Mapping[str, object] = field(default_factory=dict)
    stage: Callable[[str], None] = lambda stage: None
    published: Callable[[], Sequence[Any]] = tuple


def _opened(settings: CheckSettings, request: Request, deadline: Deadline) -> Solver:
    """Start the solver that the settings name: a program, a MATLAB file, a Python file or a callable."""
    scheme = request.scheme
    if settings.solver is None:
        return CommandSolver(settings.command or "", scheme.evaluator.columns.vocabulary, settings.timeout, deadline)
    calling = Calling(scheme.kind.statement, settings.arguments, settings.returns)
    options: dict[str, Any] = {"vectorized": settings.vectorized, "timeout": settings.timeout, "deadline": deadline}
    if settings.solver.endswith(".m"):
        return MatlabSolver(settings.solver, calling, octave=settings.octave, **options).open()
    if request.function is None:
        source = file_source(settings.solver)
        return PythonSolver(settings.solver, source, calling, python=settings.python, **options).open()
    if settings.python is not None:
        raise InputError("--python needs the solver as FILE.py:FUNCTION, since a callable lives in this Python")
    return CallableSolver(request.function, calling, **options).open()


def _chosen_cases(settings: CheckSettings, request: Request, remembered: Cases | None) -> list[Cases]:
    """Choose the instances, in parts that are asked one by one. All but the first are a vectorized solver's batches."""
    scheme = request.scheme
    if request.instances is not None:
        ids, instances = read_instances(request.instances, scheme.kind)
        if len(ids) > MOST_INSTANCES:
            raise InputError(f"check takes at most {MOST_INSTANCES:,} instances, not {len(ids):,}")
        instances, _ = with_values(instances, settings.set)
        return [Cases(ids.tolist(), np.full(len(ids), "table"), scheme.source.as_asked(instances))]
    cases = scheme.source.cases(settings.family, settings.count, settings.features, settings.seed)
    if remembered:
        cases = Cases.join([scheme.source.within_features(remembered, settings.features), cases])
    parts = [cases]
    if settings.vectorized and not settings.family:
        parts += scheme.source.batches(settings.count, settings.features, settings.seed)
    return parts


def _without_newer_families(earlier: baseline.Baseline, parts: list[Cases]) -> tuple[list[Cases], list[str]]:
    """Leave out the families that came after the baseline's version, and return their names too."""
    asked = [name for part in parts for name in dict.fromkeys(part.families.tolist())]
    newer = [name for name in asked if earlier.version == 1 and name.startswith(baseline.FAMILIES_SINCE_VERSION_2)]
    return [part.take(~np.isin(part.families, newer)) for part in parts], newer


def _can_shrink(finding: Finding) -> bool:
    stateful = finding.diagnosis and finding.diagnosis.id in (STATE, BATCH_FAULT, RANDOM)
    return not stateful and finding.example.judge.scheme.explainer.can_simplify(finding.example.instances)


def _with_shrunk_examples(causes: list[Finding], solver: Solver, fixed_columns: FixedColumns) -> list[Finding]:
    """Simplify the examples of the first few findings, by asking the solver again."""
    simplified = []
    for rank, finding in enumerate(causes):
        if rank < _FINDINGS_SHRUNK and _can_shrink(finding):
            example = shrunk(finding.example, solver, fixed_columns, any_kind=finding.diagnosis is not None)
            finding = replace(finding, example=example)
        simplified.append(finding)
    return simplified


def _against_baseline(
    trial: Trial, request: Request, earlier: baseline.Baseline | None, identity: dict[str, str]
) -> tuple[BaselineOutcome, baseline.Comparison]:
    """Compare the failures with the baseline's, and write the baseline if there is none.

    A first baseline excuses nothing unless it was asked for, so that a mistyped path cannot pass.
    """
    assert request.baseline is not None
    written = earlier is None
    if earlier is None:
        earlier = baseline.recorded(trial, identity)
        if (trial.judgements.kind == NOT_RUN).any() and request.baseline.exists():
            warnings.warn(f"{request.baseline}: kept, since not every instance was run", InputWarning, stacklevel=2)
            written = False
        else:
            baseline.write(request.baseline, earlier)
        if not request.update_baseline:
            earlier = replace(earlier, marks={})
    change = baseline.compared(trial, earlier)
    plain = overall(trial.judgements.verdict)
    verdicts = [PASS, *trial.judgements.verdict[~trial.failed | change.worse]]
    if change.lost_columns:
        verdicts.append(FAIL)
    if change.unknown.any():
        verdicts.append(INCONCLUSIVE)
    excuses_nothing = written and not request.update_baseline
    listed_rows = np.flatnonzero(change.worse)[:_WORSE_LISTED]
    outcome = BaselineOutcome(
        file=str(request.baseline),
        written=written,
        verdict=plain if excuses_nothing else overall(verdicts),
        plain_verdict=plain,
        worse=int(change.worse.sum()),
        known=int(change.known.sum()),
        unknown=int(change.unknown.sum()),
        fixed=change.fixed,
        lost_columns=change.lost_columns,
        worse_cases={trial.cases.ids[row]: trial.judgements.detail[row] for row in listed_rows},
    )
    return outcome, change


@dataclass(frozen=True, kw_only=True)
class _Outcome:
    trial: Trial
    findings: list[Finding]
    fixed_columns: FixedColumns
    seconds_an_instance: float | None


def _as_asked(parts: list[Cases], request: Request, fixed_columns: FixedColumns) -> list[Cases]:
    """Return the parts as the solver gets them. A user's table is asked as it is."""
    prepared = []
    for part in parts:
        if request.instances is None:
            instances = request.scheme.source.as_asked(fixed_columns.applied(part.instances))
            part = replace(part, instances=instances)
        if len(part):
            prepared.append(part)
    return prepared


def _ask_and_judge(settings: CheckSettings, request: Request, parts: list[Cases], began: float) -> _Outcome:
    """Get the solver's answers, judge them, and look for the causes of any failures.

    Args:
        parts: the instances, in the groups in which they are asked.
        began: when the check began, on the clock of `time.monotonic`. The budget counts from then.
    """
    scheme = request.scheme
    judge = Judge.of(scheme, settings)
    budget = settings.budget or math.inf
    deadline = Deadline(began + _ASKING * budget)
    has_solver = request.solutions is None
    with closing(_opened(settings, request, deadline)) if has_solver else nullcontext() as solver:
        # A function of plain arguments cannot know the other columns.
        varying = settings.vary_only or (solver.arguments if solver else ())
        _, set_values = with_values(parts[0].instances, settings.set)
        fixed_columns = FixedColumns(varying, set_values)
        parts = _as_asked(parts, request, fixed_columns)
        tested = Cases.join(parts)
        scheme.source.require_defined(tested.instances)

        request.stage("Checking 1 instance" if len(tested) == 1 else f"Checking {len(tested):,} instances")
        seconds = None
        if solver:
            asked = time.monotonic()
            replies = [reply for part in parts for reply in solver.ask(part.instances)]
            seconds = (time.monotonic() - asked) / len(tested)
        else:
            replies = table_replies(request.solutions, tested, scheme.evaluator.answer_form(tested.instances))

        deadline.at = began + _JUDGING * budget
        answers = scheme.evaluator.collect(tested.instances, replies)
        cache_name = f"{settings.problem} {settings.scheme} {settings.light_speed}"
        trial = judged(judge, tested, answers, deadline, request.stage, cache_name)
        # A table, a family and a baseline each fix the list of instances.
        has_fixed_instances = request.instances is not None or settings.family or request.baseline
        if solver and not has_fixed_instances and not trial.failed.any():
            trial = steered(trial, solver, fixed_columns, settings, deadline, request.stage)

        causes = []
        if trial.failed.any():
            request.stage(f"Failed on {trial.failed.sum():,} of {len(trial.cases):,}. Looking for the cause")
            deadline.at = began + _DIAGNOSING * budget
            calls = None
            if settings.vectorized:
                calls = calls_of([len(part) for part in parts], len(trial.cases))
            causes = findings(trial, solver, deadline, fixed_columns, calls)
            if solver:
                causes = _with_shrunk_examples(causes, solver, fixed_columns)
        return _Outcome(trial=trial, findings=causes, fixed_columns=fixed_columns, seconds_an_instance=seconds)


def _goal(scheme: Scheme) -> Goal | None:
    """Describe the objective for the report, unless the problem's stored name already tells it."""
    statement = scheme.kind.statement
    if statement.has_waveguide_columns:
        return None
    return Goal(
        objective=statement.objective,
        unit=statement.unit,
        maximized=statement.maximized,
        optimum=scheme.optimizer.description,
        title=statement.title,
    )


def _remember(memory: Path, examples: Cases, request: Request) -> None:
    """Store counterexamples for the next check. That only makes it quicker, so an error here is just a warning."""
    try:
        if not files.is_an_input(memory, [request.instances, request.solutions]):
            counterexamples.save(memory, examples)
    except OSError as error:
        cause = f"the counterexamples cannot be kept for the next run: {error.strerror}"
        warnings.warn(f"{memory}: {cause}", InputWarning, stacklevel=2)


def run(settings: CheckSettings, request: Request, draft: Draft) -> CheckSummary:
    """Check a solver, write the tables and the failures into the `draft`, and return the summary."""
    began = time.monotonic()
    scheme = request.scheme
    remembered = None
    if request.memory:
        remembered = counterexamples.load(request.memory, scheme.kind)
    parts = _chosen_cases(settings, request, remembered)
    scheme.source.require_defined(parts[0].instances)
    newer_families: list[str] = []
    identity: dict[str, str] = {}
    earlier = None
    if request.baseline:
        identity = baseline.identity(settings, None if request.instances is None else parts[0].instances)
        baseline.require_replaceable(request.baseline)
        if request.baseline.exists() and not request.update_baseline:
            earlier = baseline.read(request.baseline, identity)
            parts, newer_families = _without_newer_families(earlier, parts)
        else:
            files.require_writable(request.baseline)

    tried = _ask_and_judge(settings, request, parts, began)
    trial, causes = tried.trial, tried.findings
    tested = trial.cases

    if causes:
        new = counterexamples.named(scheme.kind.join([finding.example.instances for finding in causes]))
        counterexamples.save(draft.new / "counterexamples.csv", new)
        if request.memory:
            _remember(request.memory, Cases.join([new, remembered]) if remembered else new, request)

    outcome = None
    known = np.zeros(len(tested), bool)
    if request.baseline:
        outcome, change = _against_baseline(trial, request, earlier, identity)
        outcome = structs.replace(outcome, left_out=newer_families)
        known = change.known
    tally = store_tables(draft.new, trial, known)
    # What the baseline does not excuse comes first.
    causes.sort(key=lambda finding: bool(known[finding.rows].all()))
    gaps = tally.merged({"solver"})
    verdicts = trial.judgements.verdict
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
        undecided=pd.Series(trial.judgements.detail[verdicts == INCONCLUSIVE]).value_counts().to_dict(),
        rounding_digits=scheme.explainer.rounding_digits(trial),
        failures=[
            stored_failure(draft, number, finding, trial.judgements.kind, known, settings, request.repeat_options)
            for number, finding in enumerate(causes, 1)
        ],
        given=given,
        unchecked=scheme.evaluator.unchecked(given, tested.instances) if trial.answers.solved.any() else [],
        losses=losses(trial),
        coverage=scheme.source.coverage(tested.instances.take(verdicts != INCONCLUSIVE)) if designed.any() else [],
        baseline=outcome,
        model=scheme.explainer.evidence(trial),
        goal=_goal(scheme),
        ignored=[name[:80] for name in trial.answers.ignored[:_KEYS_LISTED]],
        read_as={name[:80]: column for name, column in list(trial.answers.read_as.items())[:_KEYS_LISTED]},
        varied=list(tried.fixed_columns.varying) if request.instances is None else [],
        seconds_an_instance=tried.seconds_an_instance,
        means=scheme.explainer.mean_powers(trial, request.published) if request.instances is not None else [],
    )
