"""Compilation with Numba, whose import is slow: import this module late."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
# Fused multiply-add, and no other fast-math.
ARITHMETIC = {"error_model": "numpy", "fastmath": {"contract"}}


def compiled(function: Function, **options: Any) -> Function:
    """It releases the GIL, and is kept on disk for the next run."""
    options = {"nogil": True, **ARITHMETIC, **options}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder for the cache is writable
        return cast(Function, numba.njit(**options)(function))
