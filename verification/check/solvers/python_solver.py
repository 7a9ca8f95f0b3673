"""A user's Python function: one in a file, or any callable."""

import base64
import json
import queue
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from system_model.batch import Batch
from system_model.errors import InputError
from system_model.pickling import pickled
from verification.check.replies import Reply, Trouble
from verification.check.solvers.calling import Calling, Signature
from verification.check.solvers.hosted_solver import TROUBLES, HostedSolver
from verification.check.solvers.processes import Launch
from verification.check.solvers.python_host import returned_names
from verification.check.solvers.solver import Deadline


def callable_name(function: Callable[..., object]) -> str:
    named = function if hasattr(function, "__qualname__") else getattr(function, "func", type(function))
    return f"<{getattr(named, '__module__', '')}.{getattr(named, '__qualname__', 'callable')}>"


def _pickled(function: Callable[..., object]) -> str:
    try:
        return base64.b64encode(pickled(function, [function])).decode()
    except Exception as error:  # whatever the function refers to decides the type
        advice = "put it in a file, and give FILE.py:FUNCTION"
        raise InputError(f"{callable_name(function)} cannot be sent to a process: {error}; {advice}") from error


def _located(spec: str) -> dict[str, object]:
    file, _, function = spec.rpartition(":")
    if not file or not function.isidentifier():
        raise InputError(f"--solver {spec}: expected FILE.py:FUNCTION or FILE.m")
    if not Path(file).is_file():
        raise InputError(f"--solver {spec}: there is no file {file}")
    return {"file": str(Path(file).resolve()), "function": function}


def _interpreter(python: str | None) -> str:
    """A program, or an environment's folder. Links are kept, since a virtual environment is known by its own."""
    if python is None:
        return sys.executable
    for place in (python, f"{python}/bin/python", f"{python}/Scripts/python.exe", f"{python}/python.exe"):
        if found := shutil.which(place):
            return found
    raise InputError(f"--python {python}: is no program and no environment's folder")


class PythonSolver(HostedSolver):
    def __init__(
        self,
        solver: str | Callable[..., object],
        calling: Calling,
        *,
        python: str | None,
        vectorized: bool,
        timeout: float,
        deadline: Deadline,
    ) -> None:
        if isinstance(solver, str):
            self._source = _located(solver)
        elif python is not None:
            raise InputError("--python needs the solver as FILE.py:FUNCTION, since a callable lives in this Python")
        else:
            self._source = {"pickled": _pickled(solver), "path": [str(Path(entry).resolve()) for entry in sys.path]}
        self._python = _interpreter(python)
        # A callable's source stays in this process.
        self._returns = list(calling.returns) or ([] if isinstance(solver, str) else returned_names(solver))
        name = solver if isinstance(solver, str) else callable_name(solver)
        super().__init__(name, calling, vectorized, timeout, deadline)

    def _ready(self, reply: Mapping[str, Any]) -> None:
        signature = Signature(**reply)
        self._plain_arguments = self._calling.plain_arguments(signature, self._name)
        self._returns = self._returns or list(signature.returns)

    def _launch(self) -> Launch:
        command = [self._python, str(Path(__file__).with_name("python_host.py"))]
        host = Launch(command, talks=True)
        process = host.process
        lines: queue.Queue[bytes] = queue.Queue()

        def read() -> None:
            assert process.stdout is not None
            with process.stdout:
                for line in process.stdout:
                    lines.put(line)
            lines.put(b"")

        threading.Thread(target=read, daemon=True).start()
        self._lines = lines
        _write(process, {**self._source, "vectorized": self._vectorized})
        return host

    def _send(self, problem: Batch) -> None:
        assert self._host is not None
        columns = {name: values.astype(float).tolist() for name, values in problem.columns().items()}
        instances = [columns] if self._vectorized else problem.rows()
        _write(
            self._host.process, {"instances": instances, "arguments": self._plain_arguments, "returns": self._returns}
        )

    def _next_reply(self, seconds: float) -> Reply:
        while True:
            try:
                line = self._lines.get(timeout=seconds)
            except queue.Empty:
                raise TimeoutError from None
            if not line.endswith(b"\n"):
                raise EOFError
            # An interpreter's wrapper may print before the host takes over the pipe.
            if line.startswith(b'{"wipass": '):
                break
        kind, content = json.loads(line)["wipass"]
        return content if kind == "answer" else Trouble(TROUBLES[kind], content)


def _write(process: subprocess.Popen, message: object) -> None:
    assert process.stdin is not None
    with suppress(OSError):  # a dead process shows in the reply
        process.stdin.write(json.dumps(message).encode() + b"\n")
        process.stdin.flush()
