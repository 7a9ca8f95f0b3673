"""What users stored in format version 1 keeps opening."""

import json
import shutil
from pathlib import Path

import pytest

import wipass


@pytest.mark.parametrize("command", ["verify", "check", "reproduce"])
def test_a_stored_run_renders(root, command):
    shutil.unpack_archive(root / f"tests/stored/{command}-1.tar.xz", "run", filter="data")
    run = wipass.report("run")
    assert run.summary["command"] == command and "Provenance" in Path("run/report.html").read_text()
    assert command == "reproduce" or wipass.compare("run", "run").passed


def test_a_stored_certificate_checks(root):
    assert wipass.check_certificate(root / "tests/stored/certificate-1.json").verdict.tolist() == ["pass"]


def test_a_later_format_is_refused_clearly():
    Path("summary.json").write_text(json.dumps({"format": "wipass-run", "version": 99}))
    with pytest.raises(wipass.InputError, match=r"version 99.*upgrade"):
        wipass.report(".")
