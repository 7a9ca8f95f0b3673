"""The report of `wipass check`."""

from pathlib import Path

from reports import common_pages, figures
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
    printable,
    typed,
)
from verification.results.solver_results import Failure
from verification.results.summaries import CheckSummary
from verification.results.verdicts import FAIL, INCONCLUSIVE, PASS


def instance_text(failure: Failure) -> str:
    return ", ".join(f"{name} = {value!r}".removesuffix(".0") for name, value in failure.unusual.items())


def check_headline(summary: CheckSummary) -> Cell:
    cases = counted(summary.cases, "instance")
    text = {
        PASS: f"The solver passed on all {cases}",
        FAIL: f"The solver failed on {summary.failed:,} of {cases}",
        INCONCLUSIVE: f"Inconclusive on {summary.inconclusive:,} of {cases}",
    }
    return Cell(text[summary.verdict], TONES[summary.verdict])


def check_answers(summary: CheckSummary) -> list[Answer]:
    settings, failures = summary.settings, summary.failures
    counts = f"{summary.passed:,} passed, {summary.failed:,} failed and {summary.inconclusive:,} were inconclusive"
    outcome = f"{counts}, at a tolerance of {gap(settings.tolerance)}. The largest gap was {gap(summary.worst_gap)}."
    answers = [Answer("Is the solver right?", outcome, TONES[summary.verdict])]
    if failures:
        kinds = listed([f"{failure.kind} ({failure.count:,})" for failure in failures], 6)
        digits = summary.rounding_digits
        rounding = (
            f" The answers have {digits} significant digits; rounding can explain errors of this size."
            if digits
            else ""
        )
        answers.append(Answer("What went wrong?", f"By kind: {kinds}.{rounding}", BAD))
    if summary.undecided:
        reasons = listed([f"{reason} ({count:,})" for reason, count in summary.undecided.items()])
        answers.append(Answer("What is undecided?", f"By reason: {reasons}.", UNSURE))
    families = [group.family for group in summary.groups]
    scope = f"Instances from {listed(families, 20)}. A pass is an observation on these instances, not a proof."
    return [*answers, Answer("What was tested?", scope)]


def check_document(folder: Path, summary: CheckSummary) -> Document:
    failures: list[Block] = []
    for number, failure in enumerate(summary.failures, 1):
        failures += [
            Subheading(f"{failure.kind} ({counted(failure.count, 'instance')})"),
            f"On {typed(failure.id).text}: {printable(failure.detail)}.",
            f"The instance has the default values, except {instance_text(failure)}.",
            common_pages.case_picture(f"failure-{number}", failure),
            Command(failure.repeat),
        ]
    rows = [[group.family, *common_pages.group_cells(group)] for group in summary.groups]
    drawn = figures.gap_distribution({"your solver": summary.decades}, summary.settings.tolerance)
    gaps: list[Block] = [
        Picture({"gaps": drawn}, "The relative difference in relay-path power from the reference optimum."),
        Table("families", "Signed gaps by family", ("Family", *common_pages.GROUP_HEADINGS), rows),
    ]
    sections = [
        *([Section("Failures", failures)] if failures else []),
        Section("Gaps", gaps),
        common_pages.provenance(folder, summary),
    ]
    return Document("Solver check", check_headline(summary), check_answers(summary), sections)
