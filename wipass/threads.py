"""Matplotlib's style, mpmath's and FLINT's precision, Z3 and Hypothesis belong to the process, not to a thread."""

import threading
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")
_TURN = threading.RLock()


def one_thread_at_a_time(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    @wraps(function)
    def in_turn(*arguments: Parameters.args, **options: Parameters.kwargs) -> Result:
        with _TURN:
            return function(*arguments, **options)

    return in_turn
