"""Ending a solver's process together with whatever it started, and reading its last words."""

import os
import signal
import subprocess
from contextlib import suppress
from typing import IO


def end(process: subprocess.Popen) -> None:
    """For a process started with `start_new_session`."""
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()
    process.wait()


def last_output(log: IO[bytes]) -> str:
    log.seek(max(log.seek(0, os.SEEK_END) - 300, 0))
    text = " ".join(log.read().decode(errors="replace").split())
    return f"; its last output: {text}" if text else ""
