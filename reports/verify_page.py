"""The report of `wipass verify`."""

from reports import audit_pages, common_pages, figures
from reports.document import (
    BAD,
    GOOD,
    TONES,
    UNSURE,
    Answer,
    Block,
    Cell,
    Document,
    Picture,
    Section,
    Subheading,
    Table,
    alarm,
    counted,
    gap,
    listed,
    typed,
    verdict,
)
from verification.results import FAIL, INCONCLUSIVE, NOT_REACHED, NOT_REPRODUCED, PASS, Record, Run


def _with(records: list[Record], *verdicts: str) -> list[Record]:
    return [record for record in records if record["verdict"] in verdicts]


def _names(records: list[Record]) -> str:
    return listed([record["id"] for record in records])


def worst_gap(claim: Record) -> str:
    return gap(claim["worst"] and claim["worst"]["gap"])


def headline(summary: Record) -> Cell:
    claims = summary["claims"]
    failed, open_ = _with(claims, FAIL), _with(claims, INCONCLUSIVE, NOT_REACHED)
    if summary["verdict"] == PASS:
        text = f"All {len(claims)} mathematical claims hold"
        if missed := len(_with(summary["audit"]["cells"], NOT_REPRODUCED) if "audit" in summary else []):
            text += f"; {counted(missed, 'cell')} of Table II not reproduced"
    elif failed:
        text = f"Failed: {len(failed)} of {len(claims)} claims"
    elif summary["verdict"] == FAIL:
        refuted = _with(summary.get("proofs", []), FAIL)
        text = (
            "Failed: a proof does not go through"
            if refuted
            else "Failed under --strict: published numbers do not reproduce"
        )
    else:
        text = (
            f"Inconclusive: {len(open_)} of {len(claims)} claims are open"
            if open_
            else "Inconclusive: part of the run was lost"
        )
    return Cell(text, TONES[summary["verdict"]])


def _theorems(summary: Record) -> Answer:
    claims, cases = summary["claims"], counted(summary["cases"], "case")
    if failed := _with(claims, FAIL):
        text = f"Not as implemented. On {cases}, these claims failed: {_names(failed)}."
        return Answer("Do the theorems hold?", f"{text} The fault may lie in the code or in the theorem.", BAD)
    if open_ := _with(claims, INCONCLUSIVE, NOT_REACHED):
        return Answer(
            "Do the theorems hold?",
            f"Undecided. Nothing failed on {cases}, but these are open: {_names(open_)}.",
            UNSURE,
        )
    theorem = next(claim for claim in claims if claim["id"] == "theorem-1")
    references = len({group["reference"] for group in theorem["groups"]})
    text = (
        f"Yes. Every claim held on {cases}. Theorem 1's largest gap to {references} independent references was "
        f"{worst_gap(theorem)}, against a tolerance of {gap(theorem['tolerance'])}."
    )
    return Answer("Do the theorems hold?", text, GOOD)


def _strength(summary: Record) -> Answer:
    claims, proofs = summary["claims"], summary.get("proofs", [])
    certificate = next(claim for claim in claims if claim["id"] == "certificate")
    proved = sum("proved" in claim["evidence"] for claim in claims)
    text = (
        f"{len(_with(proofs, PASS))} of {len(proofs)} lemmas were machine-proved for all parameters; they cover "
        f"{proved} claims whose code matches the proved formulas. "
        f"{counted(certificate['cases'] - certificate['inconclusive'], 'case')} got a rigorous certificate. The "
        "rest is observed on samples."
    )
    faults = f" {common_pages.fault_sentence(summary['faults'])}" if "faults" in summary else ""
    return Answer("How strong is the evidence?", text + faults)


def _attention(summary: Record) -> Answer:
    items = []
    for claim in _with(summary["claims"], FAIL, INCONCLUSIVE, NOT_REACHED):
        if claim["failed"] or claim["inconclusive"]:
            counts = [f"{claim[key]:,} {key}" for key in ("failed", "inconclusive") if claim[key]]
            items.append(f"{claim['id']} ({' and '.join(counts)} of {claim['checks']:,} checks)")
        elif claim["verdict"] == NOT_REACHED:
            items.append(f"{claim['id']} (never reached: {listed(claim['unreached'], 2) or 'any case'})")
    items = [f"lemma {p['id']} ({p['verdict']})" for p in _with(summary.get("proofs", []), FAIL, INCONCLUSIVE)] + items
    if lost := summary["lost_chunks"]:
        items.insert(
            0,
            f"{counted(len(lost), 'lost chunk')} with {counted(sum(c['cases'] for c in lost), 'case')} "
            f"({lost[0]['reason']})",
        )
    if survivors := [fault["id"] for fault in summary.get("faults", {}).get("planted", []) if not all(fault["caught"])]:
        items.append(f"planted faults that survived ({listed(survivors)})")
    text = (
        f"Look at {listed(items, 4)}."
        if items
        else "No check failed, none was inconclusive, and every required branch was reached."
    )
    why = audit_pages.explanation(summary["audit"]) if "audit" in summary else ""
    tone = BAD if summary["verdict"] == FAIL else UNSURE if items or why else GOOD
    return Answer("What needs attention?", f"{text} Table II needs an explanation. {why}" if why else text, tone)


def _claims(claims: list[Record]) -> Table:
    order = (FAIL, INCONCLUSIVE, NOT_REACHED, PASS)
    rows = [
        [
            *(
                c["id"],
                verdict(c["verdict"]),
                Cell(c["statement"], math=c["math"]),
                c["source"],
                ", ".join(c["evidence"]) or "none",
            ),
            *(
                f"{c['cases']:,}",
                alarm(c["failed"], BAD),
                alarm(c["inconclusive"], UNSURE),
                worst_gap(c),
                gap(c["tolerance"]),
            ),
        ]
        for c in sorted(claims, key=lambda claim: order.index(claim["verdict"]))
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


def _gaps(summary: Record) -> list[Block]:
    claims, solvers = summary["claims"], summary["solvers"]
    tolerance = next(claim["tolerance"] for claim in claims if claim["id"] == "theorem-1")
    decades = {solver["name"]: solver["decades"] for solver in solvers if solver["name"] != "closed-form"}
    drawn = (
        {
            "gaps": figures.gap_distribution(decades, tolerance),
            "accuracy": figures.accuracy_and_time(solvers, summary["seconds_a_case"], tolerance),
        }
        if decades
        else {}
    )
    groups = [[c["id"], g["reference"], g["family"], *common_pages.group_cells(g)] for c in claims for g in c["groups"]]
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
            [[s["name"], *common_pages.group_cells(s)] for s in solvers],
        ),
        Table(
            "gaps",
            "Signed gaps by claim, reference and family",
            ("Claim", "Reference", "Family", *common_pages.GROUP_HEADINGS),
            groups,
            True,
        ),
    ]


def _worst_cases(run: Run) -> list[Block]:
    blocks: list[Block] = []
    for case in run.summary["worst_cases"]:
        detail = f" ({case['detail']})" if case["detail"] else ""
        blocks += [
            Subheading(f"Case {case['case']}: {typed(case['id']).text}"),
            f"Claim {case['claim']} against {case['reference']}: {case['verdict']}, with a gap of "
            f"{gap(case['gap'])}{detail}.",
            common_pages.case_picture(f"case-{case['case']}", case),
            common_pages.replay_command(run, "--case", str(case["case"])),
        ]
    return blocks


def _coverage(summary: Record) -> list[Block]:
    def reached(claim: Record) -> Cell:
        text = "; ".join(f"{name}: {count:,}" for name, count in claim["branches"].items())
        return Cell(text, UNSURE if claim["unreached"] else "")

    rows = [[claim["id"], reached(claim)] for claim in summary["claims"] if claim["branches"]]
    sizes = "; ".join(f"{name}: {count:,}" for name, count in summary["families"].items())
    blocks: list[Block] = [
        f"Cases by family: {sizes}.",
        Table("branches", "Cases that reached each branch", ("Claim", "Branches"), rows),
    ]
    return blocks + (common_pages.fault_blocks(summary["faults"], folded=True) if "faults" in summary else [])


def _proofs(proofs: list[Record]) -> list[Block]:
    rows = [[lemma["id"], verdict(lemma["verdict"]), lemma["statement"], str(lemma["steps"])] for lemma in proofs]
    return [
        "SymPy checks each identity and Z3 each inequality, starting from the SINR definitions. What remains ordinary "
        "mathematics: joining the lemmas, that a derivative's sign gives monotonicity, and that a continuous "
        "function on an interval is least at an end, a kink or a stationary point.",
        Table("proofs", "Lemmas", ("Lemma", "Verdict", "Statement", "Steps"), rows),
    ]


def document(run: Run) -> Document:
    summary, audit = run.summary, run.summary.get("audit")
    numbers = (
        audit_pages.answer(audit)
        if audit
        else Answer("Which published numbers reproduce?", "The audit was lost.", UNSURE)
    )
    if _with(summary["claims"], FAIL):
        numbers = Answer(
            numbers.question, f"Computed by code that failed claims, so unreliable: {numbers.text}", UNSURE
        )
    levels = (
        "A case is checked once for each reference. Proved: for all parameters. Certified: rigorously, for "
        "some of the cases. Sampled: observed on the cases counted. Where a claim is an inequality, a negative "
        "gap is margin."
    )
    sections = [
        Section("Claims", [levels, _claims(summary["claims"])]),
        Section("Gaps", _gaps(summary)),
        Section("Worst cases", _worst_cases(run)),
        Section("Proofs", _proofs(summary.get("proofs", []))),
        Section("Coverage", _coverage(summary)),
        *(audit_pages.sections(audit) if audit else []),
        common_pages.provenance(run),
    ]
    answers = [_theorems(summary), _strength(summary), numbers, _attention(summary)]
    return Document("Verification report", headline(summary), answers, sections)
