"""Compile a function with numba, and keep the machine code wherever that can be written."""

from collections.abc import Callable
from typing import Any

from numba import njit


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """A decorator. The compiled function releases the GIL, so that threads can share the work."""

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:  # neither the package's folder nor the user's home is writable
            return njit(nogil=True, **options)(function)

    return decorate
