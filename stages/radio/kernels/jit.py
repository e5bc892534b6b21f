"""How the kernels are compiled."""

from typing import cast

from numba.extending import register_jitable

from specneed.stages.common.jit import ARITHMETIC, Function, compiled

# Kernels allocate nothing, so they need no reference counts, and compile sooner without.
_OPTIONS = {**ARITHMETIC, "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: Function) -> Function:
    """A loop over arrays, compiled once and kept on disk."""
    return compiled(function, **_OPTIONS)


def inner(function: Function) -> Function:
    """A loop that only kernels call."""
    return cast(Function, register_jitable(no_cpython_wrapper=True, **_OPTIONS)(function))


def formula(function: Function) -> Function:
    """Inlined into kernels, which lets their loops use SIMD; plain Python elsewhere."""
    inlined = register_jitable(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)
    return cast(Function, inlined(function))
