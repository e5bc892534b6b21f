"""How the kernels are compiled."""

import hashlib
from pathlib import Path
from typing import cast

from numba.extending import register_jitable

from specneed.stages.common.jit import ARITHMETIC, Function, compiled

# Numba's cache watches only a function's own file, and would keep stale code from the others.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_VERSION = hashlib.sha256(_SOURCES).hexdigest()[:8]
# Kernels allocate nothing, so they need no reference counts, and compile sooner without.
_OPTIONS = {**ARITHMETIC, "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: Function) -> Function:
    """A loop over arrays, compiled once and kept on disk."""
    function.__qualname__ += f"_{_VERSION}"
    return compiled(function, **_OPTIONS)


def inner(function: Function) -> Function:
    """A loop that only kernels call."""
    return cast(Function, register_jitable(no_cpython_wrapper=True, **_OPTIONS)(function))


def formula(function: Function) -> Function:
    """Inlined into kernels, which lets their loops use SIMD; plain Python elsewhere."""
    inlined = register_jitable(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)
    return cast(Function, inlined(function))
