"""A verification run's summary: each claim's verdict and evidence, the solvers' accuracy, the worst cases."""

from pathlib import Path

from closed_form import algorithm
from verification.campaign.merge import Merged
from verification.claim import Claim
from verification.claims import CLAIMS
from verification.portrait import portrait
from verification.results import FAIL, INCONCLUSIVE, PASS, Record, overall
from verification.sample import REFERENCE_TIERS, Sample
from verification.stored_cases import stored_case

_GLOBAL = ("theorem-1", "remark-3", "remark-4")
_PICTURES = 4


def _evidence(claim: Claim, verdicts: dict[str, str], proofs: dict[str, str], merged: Merged) -> list[str]:
    """The levels that this run reached, strongest first. A proof counts only while the code is tied to it."""
    if verdicts[claim.id] == FAIL:
        return ["counterexample" if merged.tally.merged({claim.id}).verdicts[FAIL] else "refuted"]
    proved = claim.proofs and all(proofs.get(lemma) == PASS for lemma in claim.proofs)
    certified = claim.certified_by and verdicts[claim.certified_by] == PASS
    levels = {"proved": proved and verdicts["proved-formulas"] == PASS, "certified": certified}
    return [level for level, reached in (levels | {"sampled": merged.tally.cases[claim.id]}).items() if reached]


def _claims(merged: Merged, incomplete: bool) -> list[Record]:
    records = {claim.id: merged.tally.claim(claim.id, claim.branches) for claim in CLAIMS}
    proofs = {lemma["id"]: lemma["verdict"] for lemma in merged.studies.get("proofs", [])}
    for claim in CLAIMS:
        record = records[claim.id]
        if record["verdict"] == PASS:
            lemmas = [proofs.get(lemma, INCONCLUSIVE) for lemma in claim.proofs]
            record["verdict"] = overall([INCONCLUSIVE if incomplete else PASS, *lemmas])
    verdicts = {name: record["verdict"] for name, record in records.items()}
    return [
        {
            **{name: getattr(claim, name) for name in ("id", "statement", "math", "source", "tolerance", "proofs")},
            "inequality": claim.below == "pass",
            "evidence": _evidence(claim, verdicts, proofs, merged),
            **records[claim.id],
        }
        for claim in CLAIMS
    ]


def _solvers(merged: Merged) -> list[Record]:
    """Gaps to the closed form's global optimum; for the closed form itself, to the formulas at 120 digits."""
    groups = {name: merged.tally.merged(set(_GLOBAL), name) for name in REFERENCE_TIERS}
    groups["closed-form"] = merged.tally.merged({"proved-formulas"}, "Theorem 1")
    return [
        {"name": name, **group.described(), "decades": group.decades()} for name, group in groups.items() if group.worst
    ]


def _worst_cases(folder: Path, claims: list[Record]) -> list[Record]:
    adverse = [claim for verdict in (FAIL, INCONCLUSIVE) for claim in claims if claim["verdict"] == verdict]
    ranked = sorted(adverse, key=lambda claim: (claim["verdict"] != FAIL, claim["id"] not in _GLOBAL))
    chosen: dict[int, Record] = {}
    for claim in ranked + [claim for claim in claims if claim["id"] in _GLOBAL]:
        if claim["worst"] and len(chosen) < _PICTURES:
            chosen.setdefault(claim["worst"]["case"], claim["worst"])
    pictures = []
    for case, worst in chosen.items():
        sample = Sample.whole(stored_case(folder, case)[1], "scipy")
        references = {name: sample.reference(name) for name in ("grid", "gp", "scipy-evolution", "scipy-direct")}
        try:
            found, solvers = algorithm.candidates(sample.problem), {"closed form": sample.answer, **references}
            pictures.append(
                worst | portrait(sample.problem, solvers, list(zip(found.x[:, 0], found.cost[:, 0], strict=True)))
            )
        except Exception:  # the closed form is what is under test; its claims have recorded the error
            pictures.append(worst | portrait(sample.problem, references))
    return pictures


def summarize(folder: Path, merged: Merged, lost: list[Record], strict: bool) -> Record:
    claims = _claims(merged, incomplete=any(chunk["cases"] for chunk in lost))
    verdicts = [record["verdict"] for record in (*claims, *merged.studies.get("proofs", []))]
    verdicts += [INCONCLUSIVE] * len(lost)
    if strict and "audit" in merged.studies:
        verdicts.append(merged.studies["audit"]["verdict"])
    return {
        "verdict": overall(verdicts),
        "cases": merged.families.total(),
        "families": dict(sorted(merged.families.items())),
        "lost_chunks": lost,
        "claims": claims,
        "solvers": _solvers(merged),
        "seconds_a_case": {name: spent / cases for name, (spent, cases) in merged.seconds.items()},
        "certificates_kept": merged.certificates,
        "worst_cases": _worst_cases(folder, claims),
        **merged.studies,
    }
