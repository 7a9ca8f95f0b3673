"""The references' optima, kept between checks. They depend on the instances and on our code, never on the solver.

A missing, damaged or unwritable store only costs time.
"""

import hashlib
import os
import platform
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import numpy as np

from system_model.batch import Batch
from system_model.tables import files
from verification.check.schemes.scheme import Optimum, Scheme
from verification.results import provenance

FORMAT = "wipass-optima 1"
_LEAST_ROWS = 50
_MOST_FILES = 200
_SEAL = 32  # bytes
_PATTERN = "[0-9a-f]" * 32 + ".optima"


def _folder() -> Path | None:
    if (chosen := os.environ.get("WIPASS_CACHE")) is not None:
        return Path(chosen) if chosen else None
    caches = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(caches, "wipass") if os.path.isabs(caches) else None


def _key(identity: str, problem: Batch) -> bytes:
    code = (FORMAT, provenance.source_digest(), provenance.packages(), metadata.version("numba"), platform.machine())
    digest = hashlib.sha256(repr((code, identity, list(problem.columns()))).encode())
    for column in problem.columns().values():
        digest.update(column.tobytes())
    return digest.digest()


def _stored(path: Path, key: bytes) -> Optimum | None:
    with suppress(OSError):
        content = path.read_bytes()
        if content[:_SEAL] == hashlib.sha256(key + content[_SEAL:]).digest():
            with suppress(OSError):
                os.utime(path)
            cost, x, strong_user, bound = np.frombuffer(content[_SEAL:]).reshape(4, -1).copy()
            return Optimum(cost, x, strong_user, bound, np.full(len(cost), None))
    return None


def _store(path: Path, key: bytes, best: Optimum) -> None:
    content = np.array([best.cost, best.x, best.strong_user, best.bound], float).tobytes()
    with suppress(OSError, ValueError):
        files.write(path, hashlib.sha256(key + content).digest() + content)
        for old in sorted(path.parent.glob(_PATTERN), key=os.path.getmtime)[:-_MOST_FILES]:
            old.unlink()


def optimum(scheme: Scheme, problem: Batch, identity: str | None) -> Optimum:
    """`identity` says all that the scheme computes by. Without one, as for a user's model, nothing is kept."""
    folder = _folder()
    if folder is None or identity is None or len(problem) < _LEAST_ROWS:
        return scheme.optimum(problem)
    key = _key(identity, problem)
    path = folder / f"{key.hex()[:32]}.optima"
    if (best := _stored(path, key)) is None:
        best = scheme.optimum(problem)
        if all(record is None for record in best.record):
            _store(path, key, best)
    return best
