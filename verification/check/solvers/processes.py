"""A solver's process: its scratch folder, its last words, and ending it together with whatever it started."""

import os
import re
import signal
import subprocess
import tempfile
from contextlib import suppress
from typing import IO

from system_model.errors import InputError


def end(process: subprocess.Popen) -> None:
    """For a process started with `start_new_session`."""
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()
    process.wait()


def last_output(log: IO[bytes]) -> str:
    log.seek(max(log.seek(0, os.SEEK_END) - 300, 0))
    text = " ".join(log.read().decode(errors="replace").split())
    return f"; its last output: {text}" if text else ""


def plain_scratch() -> tempfile.TemporaryDirectory[str]:
    """A folder whose path has no character that needs quoting, so it stands in a command within any quotes or none."""
    for parent in (tempfile.gettempdir(), "/tmp", "/var/tmp", "."):
        if re.fullmatch(r"[A-Za-z0-9_./:-]+", parent.replace(os.sep, "/")) and os.access(parent, os.W_OK):
            return tempfile.TemporaryDirectory(prefix="wipass-", dir=parent)
    raise InputError("no temporary folder can be written; set TMPDIR to one without spaces or quotes")
