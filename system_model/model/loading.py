"""A model from the user's file. This runs their code, so only a name that they give themselves may lead here."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from types import ModuleType

from system_model.errors import InputError
from system_model.model.mistakes import mistake
from system_model.model.statement import Model


def _executed(path: Path) -> ModuleType:
    """It is no importable module afterwards, so that its functions go to other processes by value."""
    module = ModuleType("wipass_model")
    module.__file__ = str(path)
    folder = str(path.resolve().parent)
    arguments, sys.argv = sys.argv, [str(path)]
    sys.modules[module.__name__] = module
    sys.path.insert(0, folder)
    try:
        with redirect_stdout(sys.stderr):
            exec(compile(path.read_bytes(), str(path), "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise mistake(error, str(path)) from error
    finally:
        sys.argv = arguments
        sys.modules.pop(module.__name__, None)
        # Last on the path, the user's other files can still be imported, and hide none of ours.
        sys.path.remove(folder)
        if folder not in sys.path:
            sys.path.append(folder)
    return module


def loaded(spec: str) -> Model:
    """From "FILE.py:NAME"."""
    file, _, name = spec.rpartition(":")
    if not file or not name.isidentifier():
        raise InputError(f"--problem {spec}: expected FILE.py:NAME, where NAME is the wipass.Model in that file")
    if not Path(file).is_file():
        raise InputError(f"--problem {spec}: there is no file {file}")
    models = {key: value for key, value in vars(_executed(Path(file))).items() if isinstance(value, Model)}
    if name not in models:
        raise InputError(
            f"--problem {spec}: {file} has no wipass.Model named {name}; it has {', '.join(models) or 'none'}"
        )
    return models[name]
