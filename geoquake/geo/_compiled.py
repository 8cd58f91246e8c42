"""Compiling loops with numba. It is slow to load, so a module that imports this is imported only where it is used."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Compile on first use, and keep the result on disk if there is anywhere to keep it."""
    try:
        return cast(F, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:
        # numba found no folder that it may write to.
        return cast(F, numba.njit(nogil=True)(function))
