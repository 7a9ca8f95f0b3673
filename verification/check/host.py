"""The process that hosts a user's Python solver, run as a script: `host.py FILE FUNCTION`.

It answers one JSON line with another. It imports nothing of wipass, so the user's modules may have any name.
"""

import importlib.machinery
import importlib.util
import json
import os
import sys
import traceback
from typing import Any


def _last_words(error: BaseException, path: str) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename.startswith(os.path.dirname(path))] or frames
    return f"{type(error).__name__}: {error} ({os.path.basename(own[-1].filename)}, line {own[-1].lineno})"[:500]


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str):
        return value
    try:
        return float(value.item() if hasattr(value, "item") else value)
    except (TypeError, ValueError, OverflowError):
        return repr(value)[:60]


def _load(path: str, name: str) -> Any:
    stem = os.path.splitext(os.path.basename(path))[0]
    module_name = f"solver_{stem}" if stem in sys.modules else stem
    loader = importlib.machinery.SourceFileLoader(module_name, path)
    spec = importlib.util.spec_from_file_location(module_name, path, loader=loader)
    assert spec is not None
    module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
    loader.exec_module(module)
    if not callable(function := getattr(module, name, None)):
        raise ImportError(f"it has no function {name}")
    return function


def main(path: str, name: str) -> None:
    # The solver's prints and reads, even from C, must not touch the pipes that carry the protocol.
    questions = os.fdopen(os.dup(0))
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.path.insert(0, os.path.dirname(path))
    sys.argv[:] = [path]
    sys.dont_write_bytecode = True

    def send(**message: Any) -> None:
        print(json.dumps(message), file=answers, flush=True)

    try:
        function = _load(path, name)
    except BaseException as error:
        return send(error=f"{type(error).__name__}: {error}"[:500])
    send(ready=True)
    for line in questions:
        try:
            answer = function(json.loads(line))
            if hasattr(answer, "items"):
                send(answer={str(key): _plain(value) for key, value in answer.items()})
            else:
                send(malformed=f"the function returned a {type(answer).__name__}, not a mapping")
        except BaseException as error:
            send(error=_last_words(error, path))


if __name__ == "__main__":
    main(*sys.argv[1:])
