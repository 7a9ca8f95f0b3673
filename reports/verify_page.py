"""The sections of a verification report."""

from pathlib import Path

from reports import audit_pages, common_pages, figures, verify_answers
from reports.document import (
    BAD,
    UNSURE,
    Block,
    Cell,
    Document,
    Picture,
    Section,
    Subheading,
    Table,
    alarm,
    gap,
    typed,
    verdict,
)
from reports.faults_page import fault_blocks
from verification.results.claim_results import ClaimResult, LemmaResult, WorstCase
from verification.results.summaries import VerifySummary
from verification.results.verdicts import FAIL, INCONCLUSIVE, NOT_REACHED, PASS


def _claims(claims: list[ClaimResult]) -> Table:
    order = (FAIL, INCONCLUSIVE, NOT_REACHED, PASS)
    rows: list[list[Cell | str]] = [
        [
            claim.id,
            verdict(claim.verdict),
            Cell(claim.statement, math=claim.math),
            claim.source,
            ", ".join(claim.evidence) or "none",
            f"{claim.cases:,}",
            alarm(claim.failed, BAD),
            alarm(claim.inconclusive, UNSURE),
            verify_answers.worst_gap(claim),
            gap(claim.tolerance),
        ]
        for claim in sorted(claims, key=lambda claim: order.index(claim.verdict))
    ]
    headings = (
        "Claim",
        "Verdict",
        "Statement",
        "Where",
        "Evidence",
        "Cases",
        "Failed checks",
        "Inconclusive checks",
        "Worst gap",
        "Tolerance",
    )
    return Table("claims", "Claims, the adverse ones first", headings, rows)


def _gaps(summary: VerifySummary) -> list[Block]:
    claims, solvers = summary.claims, summary.solvers
    tolerance = verify_answers.claim_named(summary, "theorem-1").tolerance
    decades = {solver.name: solver.decades for solver in solvers if solver.name != "closed-form"}
    drawn = (
        {
            "gaps": figures.gap_distribution(decades, tolerance),
            "accuracy": figures.accuracy_and_time(solvers, summary.seconds_a_case, tolerance),
        }
        if decades
        else {}
    )
    groups = [[c.id, g.reference, g.family, *common_pages.group_cells(g)] for c in claims for g in c.groups]
    return [
        "A gap is the closed form's relative excess of relay-path power over a reference, so a positive one counts "
        "against the paper. Medians and percentiles are rounded to two digits.",
        Picture(
            drawn,
            "Gaps to each reference under Theorem 1 and Remarks 3 and 4, and accuracy against time. The closed form is "
            "measured against its formulas at 120 digits; gp solves only at the grid's position.",
        ),
        Table(
            "solvers",
            "Signed gaps by solver",
            ("Solver", *common_pages.GROUP_HEADINGS),
            [[s.name, *common_pages.group_cells(s)] for s in solvers],
        ),
        Table(
            "gaps",
            "Signed gaps by claim, reference and family",
            ("Claim", "Reference", "Family", *common_pages.GROUP_HEADINGS),
            groups,
            folded=True,
        ),
    ]


def _worst_cases(folder: Path, cases: list[WorstCase]) -> list[Block]:
    blocks: list[Block] = []
    for case in cases:
        detail = f" ({case.detail})" if case.detail else ""
        blocks += [
            Subheading(f"Case {case.case}: {typed(case.id).text}"),
            f"Claim {case.claim} against {case.reference}: {case.verdict}, with a gap of {gap(case.gap)}{detail}.",
            common_pages.case_picture(f"case-{case.case}", case),
            common_pages.replay_command(folder, "--case", str(case.case)),
        ]
    return blocks


def _coverage(summary: VerifySummary) -> list[Block]:
    def reached(claim: ClaimResult) -> Cell:
        text = "; ".join(f"{name}: {count:,}" for name, count in claim.branches.items())
        return Cell(text, UNSURE if claim.unreached else "")

    rows: list[list[Cell | str]] = [[claim.id, reached(claim)] for claim in summary.claims if claim.branches]
    sizes = "; ".join(f"{name}: {count:,}" for name, count in summary.families.items())
    blocks: list[Block] = [
        f"Cases by family: {sizes}. {common_pages.coverage_text(summary.coverage)}",
        Table("branches", "Cases that reached each branch", ("Claim", "Branches"), rows),
    ]
    return blocks + (fault_blocks(summary.faults, folded=True) if summary.faults else [])


def _proofs(proofs: list[LemmaResult]) -> list[Block]:
    rows: list[list[Cell | str]] = [
        [lemma.id, verdict(lemma.verdict), lemma.statement, str(lemma.steps)] for lemma in proofs
    ]
    return [
        "SymPy checks each identity and Z3 each inequality, starting from the SINR definitions. What remains ordinary "
        "mathematics: joining the lemmas, that a derivative's sign gives monotonicity, and that a continuous "
        "function on an interval is least at an end, a kink or a stationary point.",
        Table("proofs", "Lemmas", ("Lemma", "Verdict", "Statement", "Steps"), rows),
    ]


def document(folder: Path, summary: VerifySummary) -> Document:
    levels = (
        "A case is checked once for each reference. Proved: for all parameters. Certified: rigorously, for "
        "some of the cases. Sampled: observed on the cases counted. Where a claim is an inequality, a negative "
        "gap is margin."
    )
    sections = [
        Section("Claims", [levels, _claims(summary.claims)]),
        Section("Gaps", _gaps(summary)),
        Section("Worst cases", _worst_cases(folder, summary.worst_cases)),
        Section("Proofs", _proofs(summary.proofs)),
        Section("Coverage", _coverage(summary)),
    ]
    if summary.audit:
        sections += audit_pages.sections(summary.audit)
    sections.append(common_pages.provenance(folder, summary))
    return Document("Verification report", verify_answers.headline(summary), verify_answers.answers(summary), sections)
