"""The first screen of a verification report: its headline, and answers to a reviewer's questions."""

from collections.abc import Iterator

from reports import audit_pages
from reports.document import BAD, GOOD, TONES, UNSURE, Answer, Cell, counted, gap, listed
from reports.faults_page import fault_sentence
from verification.results.claim_results import ClaimResult
from verification.results.summaries import VerifySummary
from verification.results.verdicts import FAIL, INCONCLUSIVE, NOT_REACHED, NOT_REPRODUCED, PASS


def _failed(summary: VerifySummary) -> list[str]:
    return [claim.id for claim in summary.claims if claim.verdict == FAIL]


def _open(summary: VerifySummary) -> list[str]:
    return [claim.id for claim in summary.claims if claim.verdict in (INCONCLUSIVE, NOT_REACHED)]


def claim_named(summary: VerifySummary, name: str) -> ClaimResult:
    return next(claim for claim in summary.claims if claim.id == name)


def worst_gap(claim: ClaimResult) -> str:
    return gap(claim.worst.gap if claim.worst else None)


def headline(summary: VerifySummary) -> Cell:
    total = len(summary.claims)
    if summary.verdict == PASS:
        text = f"All {total} mathematical claims hold"
        if summary.audit and (missed := sum(cell.verdict == NOT_REPRODUCED for cell in summary.audit.cells)):
            text += f"; {counted(missed, 'cell')} of Table II not reproduced"
    elif failed := _failed(summary):
        text = f"Failed: {len(failed)} of {total} claims"
    elif any(lemma.verdict == FAIL for lemma in summary.proofs):
        text = "Failed: a proof does not go through"
    elif summary.verdict == FAIL:
        text = "Failed under --strict: published numbers do not reproduce"
    elif undecided := _open(summary):
        text = f"Inconclusive: {len(undecided)} of {total} claims are open"
    else:
        text = "Inconclusive: part of the run was lost"
    return Cell(text, TONES[summary.verdict])


def _theorems(summary: VerifySummary) -> Answer:
    question = "Do the theorems hold?"
    cases = counted(summary.cases, "case")
    if failed := _failed(summary):
        text = f"Not as implemented. On {cases}, these claims failed: {listed(failed)}."
        return Answer(question, f"{text} The fault may lie in the code or in the theorem.", BAD)
    if undecided := _open(summary):
        return Answer(
            question, f"Undecided. Nothing failed on {cases}, but these are open: {listed(undecided)}.", UNSURE
        )
    theorem = claim_named(summary, "theorem-1")
    references = len({group.reference for group in theorem.groups})
    text = (
        f"Yes. Every claim held on {cases}. Theorem 1's largest gap to {references} independent references was "
        f"{worst_gap(theorem)}, against a tolerance of {gap(theorem.tolerance)}."
    )
    return Answer(question, text, GOOD)


def _strength(summary: VerifySummary) -> Answer:
    certificate = claim_named(summary, "certificate")
    proved_lemmas = sum(lemma.verdict == PASS for lemma in summary.proofs)
    proved_claims = sum("proved" in claim.evidence for claim in summary.claims)
    text = (
        f"{proved_lemmas} of {len(summary.proofs)} lemmas were machine-proved for all parameters; they cover "
        f"{proved_claims} claims whose code matches the proved formulas. "
        f"{counted(certificate.cases - certificate.inconclusive, 'case')} got a rigorous certificate. The "
        "rest is observed on samples."
    )
    if summary.faults:
        text += f" {fault_sentence(summary.faults)}"
    return Answer("How strong is the evidence?", text)


def _published_numbers(summary: VerifySummary) -> Answer:
    if summary.audit is None:
        return Answer("Which published numbers reproduce?", "The audit was lost.", UNSURE)
    found = audit_pages.answer(summary.audit)
    if _failed(summary):
        return Answer(found.question, f"Computed by code that failed claims, so unreliable: {found.text}", UNSURE)
    return found


def _concerns(summary: VerifySummary) -> Iterator[str]:
    if lost := summary.lost_chunks:
        cases = counted(sum(chunk.cases for chunk in lost), "case")
        yield f"{counted(len(lost), 'lost chunk')} with {cases} ({lost[0].reason})"
    for lemma in summary.proofs:
        if lemma.verdict != PASS:
            yield f"lemma {lemma.id} ({lemma.verdict})"
    for claim in summary.claims:
        adverse = {"failed": claim.failed, "inconclusive": claim.inconclusive}
        if counts := [f"{count:,} {word}" for word, count in adverse.items() if count]:
            yield f"{claim.id} ({' and '.join(counts)} of {claim.checks:,} checks)"
        elif claim.verdict == NOT_REACHED:
            yield f"{claim.id} (never reached: {listed(claim.unreached, 2) or 'any case'})"
    if summary.faults and (survivors := [fault.id for fault in summary.faults.planted if not all(fault.caught)]):
        yield f"planted faults that survived ({listed(survivors)})"


def _attention(summary: VerifySummary) -> Answer:
    if concerns := list(_concerns(summary)):
        text = f"Look at {listed(concerns, 4)}."
    else:
        text = "No check failed, none was inconclusive, and every required branch was reached."
    if why := audit_pages.explanation(summary.audit) if summary.audit else "":
        text += f" Table II needs an explanation. {why}"
    tone = BAD if summary.verdict == FAIL else UNSURE if concerns or why else GOOD
    return Answer("What needs attention?", text, tone)


def answers(summary: VerifySummary) -> list[Answer]:
    return [_theorems(summary), _strength(summary), _published_numbers(summary), _attention(summary)]
