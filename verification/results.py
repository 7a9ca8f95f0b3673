"""Result types: verdicts, exit statuses, and the stored run that reports read."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from system_model import files
from system_model.errors import InputError

FORMAT, VERSION = "wipass-run", 1
PASS, FAIL, INCONCLUSIVE, NOT_REACHED = "pass", "fail", "inconclusive", "not reached"
REPRODUCED, NOT_REPRODUCED, NOT_DECIDABLE = "reproduced", "not reproduced", "not decidable"
EXIT_STATUS = {PASS: 0, FAIL: 1, INCONCLUSIVE: 3}
COMMANDS = ("verify", "reproduce", "check", "compare", "faults")
RESULT_COLUMNS = ("case", "id", "family", "claim", "reference", "gap", "verdict", "branches", "detail")

Record = dict[str, Any]


def overall(verdicts: Iterable[str]) -> str:
    """A pass needs something checked, and all of it passed."""
    seen = set(verdicts)
    return FAIL if FAIL in seen else PASS if seen == {PASS} else INCONCLUSIVE


def read_record(path: Path) -> Record:
    """One of a run's JSON files, in a format version that this release knows."""
    try:
        record = json.loads(files.read_bytes(path, 2**28))
    except (UnicodeDecodeError, json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: damaged JSON: {error}") from error
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise InputError(f"{path}: not a file of a wipass run")
    if record.get("version") != VERSION:
        raise InputError(f"{path}: format version {record.get('version')!r} is unknown here; upgrade wipass")
    return record


@dataclass(frozen=True)
class Run:
    """A finished run: its folder and the content of its summary.json."""

    folder: Path
    summary: Record

    @classmethod
    def load(cls, folder: Path) -> "Run":
        if not (folder / "summary.json").is_file():
            hint = "; finish it with --resume" if (folder / "chunks").is_dir() else ""
            raise InputError(f"{folder}: holds no finished wipass run (no summary.json){hint}")
        summary = read_record(folder / "summary.json")
        if missing := {"command", "verdict", "settings", "provenance"} - set(summary):
            raise InputError(f"{folder / 'summary.json'}: damaged: no {', '.join(sorted(missing))}")
        if summary["command"] not in COMMANDS or summary["verdict"] not in list(EXIT_STATUS):
            raise InputError(f"{folder / 'summary.json'}: damaged: its command or verdict is unknown")
        return cls(folder, summary)

    @property
    def verdict(self) -> str:
        return self.summary["verdict"]

    @property
    def exit_status(self) -> int:
        return EXIT_STATUS[self.verdict]

    @property
    def passed(self) -> bool:
        return self.verdict == PASS
