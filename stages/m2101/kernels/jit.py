"""How the kernels are compiled: without the GIL, with fused multiply-add and no other fast-math."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba's cache watches only a function's own file, and would keep stale code from the others.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_VERSION = hashlib.sha256(_SOURCES).hexdigest()[:8]
# Kernels allocate nothing, so they need no reference counts, and compile sooner without.
_OPTIONS = {
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
    "fastmath": {"contract"},
}


def kernel(function: Function) -> Function:
    """A loop over arrays, compiled once and kept on disk."""
    function.__qualname__ += f"_{_VERSION}"
    try:
        return cast(Function, numba.njit(nogil=True, cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder for the cache is writable
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))


def inner(function: Function) -> Function:
    """A loop that only kernels call."""
    return cast(Function, register_jitable(no_cpython_wrapper=True, **_OPTIONS)(function))


def formula(function: Function) -> Function:
    """Inlined into kernels, which lets their loops use SIMD; plain Python elsewhere."""
    inlined = register_jitable(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)
    return cast(Function, inlined(function))
