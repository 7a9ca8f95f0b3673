"""The command line. Each command calls the function of the same name."""

import errno
import io
import os
import sys
import warnings

import wipass
from wipass.name_clash import require_ours

_BAD_PATHS = (errno.EACCES, errno.EEXIST, errno.ENOENT, errno.ENOTDIR, errno.EISDIR, errno.EROFS, errno.ENAMETOOLONG)


def _run() -> None:
    from wipass.cli import output
    from wipass.cli.commands import app

    warnings.showwarning = lambda message, *_, **__: output.warn(f"warning: {message}")
    try:
        app(prog_name="wipass")
    except wipass.InputError as error:
        output.warn(f"error: {error}")
        sys.exit(2)
    except OSError as error:
        output.warn(f"error: {error}")
        sys.exit(2 if error.errno in _BAD_PATHS else 3)
    except Exception as error:
        if os.environ.get("WIPASS_DEBUG"):
            sys.excepthook(type(error), error, error.__traceback__)
        output.warn(f"internal error: {error!r}; set WIPASS_DEBUG=1 for the traceback")
        sys.exit(3)


def main() -> None:
    """No error may end in status 0 or 1, which are verdicts."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        require_ours("system_model", "reference_solvers", "verification", "reports")
    except wipass.InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    _run()
