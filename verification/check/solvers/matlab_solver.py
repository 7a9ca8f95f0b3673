"""A function of one struct, in one MATLAB or Octave process. They talk through files, as MATLAB reads no pipe."""

import re
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np

from system_model.batch import Batch
from system_model.errors import InputError
from verification.check.replies import CRASH, MALFORMED, Reply, Trouble
from verification.check.solvers import processes
from verification.check.solvers.hosted_solver import HostedSolver
from verification.check.solvers.solver import Deadline

_POLL_SECONDS = 0.002
_RUN_HOST = "addpath(getenv('WIPASS_HOST')); wipass_host"


def _program() -> list[str]:
    if matlab := shutil.which("matlab"):
        return [matlab, "-batch", _RUN_HOST]
    if octave := shutil.which("octave-cli") or shutil.which("octave"):
        return [octave, "--quiet", "--no-history", "--no-window-system", "--eval", _RUN_HOST]
    raise InputError("--solver FILE.m needs matlab or octave on the PATH")


class MatlabSolver(HostedSolver):
    def __init__(self, file: str, *, vectorized: bool, timeout: float, deadline: Deadline) -> None:
        if not Path(file).is_file():
            raise InputError(f"--solver {file}: there is no file {file}")
        if not re.fullmatch(r"[A-Za-z]\w*", Path(file).stem, re.ASCII):
            raise InputError(f"--solver {file}: a function's file is named with letters, digits and underscores")
        self._file = Path(file).absolute()
        self._command = _program()
        self._scratch = processes.plain_scratch()
        self._afresh = False
        super().__init__(file, vectorized, timeout, deadline)

    def _launch(self) -> processes.Launch:
        # Each launch has its own files, so that nothing left of an earlier one can write into its replies.
        self._folder = Path(tempfile.mkdtemp(dir=self._scratch.name)).absolute()
        (self._folder / "replies").write_bytes(b"")
        self._read_to = 0
        # Paths go through the environment, where no character of theirs is code.
        settings = {
            "WIPASS_HOST": str(Path(__file__).parent),
            "WIPASS_SOLVER": str(self._file),
            "WIPASS_FOLDER": str(self._folder),
            "WIPASS_VECTORIZED": str(int(self._vectorized)),
        }
        return processes.Launch(self._command, settings=settings)

    def _stop(self) -> str:
        if self._host is None:
            return ""
        ending = super()._stop()
        shutil.rmtree(self._folder, ignore_errors=True)  # a host that was missed ends when its folder is gone
        return ending

    def _forget(self) -> None:
        self._afresh = True

    def _send(self, problem: Batch) -> None:
        """A line that says whether to clear all state first, a line of names, and the columns as doubles."""
        columns = problem.columns()
        head = f"{int(self._afresh)}\n{' '.join(columns)}\n".encode()
        (self._folder / "draft").write_bytes(head + np.array(list(columns.values()), "<f8").tobytes())
        (self._folder / "draft").replace(self._folder / "question")
        self._afresh = False

    def _next_line(self, seconds: float) -> str:
        assert self._host is not None
        end = time.monotonic() + seconds
        with (self._folder / "replies").open("rb", buffering=2048) as replies:
            while True:
                ended = self._host.process.poll() is not None
                replies.seek(self._read_to)
                if (line := replies.readline()).endswith(b"\n"):
                    self._read_to += len(line)
                    return line.decode(errors="replace").rstrip("\r\n")
                if ended or time.monotonic() >= end:
                    processes.require_room(Path(self._scratch.name))
                    raise EOFError if ended else TimeoutError
                time.sleep(_POLL_SECONDS)

    def _next_reply(self, seconds: float) -> Reply:
        kind, _, content = self._next_line(seconds).partition("\t")
        if kind != "answer":
            return Trouble(CRASH if kind == "error" else MALFORMED, content[:500])
        return {name: value for name, _, value in (cell.partition("=") for cell in content.split("\t") if cell)}

    def close(self) -> None:
        super().close()
        self._scratch.cleanup()
