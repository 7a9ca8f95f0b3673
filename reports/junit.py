"""A solver check as JUnit XML: a test case for each instance. An inconclusive one is an error, never a skip."""

from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import pandas as pd

from reports.document import printable
from verification.results.summaries import CheckSummary
from verification.results.verdicts import FAIL, PASS


def junit(folder: Path, summary: CheckSummary) -> bytes:
    root = Element("testsuites")
    counts = {
        "tests": summary.cases,
        "failures": summary.failed,
        "errors": summary.inconclusive,
        "skipped": 0,
    }
    suite = SubElement(root, "testsuite", {name: str(count) for name, count in counts.items()}, name="wipass check")
    repeats = {failure.kind: failure.repeat for failure in summary.failures}
    for row in pd.read_parquet(folder / "results.parquet").itertuples():
        case = SubElement(suite, "testcase", classname=f"wipass.{row.family}", name=printable(row.id))
        if row.verdict != PASS:
            message = printable(f"{row.branches}: {row.detail}")
            problem = SubElement(
                case, "failure" if row.verdict == FAIL else "error", type=row.branches, message=message
            )
            problem.text = printable(repeats.get(row.branches, ""))
    return tostring(root, encoding="utf-8", xml_declaration=True)
