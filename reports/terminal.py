"""A stored run as lines for the terminal, each with its tone."""

from collections.abc import Iterator

from reports import audit_pages, check_page, verify_page
from reports.document import BAD, SCHEME_NAMES, TONES, UNSURE, Cell, counted, gap, listed, number
from verification.results import PASS, Record, Run


def _audit(audit: Record) -> Iterator[Cell]:
    answer = audit_pages.answer(audit)
    yield Cell(f"Published numbers: {answer.text}", answer.tone)
    if why := audit_pages.explanation(audit):
        yield Cell(why)


def _verify(run: Run) -> Iterator[Cell]:
    summary = run.summary
    yield Cell(f"{'verdict':<13}{'claim':<24}{'cases':>10}{'worst gap':>11}{'tolerance':>11}  evidence")
    for claim in summary["claims"]:
        figures = f"{claim['cases']:>10,}{verify_page.worst_gap(claim):>11}{claim['tolerance']:>11.0e}"
        line = f"{claim['verdict']:<13}{claim['id']:<24}{figures}  {next(iter(claim['evidence']), 'none')}"
        yield Cell(line, TONES[claim["verdict"]])
        if claim["failed"] or claim["inconclusive"]:
            worst = claim["worst"]
            counts = f"{claim['failed']:,} failed, {claim['inconclusive']:,} inconclusive"
            yield Cell(
                f"    {counts}; worst: case {worst['case']}, {worst['id']}, {worst['reference']}. {worst['detail']}"
            )
        if claim["unreached"]:
            yield Cell(f"    never reached: {listed(claim['unreached'])}")
    yield from (
        Cell(f"lemma {p['id']}: {p['verdict']}", BAD) for p in summary.get("proofs", []) if p["verdict"] != PASS
    )
    yield from (
        Cell(f"lost {c['chunk']} ({counted(c['cases'], 'case')}): {c['reason']}", UNSURE)
        for c in summary["lost_chunks"]
    )
    yield Cell("")
    yield from _audit(summary["audit"]) if "audit" in summary else ()
    yield verify_page.headline(summary)


def _reproduce(run: Run) -> Iterator[Cell]:
    audit = run.summary["audit"]
    yield Cell(f"{'scheme':<22}{'dB':>3}{'published':>12}{'computed':>12}{'z':>8}  verdict")
    for cell in sorted(audit["cells"], key=lambda cell: list(SCHEME_NAMES).index(cell["scheme"])):
        figures = f"{cell['printed']:>12}{number(cell.get('computed'), '.5g'):>12}{number(cell.get('z'), '+.1f'):>8}"
        yield Cell(
            f"{SCHEME_NAMES[cell['scheme']]:<22}{cell['sinr_db']:>3}{figures}  {cell['verdict']}",
            TONES[cell["verdict"]],
        )
    yield Cell("")
    yield Cell(
        "Assumed: " + ", ".join(f"{e['name']} = {e['value']}" for e in audit["setup"] if e["origin"] == "assumed")
    )
    yield from _audit(audit)


def _check(run: Run) -> Iterator[Cell]:
    for failure in run.summary["failures"]:
        yield Cell(f"{failure['kind']} ({counted(failure['count'], 'instance')})", BAD)
        yield Cell(f"    on {failure['id']}: {check_page.instance_text(failure)}")
        yield Cell(f"    {failure['detail']}")
        yield Cell(f"    repeat: {failure['repeat']}")
    yield from (Cell(answer.text) for answer in check_page.check_answers(run.summary)[:-1])
    yield check_page.check_headline(run.summary)


def _brief(run: Run) -> Iterator[Cell]:
    comparing = run.summary["command"] == "compare"
    for key, title in check_page.CHANGES.items() if comparing else ():
        for row in run.summary[key]["rows"][:10]:
            yield Cell(
                f"{title}: {row['id']} ({row['claim']}), gap {gap(row['gap_old'])} to {gap(row['gap'])}. "
                f"{row['detail']}"
            )
    document = (check_page.compare_document if comparing else check_page.faults_document)(run)
    yield from (Cell(answer.text) for answer in document.answers)
    yield document.headline


def lines(run: Run) -> Iterator[Cell]:
    yield from {"verify": _verify, "reproduce": _reproduce, "check": _check}.get(run.summary["command"], _brief)(run)
    yield Cell(f"Report: {run.folder / 'report.html'}")
