"""The script that hosts a user's Python solver. It reads JSON lines: which solver, and then batches of instances.

It imports nothing of wipass and runs on Python 3.8, so the user's environment and module names are their own.
"""

from __future__ import annotations

import base64
import importlib.machinery
import importlib.util
import json
import os
import pickle
import sys
import traceback
from typing import Any


class Malformed(Exception):
    pass


def _last_words(error: BaseException, folder: str) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename.startswith(folder) and "-packages" not in frame.filename]
    last = (own or frames)[-1]
    return f"{type(error).__name__}: {error!s:.400} ({os.path.basename(last.filename)}, line {last.lineno})"


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str):
        return value
    try:
        value = value.item() if hasattr(value, "item") else value
        return str(value) if isinstance(value, (bool, complex, str)) else float(value)
    except (TypeError, ValueError, OverflowError):
        return repr(value)[:60]


def _fields(answer: Any) -> dict[str, Any]:
    """A mapping, a named tuple or an object with attributes. A bare number is sent as such."""
    if hasattr(answer, "items"):
        return dict(answer.items())
    if hasattr(answer, "_asdict"):
        return answer._asdict()
    if isinstance(answer, (int, float)) or hasattr(answer, "__array__"):
        return {"wipass_bare": answer}
    names = getattr(answer, "__dataclass_fields__", None) or getattr(answer, "__dict__", None)
    if not names:
        raise Malformed(f"the function returned a {type(answer).__name__}, not a mapping of columns")
    return {name: getattr(answer, name) for name in names}


def _call_with_columns(function: Any, columns: dict[str, list[float]]) -> list[dict[str, Any]]:
    import numpy as np

    count = len(next(iter(columns.values())))
    answer = {}
    for name, values in _fields(function({name: np.array(values) for name, values in columns.items()})).items():
        if np.ndim(values) == 0:
            answer[name] = [values] * count
        elif np.size(values) == count:
            answer[name] = np.ravel(values).tolist()
        else:
            raise Malformed(f"{name} has {np.size(values)} values for {count} instances")
    return [{name: values[row] for name, values in answer.items()} for row in range(count)]


def _load(source: dict[str, Any]) -> Any:
    if "pickled" in source:
        sys.path[:] = source["path"]
        return pickle.loads(base64.b64decode(source["pickled"]))
    path = source["file"]
    sys.path.insert(0, os.path.dirname(path))
    sys.argv[:] = [path]
    stem = os.path.splitext(os.path.basename(path))[0]
    module_name = f"solver_{stem}" if stem in sys.modules else stem
    loader = importlib.machinery.SourceFileLoader(module_name, path)
    spec = importlib.util.spec_from_file_location(module_name, path, loader=loader)
    assert spec is not None
    module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
    loader.exec_module(module)
    if not callable(function := getattr(module, source["function"], None)):
        raise ImportError(f"it has no function {source['function']}")
    return function


def main() -> None:
    # The solver's prints and reads, even from C, must not touch the pipes that carry the protocol.
    questions = os.fdopen(os.dup(0))
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.path[:] = [entry for entry in sys.path if entry != os.path.dirname(os.path.realpath(__file__))]
    sys.dont_write_bytecode = True

    def send(kind: str, content: Any) -> None:
        print(json.dumps({"wipass": [kind, content]}), file=answers, flush=True)

    source = json.loads(questions.readline())
    try:
        function = _load(source)
    except BaseException as error:
        return send("error", f"{type(error).__name__}: {error}"[:500])
    send("answer", {})
    for line in questions:
        batch = json.loads(line)
        for question in [batch] if source["vectorized"] else batch:
            try:
                rows = _call_with_columns(function, question) if source["vectorized"] else [_fields(function(question))]
                for row in rows:
                    send("answer", {str(name): _plain(value) for name, value in row.items()})
            except Malformed as error:
                send("malformed", str(error))
            except BaseException as error:
                send("error", _last_words(error, os.path.dirname(source.get("file", ""))))


if __name__ == "__main__":
    main()
