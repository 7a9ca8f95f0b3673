"""Verification suite for power minimization in a NOMA wireless-fed pinching-antenna system.

What this module exports is the public API (docs/api.md). Names load on first use, to keep start-up short.
"""

from importlib import import_module
from typing import Any

_EXPORTS = {
    "wipass.solving": ("solve", "allocate", "candidates", "generate"),
    "wipass.running": ("verify", "reproduce", "report"),
    "wipass.checking": ("check", "assert_passes", "compare", "faults"),
    "wipass.certifying": ("certify", "check_certificate"),
    "wipass.replaying": ("replay", "replay_case", "Replay"),
    "verification.results": ("Run",),
    "system_model.beamforming": ("zero_forcing",),
    "system_model.errors": ("InputError", "InputWarning"),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("wipass")
    if name not in _HOMES:
        raise AttributeError(f"module 'wipass' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
