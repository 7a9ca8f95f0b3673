"""Everything that is made from a stored run: the page, the summary, the figures and the manuscript's tables."""

import matplotlib as mpl

from reports import audit_pages, check_page, common_pages, figures, manuscript, verify_page
from reports.document import Answer, Cell, Document, Picture, Table
from reports.junit import junit
from reports.page import page
from system_model import files
from verification.results import REPRODUCED, Run


def _reproduce_document(run: Run) -> Document:
    audit = run.summary["audit"]
    answer, why = audit_pages.answer(audit), audit_pages.explanation(audit)
    fitting = sum(cell["verdict"] == REPRODUCED for cell in audit["cells"])
    headline = Cell(f"{fitting} of {len(audit['cells'])} cells of Table II reproduce", answer.tone)
    answers = [answer, *([Answer("What could explain the rest?", why)] if why else [])]
    return Document("Reproduction", headline, answers, [*audit_pages.sections(audit), common_pages.provenance(run)])


_DOCUMENTS = {
    "verify": verify_page.document,
    "reproduce": _reproduce_document,
    "check": check_page.check_document,
    "compare": check_page.compare_document,
    "faults": check_page.faults_document,
}


def render(run: Run) -> Document:
    """All files are made in memory first, so that a damaged run leaves the old ones as they were."""
    with mpl.rc_context(figures.STYLE):
        document = _DOCUMENTS[run.summary["command"]](run)
    made: dict[str, str | bytes] = {"report.html": page(document), "summary.md": manuscript.markdown(document)}
    tables = document.blocks(Table)
    shown = [table for table in tables if not table.folded]
    made |= {f"manuscript/{table.name}.csv": manuscript.csv_table(table) for table in tables}
    made |= {f"manuscript/{table.name}.tex": manuscript.latex_table(table) for table in shown}
    made["manuscript/all-tables.tex"] = manuscript.latex_document(shown)
    for picture in document.blocks(Picture):
        for name, figure in picture.figures.items():
            kinds = ("pdf", "png") if name in audit_pages.SWEEPS.values() or name.startswith("failure") else ("pdf",)
            made |= {f"figures/{name}.{kind}": figures.encoded(figure, kind) for kind in kinds}
    if run.summary["command"] == "check":
        made["junit.xml"] = junit(run)
    if strays := [name for name in made if ".." in name or name.count("/") > 1]:
        raise ValueError(f"a stored name is not a file name: {strays[0]!r}")
    for name, content in made.items():
        files.write(run.folder / name, content)
    return document
