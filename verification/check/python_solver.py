"""A user's Python function, asked one instance at a time in a process of its own."""

import json
import queue
import subprocess
import sys
import tempfile
import threading
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from system_model.errors import InputError
from system_model.instances import Instances
from verification.check import processes
from verification.check.replies import CRASH, HANG, MALFORMED, MOST_LOSSES, NOT_RUN, Reply, Trouble

_START_SECONDS = 120  # imports may be slow, and are not the solver's time


class PythonSolver:
    def __init__(self, spec: str, timeout: float) -> None:
        file, _, self._function = spec.rpartition(":")
        if not file or not self._function.isidentifier():
            raise InputError(f"--solver {spec}: expected FILE.py:FUNCTION")
        if not Path(file).is_file():
            raise InputError(f"--solver {spec}: there is no file {file}")
        self._path = Path(file).resolve()
        self._spec = spec
        self._timeout = timeout
        self._process: subprocess.Popen | None = None
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `close`)
        if trouble := self._start():
            self.close()
            raise InputError(f"--solver {spec}: cannot be loaded: {trouble.detail}")

    def _start(self) -> Trouble | None:
        self._log.seek(0), self._log.truncate()
        command = [sys.executable, "-P", str(Path(__file__).with_name("host.py")), str(self._path), self._function]
        pipe = subprocess.PIPE
        process = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=self._log, text=True, start_new_session=True
        )
        lines: queue.Queue[str] = queue.Queue()

        def read() -> None:
            assert process.stdout is not None
            with process.stdout:
                for line in process.stdout:
                    lines.put(line)
            lines.put("")

        threading.Thread(target=read, daemon=True).start()
        self._process, self._lines = process, lines
        message = self._receive(_START_SECONDS)
        if isinstance(message, Trouble):
            self._stop()
            return message
        return None

    def _stop(self) -> int | None:
        process, self._process = self._process, None
        if process is None:
            return None
        processes.end(process)
        with suppress(OSError):
            assert process.stdin is not None
            process.stdin.close()
        return process.returncode

    def _receive(self, seconds: float) -> Any:
        try:
            line = self._lines.get(timeout=seconds)
        except queue.Empty:
            self._stop()
            return Trouble(HANG, f"no answer within {seconds:g} s")
        if not line.endswith("\n"):
            return Trouble(CRASH, f"the process ended with status {self._stop()}{processes.last_output(self._log)}")
        message = json.loads(line)
        if "error" in message or "malformed" in message:
            return Trouble(CRASH, message["error"]) if "error" in message else Trouble(MALFORMED, message["malformed"])
        return message.get("answer")

    def _ask_one(self, instance: dict[str, Any]) -> Reply:
        if self._process is None and (trouble := self._start()):
            return trouble
        assert self._process is not None and self._process.stdin is not None
        with suppress(OSError):  # a dead process shows in the reply
            print(json.dumps(instance), file=self._process.stdin, flush=True)
        return self._receive(self._timeout)

    def ask(self, ids: Sequence[str], problem: Instances) -> list[Reply]:
        replies: list[Reply] = []
        losses: Counter[str] = Counter()
        for index in range(len(ids)):
            if spent := [kind for kind, most in MOST_LOSSES.items() if losses[kind] >= most]:
                replies.append(Trouble(NOT_RUN, f"stopped after {losses[spent[0]]} failures of kind {spent[0]}"))
                continue
            replies.append(reply := self._ask_one({name: float(v) for name, v in problem.row(index).items()}))
            if self._process is None and isinstance(reply, Trouble):
                losses[reply.kind] += 1
        return replies

    def close(self) -> None:
        self._stop()
        self._log.close()
