"""The one way in which a loop is compiled. Importing this loads Numba, which start-up must not."""

from collections.abc import Callable
from typing import TypeVar

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    """With NumPy's arithmetic: no reordering, and infinity for a division by zero. Kept on disk where possible."""
    try:
        return njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:  # neither the package's folder nor the user's cache is writable
        return njit(function, nogil=True, error_model="numpy")
