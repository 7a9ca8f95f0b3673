"""The reports of `wipass check`, `wipass compare` and `wipass faults`."""

from reports import common_pages, figures
from reports.document import (
    BAD,
    GOOD,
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
from verification.results import FAIL, INCONCLUSIVE, PASS, Record, Run

CHANGES = {
    "new_failures": "New failures",
    "new_inconclusive": "Newly inconclusive",
    "grown": "Gaps that grew",
    "fixes": "Fixes",
}


def instance_text(failure: Record) -> str:
    return ", ".join(f"{name} = {value!r}".removesuffix(".0") for name, value in failure["unusual"].items())


def check_headline(summary: Record) -> Cell:
    cases = counted(summary["cases"], "instance")
    text = {
        PASS: f"The solver passed on all {cases}",
        FAIL: f"The solver failed on {summary['failed']:,} of {cases}",
        INCONCLUSIVE: f"Inconclusive on {summary['inconclusive']:,} of {cases}",
    }
    return Cell(text[summary["verdict"]], TONES[summary["verdict"]])


def check_answers(summary: Record) -> list[Answer]:
    settings, failures = summary["settings"], summary["failures"]
    counts = (
        f"{summary['passed']:,} passed, {summary['failed']:,} failed and {summary['inconclusive']:,} were inconclusive"
    )
    outcome = (
        f"{counts}, at a tolerance of {gap(settings['tolerance'])}. The largest gap was {gap(summary['worst_gap'])}."
    )
    answers = [Answer("Is the solver right?", outcome, TONES[summary["verdict"]])]
    if failures:
        kinds = listed([f"{failure['kind']} ({failure['count']:,})" for failure in failures], 6)
        digits = summary["rounding_digits"]
        rounding = (
            f" The answers have {digits} significant digits; rounding can explain errors of this size."
            if digits
            else ""
        )
        answers.append(Answer("What went wrong?", f"By kind: {kinds}.{rounding}", BAD))
    if summary["undecided"]:
        reasons = listed([f"{reason} ({count:,})" for reason, count in summary["undecided"].items()])
        answers.append(Answer("What is undecided?", f"By reason: {reasons}.", UNSURE))
    families = [group["family"] for group in summary["groups"]]
    scope = f"Instances from {listed(families, 20)}. A pass is an observation on these instances, not a proof."
    return [*answers, Answer("What was tested?", scope)]


def check_document(run: Run) -> Document:
    summary = run.summary
    failures: list[Block] = []
    for number, failure in enumerate(summary["failures"], 1):
        failures += [
            Subheading(f"{failure['kind']} ({counted(failure['count'], 'instance')})"),
            f"On {typed(failure['id']).text}: {printable(failure['detail'])}.",
            f"The instance has the default values, except {instance_text(failure)}.",
            common_pages.case_picture(f"failure-{number}", failure),
            Command(failure["repeat"]),
        ]
    rows = [[group["family"], *common_pages.group_cells(group)] for group in summary["groups"]]
    drawn = figures.gap_distribution({"your solver": summary["decades"]}, summary["settings"]["tolerance"])
    gaps: list[Block] = [
        Picture({"gaps": drawn}, "The relative difference in relay-path power from the reference optimum."),
        Table("families", "Signed gaps by family", ("Family", *common_pages.GROUP_HEADINGS), rows),
    ]
    sections = [
        *([Section("Failures", failures)] if failures else []),
        Section("Gaps", gaps),
        common_pages.provenance(run),
    ]
    return Document("Solver check", check_headline(summary), check_answers(summary), sections)


def compare_document(run: Run) -> Document:
    summary = run.summary
    headline = {
        PASS: "Nothing got worse",
        FAIL: "Something got worse",
        INCONCLUSIVE: "Inconclusive: the new run has undecided cases",
    }
    changes = "; ".join(f"{title.lower()}: {summary[key]['count']:,}" for key, title in CHANGES.items())
    matched = (
        f"{counted(summary['matched'], 'instance')} are in both runs, {summary['only_old']:,} only in the old and "
        f"{summary['only_new']:,} only in the new, with {counted(summary['unmatched_failures'], 'failure')} "
        "among those."
    )
    verdicts = f"The old run's verdict is {summary['old_verdict']}, and the new one's is {summary['new_verdict']}."
    answers = [
        Answer("What changed?", f"{verdicts} Checks with {changes}.", TONES[summary["verdict"]]),
        Answer("What was compared?", matched),
    ]
    sections = []
    for key, title in CHANGES.items():
        if found := summary[key]["rows"]:
            rows = [
                [typed(r["id"]), r["claim"], r["reference"], gap(r["gap_old"]), gap(r["gap"]), typed(r["detail"])]
                for r in found
            ]
            headings = ("Instance", "Claim", "Reference", "Old gap", "New gap", "Detail")
            caption = f"{title}: {len(found):,} of {summary[key]['count']:,}"
            sections.append(Section(title, [Table(key.replace("_", "-"), caption, headings, rows)]))
    banner = Cell(headline[summary["verdict"]], TONES[summary["verdict"]])
    return Document("Comparison of two runs", banner, answers, [*sections, common_pages.provenance(run)])


def faults_document(run: Run) -> Document:
    faults = run.summary["faults"]
    alarms = [solver["id"] for solver in faults["correct"] if solver["alarms"]]
    passed = f"{len(faults['correct']) - len(alarms)} of {len(faults['correct'])} correct solvers pass on every seed."
    caught = all(all(fault["caught"]) for fault in faults["planted"])
    answers = [
        Answer("Are faults caught?", common_pages.fault_sentence(faults), GOOD if caught else BAD),
        Answer("Are there false alarms?", passed, BAD if alarms else GOOD),
    ]
    rows = [[s["text"], Cell("false alarm", BAD) if s["alarms"] else Cell("pass", GOOD)] for s in faults["correct"]]
    blocks = [
        *common_pages.fault_blocks(faults, folded=False),
        Table("correct", "Correct solvers", ("Solver", "Verdict"), rows),
    ]
    headline = "Every fault is caught, with no false alarm" if run.passed else "The check is weaker than it should be"
    return Document(
        "The suite's own power",
        Cell(headline, TONES[run.verdict]),
        answers,
        [Section("Catalogue", blocks), common_pages.provenance(run)],
    )
