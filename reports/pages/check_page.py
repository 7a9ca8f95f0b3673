"""The report of `wipass check`."""

from collections.abc import Mapping
from pathlib import Path

from reports.document import (
    BAD,
    TONES,
    UNSURE,
    Answer,
    Block,
    Cell,
    Command,
    Document,
    Picture,
    Section,
    Subheading,
    Table,
    counted,
    gap,
    listed,
    number,
    plain_number,
    printable,
    typed,
)
from reports.drawing import figures
from reports.pages import common_pages, model_page
from system_model.rates import RATE_UNIT
from verification.results.goals import goal_of
from verification.results.solver_results import BaselineOutcome, Failure, Loss, MeanPower
from verification.results.summaries import DEFAULT_PROBLEM, CheckSummary
from verification.results.verdicts import FAIL, INCONCLUSIVE, PASS

_MOST_VALUES = 40


def instance_text(unusual: Mapping[str, float | bool]) -> str:
    texts = [f"{name} = {value!r}".removesuffix(".0") for name, value in unusual.items()]
    return ", ".join(texts if len(texts) <= _MOST_VALUES else [*texts[:8], f"and {len(texts) - 8:,} more"])


def duration(seconds: float) -> str:
    value, unit = (seconds, "s") if seconds >= 1 else (1e3 * seconds, "ms")
    return f"{plain_number(value, '.2g')} {unit}"


def failure_title(failure: Failure) -> str:
    title = f"Cause: {failure.cause}" if failure.cause else "wrong answers" if failure.kinds else failure.kind
    excused = "all" if failure.known == failure.count else f"{failure.known:,}"
    known = f", {excused} in the baseline" if failure.known else ""
    return f"{printable(title)} ({counted(failure.count, 'instance')}{known})"


def failure_lines(failure: Failure) -> list[str]:
    lines = [f"fails {failure.where}"] if failure.where else []
    if failure.kinds or failure.cause:
        kinds = [f"{kind} ({count:,})" for kind, count in failure.kinds.items()] or [failure.kind]
        lines.append(f"shows as: {listed(kinds)}")
    lines += [f"after: {instance_text(earlier)}" for earlier in failure.asked_before]
    instance = f"on {typed(failure.id).text}: {instance_text(failure.unusual)}, and otherwise the defaults"
    designs = []
    if failure.designs:
        yours = ", ".join(f"{row.name} = {row.yours}" for row in failure.designs if row.yours)
        designs = [f"your design: {yours or 'none'}"]
        designs.append("the best design found: " + ", ".join(f"{row.name} = {row.better}" for row in failure.designs))
    return [printable(line) for line in (*lines, instance, failure.detail, *designs)]


def loss_figures(loss: Loss, own_unit: str = "") -> str:
    def shown(value: float | None) -> str:
        """Without the last digits of a float, which are no loss."""
        return plain_number(value and round(value, 10), ".3g")

    shares = loss.mean_percent, loss.median_percent, loss.worst_percent
    unit, sizes = "dB", (loss.mean_db, loss.median_db, loss.worst_db)
    if loss.mean_bits is not None:
        unit, sizes = RATE_UNIT, (loss.mean_bits, loss.median_bits, loss.worst_bits)
    if loss.mean_own is not None:
        unit, sizes = own_unit, (loss.mean_own, loss.median_own, loss.worst_own)
    figures = []
    for size, share in zip(sizes, shares, strict=True):
        # A model's own unit may be tiny, so there the share decides whether it is a loss.
        is_a_loss_in_own_unit = loss.mean_own is not None and shown(share) != "0"
        amount = plain_number(size, ".3g") if is_a_loss_in_own_unit else shown(size)
        figures.append(f"{amount} {unit}".rstrip() + f" ({shown(share)} %)")
    if all(size is None for size in sizes):
        figures = [f"{shown(share)} %" for share in shares]
    return ", ".join(map(" ".join, zip(("mean", "median", "worst"), figures, strict=True)))


def _of_a_rate(summary: CheckSummary) -> bool:
    return not summary.goal and goal_of(summary).unit == RATE_UNIT


def _allowed_loss(summary: CheckSummary) -> str:
    if summary.settings.allows_any_loss:
        return "any loss allowed"
    unit = RATE_UNIT if _of_a_rate(summary) else "dB"
    if summary.settings.loss_in_percent:
        unit = "%"
    return f"a loss of up to {summary.settings.allow_loss:g} {unit} allowed"


def _loss_word(summary: CheckSummary) -> str:
    return "bound's distance from the best design" if summary.settings.as_bound else "loss"


def _loss_texts(summary: CheckSummary) -> list[str]:
    texts = [_loss_text(summary, loss) for loss in summary.losses]
    if summary.model and summary.model.loss_trend:
        texts.append(model_page.trend_text(summary.model.loss_trend, _loss_word(summary)))
    return texts


def _loss_text(summary: CheckSummary, loss: Loss) -> str:
    if not loss.measured:
        return f"No loss can be given on {loss.group}: none of {loss.instances:,} has a feasible answer."
    basis = f"{loss.measured:,}"
    if loss.measured < loss.instances:
        basis += f" of {loss.instances:,} with a feasible answer"
    figures = loss_figures(loss, typed(goal_of(summary).unit).text)
    if (
        loss.worst_own is not None
        and loss.worst_db is not None
        and summary.settings.allow_loss
        and not summary.settings.loss_in_percent
    ):
        figures += f", which is {plain_number(round(loss.worst_db, 10), '.3g')} dB"
    return f"{_loss_word(summary).capitalize()} on {loss.group} ({basis}): {figures}."


def _mean_text(mean: MeanPower) -> str:
    text = f"Mean total power at {mean.group}" if mean.group.endswith("dB") else "Mean total power"
    text += f", on {mean.rows:,} rows: {number(mean.solver_w)} W by the solver"
    text += f", and {number(mean.optimum_w)} W at the optimum"
    return text + (f"; Table II has {mean.published}." if mean.published else ".")


def _baseline_text(outcome: BaselineOutcome) -> str:
    file = typed(outcome.file).text
    if outcome.written:
        text = f"The baseline {file} was written from this run."
        if outcome.plain_verdict == FAIL:
            text += " It holds this run's failures, and from now on excuses them: the same solver will pass."
            text += " Delete the file if that is not meant."
        return text
    text = f"Against {file}: {outcome.worse:,} worse, {outcome.known:,} known failures and {outcome.fixed:,} fixed."
    if outcome.left_out:
        text += f" It lacks the families {listed(outcome.left_out, 3)}, so they were not asked; update it."
    if outcome.unknown:
        text += f" {outcome.unknown:,} failures are on instances that it does not hold; update it."
    if outcome.lost_columns:
        text += f" The answers no longer give {listed(outcome.lost_columns, 9)}."
    return text + "".join(f" Worse: {typed(name).text}, {why}." for name, why in list(outcome.worse_cases.items())[:3])


def _what_went_wrong(summary: CheckSummary) -> Answer:
    findings = [(failure_title(failure), printable(failure.where)) for failure in summary.failures[:4]]
    text = " ".join(f"{title}, {where}." if where else f"{title}." for title, where in findings)
    if summary.rounding_digits and not any(failure.cause for failure in summary.failures):
        text += f" The answers have {summary.rounding_digits} significant digits; rounding can explain some errors."
    return Answer("What went wrong?", text, BAD)


def _largest_gap(summary: CheckSummary) -> float | None:
    """A shortfall goes before a negative gap, which is -1 for any answer to an infeasible instance."""
    shortfalls = [one.max for one in summary.groups if one.max is not None and one.max > summary.settings.tolerance]
    return max(shortfalls, default=summary.worst_gap)


def outcome_answers(summary: CheckSummary) -> list[Answer]:
    counts = f"{summary.passed:,} passed, {summary.failed:,} failed and {summary.inconclusive:,} were inconclusive"
    tolerance = gap(summary.settings.tolerance)
    outcome = f"{counts}, at a tolerance of {tolerance}. The largest gap was {gap(_largest_gap(summary))}."
    if summary.failed and (_largest_gap(summary) or 0) <= summary.settings.tolerance:
        outcome += " A gap is only the shortfall from the optimum, so these answers failed for another reason."
    answers = [Answer("Is the solver right?", outcome, TONES[summary.verdict])]
    if summary.losses:
        question = "How much power is lost?" if goal_of(summary).unit == "W" else "How much is lost?"
        if summary.settings.as_bound:
            question = "How tight is the bound?"
        answers.append(Answer(question, " ".join(_loss_texts(summary))))
    if summary.means:
        answers.append(Answer("What is the mean total power?", " ".join(map(_mean_text, summary.means))))
    if summary.read_as:
        pairs = [f"{typed(key).text} as {column}" for key, column in summary.read_as.items()]
        answers.append(Answer("How were the answers read?", f"Read {listed(pairs, 12)}."))
    if summary.undecided:
        reasons = listed([f"{reason} ({count:,})" for reason, count in summary.undecided.items()])
        answers.append(Answer("What is undecided?", printable(f"By reason: {reasons}."), UNSURE))
    if summary.unchecked:
        judged = [name for name in summary.given if name not in summary.unchecked]
        text = (
            f"The answers were judged on {listed(judged, 9) or 'their status'}. Nothing is known of the solver's "
            f"{listed(summary.unchecked, 9)}: the best values were taken for them."
        )
        answers.append(Answer("What was not checked?", text, UNSURE))
    if summary.seconds_an_instance:
        text = f"The solver took {duration(summary.seconds_an_instance)} an instance, with the exchange of data."
        answers.append(Answer("How long did it take?", text))
    if summary.model:
        answers.append(model_page.evidence_answer(summary.model))
    if summary.baseline:
        answers.append(Answer("What got worse?", _baseline_text(summary.baseline), TONES[summary.verdict]))
    return answers


def _conditions(summary: CheckSummary) -> list[str]:
    """What a verdict holds under, besides an allowed loss."""
    settings = summary.settings
    found = [f"with the speed of light taken as {settings.light_speed:.9g} m/s"] if settings.light_speed else []
    if summary.varied:
        found.append(f"with only {listed(summary.varied, 12)} varying")
    if settings.set:
        found.append(f"at {listed([typed(text).text for text in settings.set], 4)}")
    return found


def check_headline(summary: CheckSummary) -> Cell:
    cases = counted(summary.cases, "instance")
    baseline = summary.baseline
    text = {
        PASS: f"The solver passed on all {cases}",
        FAIL: f"The solver failed on {summary.failed:,} of {cases}",
        INCONCLUSIVE: f"Inconclusive on {summary.inconclusive:,} of {cases}",
    }[baseline.plain_verdict if baseline else summary.verdict]
    if summary.settings.problem != DEFAULT_PROBLEM:
        text += f" of the problem {_subject(summary) or summary.settings.problem}"
    if summary.settings.as_bound:
        text += ", judged as a bound"
    if summary.settings.allow_loss:
        text += f", with {_allowed_loss(summary)}"
    text += "".join(f", {condition}" for condition in _conditions(summary))
    if summary.unchecked:
        text += f". Not checked: {listed(summary.unchecked, 9)}"
    if summary.ignored:
        text += f". Ignored in the answers: {listed([typed(name).text for name in summary.ignored], 9)}"
    if summary.model and summary.model.bounds:
        text += f". Evidence: {model_page.evidence_counts(summary.model.bounds)}"
    if baseline and not (baseline.written and baseline.plain_verdict == summary.verdict):
        lead = {PASS: "Nothing is worse than", FAIL: "Worse than", INCONCLUSIVE: "Inconclusive against"}
        excused = f", which excuses {counted(baseline.known, 'failure')}" if baseline.known else ""
        text = f"{lead[summary.verdict]} the baseline {typed(baseline.file).text}{excused}. {text}"
    return Cell(text, TONES[summary.verdict])


def _objective(summary: CheckSummary) -> str:
    return goal_of(summary).objective


def _paragraph(summary: CheckSummary) -> str:
    """For a reply to reviewers: whole sentences, and nothing of how the tool was driven."""
    settings = summary.settings
    conditions = "".join(f", {condition}" for condition in _conditions(summary))
    how = f"Its answers were substituted into the original constraints, and their {_objective(summary)} was"
    if set(summary.given) - set(summary.unchecked) <= {"p_total", "p_path", "objective", "rate_min", "rate_sum"}:
        how = f"Only its reported {_objective(summary)} was judged, and was"
    if settings.as_bound:
        how = "Its objective was taken as a bound that no design beats, and was"
    sentences = [
        f"We checked the solver with wipass on {counted(summary.cases, 'instance')}{conditions}.",
        f"{how} compared with {goal_of(summary).optimum}.",
    ]
    if summary.unchecked:
        judged = [name for name in summary.given if name not in summary.unchecked]
        sentences.append(
            f"The check covered {listed(judged, 9) or 'only feasibility'}; "
            f"for {listed(summary.unchecked, 9)}, the best values that the constraints allow were taken."
        )
    if summary.ignored:
        sentences.append(f"Its outputs {listed([typed(name).text for name in summary.ignored], 9)} were not read.")
    allowed = f" and with {_allowed_loss(summary)}" if settings.allow_loss else ""
    counts = f"{summary.passed:,} passed, {summary.failed:,} failed and {summary.inconclusive:,} were inconclusive"
    outcome = "all instances passed" if summary.passed == summary.cases else counts
    sentences.append(f"At a relative tolerance of {gap(settings.tolerance)}{allowed}, {outcome}.")
    if summary.worst_gap is not None:
        sentences.append(f"The largest relative gap was {gap(_largest_gap(summary))}.")
    if settings.allow_loss or settings.as_bound or summary.failed:
        sentences += _loss_texts(summary)
    sentences += map(_mean_text, summary.means)
    if summary.model:
        sentences.append(model_page.evidence_answer(summary.model).text)
    return " ".join([*sentences, common_pages.versions(summary.provenance)])


def _subject(summary: CheckSummary) -> str:
    """Name the problem, unless it is one of our paper's."""
    if not (summary.goal or summary.model):
        return ""
    return typed(goal_of(summary).title or summary.settings.problem).text


def check_document(folder: Path, summary: CheckSummary) -> Document:
    failures: list[Block] = []
    for rank, failure in enumerate(summary.failures, 1):
        failures += [
            Subheading(failure_title(failure)),
            *failure_lines(failure),
            common_pages.case_picture(f"failure-{rank}", failure),
            Command(failure.repeat),
        ]
    rows = [[group.family, *common_pages.group_cells(group)] for group in summary.groups]
    drawn = figures.gap_distribution({"your solver": summary.decades}, summary.settings.tolerance)
    gaps: list[Block] = [
        Picture({"gaps": drawn}, f"The relative difference in {_objective(summary)} from the references' best design."),
        Table("families", "Signed gaps by family", ("Family", *common_pages.GROUP_HEADINGS), rows),
    ]
    trend = summary.model.loss_trend if summary.model else None
    sections = [
        *([Section("Failures", failures)] if failures else []),
        *([model_page.trend_section(trend, _loss_word(summary))] if trend else []),
        *(model_page.sections(summary.model, summary.settings.tolerance) if summary.model else []),
        Section("Gaps", gaps),
        common_pages.provenance(folder, summary),
    ]
    answers = outcome_answers(summary)
    if summary.failures:
        answers.insert(1, _what_went_wrong(summary))
    if summary.coverage:
        answers.append(Answer("What was tested?", common_pages.coverage_text(summary.coverage)))
    headline = check_headline(summary)
    return Document(
        "Solver check",
        headline,
        answers,
        sections,
        paragraph=_paragraph(summary),
        command=summary.provenance.command,
        subject=_subject(summary),
    )
