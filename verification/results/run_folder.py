"""A run's folder: claiming it without overwriting anything, and its manifest."""

import hashlib
import shutil
from itertools import count
from pathlib import Path

from system_model.errors import InputError
from verification.results.json_records import from_json, read_record, write_record

HOME = Path("wipass-runs")
RENDERED = ("report.html", "summary.md", "manuscript", "figures", "junit.xml")
_COMMON = ("run.json", "summary.json", "manifest.json", *RENDERED[:-1])
_TABLES = ("results.parquet", "instances.parquet")
_WRITES = {
    "verify": (*_COMMON, *_TABLES, "input.parquet", "chunks", "certificates"),
    "check": (*_COMMON, *_TABLES, "solutions.parquet", "counterexamples.csv", "failures", "junit.xml"),
    "reproduce": (*_COMMON, "sweeps.csv", "robustness.csv", "antennas.csv"),
    "sweep": (*_COMMON, "sweeps.csv", "input.parquet"),
    "compare": _COMMON,
    "faults": _COMMON,
}


def _numbered(command: str) -> Path:
    HOME.mkdir(exist_ok=True)
    for number in count(len(list(HOME.glob(f"{command}-*"))) + 1):
        try:
            (folder := HOME / f"{command}-{number:03}").mkdir()
        except FileExistsError:
            continue
        break
    return folder


def _members(folder: Path, command: str) -> list[Path]:
    return [folder / name for name in _WRITES[command] if (folder / name).exists() or (folder / name).is_symlink()]


def require_free(out: Path | None, command: str, force: bool) -> None:
    """Refuse a folder in which the run would replace something unasked."""
    if out is not None and out.exists() and not out.is_dir():
        raise InputError(f"{out}: is a file, not a folder")
    if out is None or not (taken := _members(out, command)):
        return
    if not (out / "run.json").is_file():
        raise InputError(f"{out}: already holds {taken[0].name}, which is not part of a run; choose another folder")
    if read_record(out / "run.json").get("command") != command:
        raise InputError(f"{out}: holds a run of another command; choose another folder")
    if not force:
        resume = ", --resume to finish it" if (out / "chunks").exists() else ""
        raise InputError(f"{out}: holds an earlier run; choose another folder, or pass --force to replace it{resume}")


def claim(out: Path | None, command: str, settings: object, force: bool = False) -> Path:
    """`out`, or a new numbered folder, marked with the run's settings."""
    require_free(out, command, force)
    folder = out or _numbered(command)
    # run.json stays to the end, so that an interruption here leaves a folder that is still ours.
    for path in _members(folder, command)[1:]:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink()
    write_record(folder / "run.json", {"command": command, "settings": settings})
    return folder


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _digests(folder: Path, command: str) -> dict[str, str]:
    paths = [p for m in _members(folder, command) for p in ([m] if m.is_file() else sorted(m.rglob("*")))]
    names = {path.relative_to(folder).as_posix(): path for path in paths if path.is_file()}
    return {n: _digest(p) for n, p in names.items() if n != "manifest.json" and not n.startswith("chunks/")}


def write_manifest(folder: Path, command: str) -> None:
    write_record(folder / "manifest.json", {"sha256": _digests(folder, command)})


def altered_files(folder: Path, command: str) -> list[str]:
    """The files of the manifest that are missing or changed."""
    manifest = folder / "manifest.json"
    listed = from_json(read_record(manifest).get("sha256", {}), dict[str, str], manifest)
    found = _digests(folder, command)
    results = {name for name in found if "/" not in name and not name.startswith(RENDERED)}
    return sorted(name for name in {*listed, *results} if listed.get(name) != found.get(name))


def altered_results(folder: Path, command: str) -> list[str]:
    """As `altered_files`, leaving out what can be rendered again."""
    return [name for name in altered_files(folder, command) if not name.startswith(RENDERED)]
