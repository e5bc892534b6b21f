"""Compilation with Numba, whose import is slow: import this module late."""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from specneed.pipeline.cache.source_digest import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])
# Fused multiply-add, and no other fast-math.
ARITHMETIC = {"error_model": "numpy", "fastmath": {"contract"}}


@cache
def _announce() -> None:
    logging.getLogger("specneed").info(
        "Compiling the inner loops for this machine, which takes up to half a minute."
        " Later runs reuse them."
    )


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("specneed."):
            _announce()

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


def compiled(function: Function, **options: Any) -> Function:
    """It releases the GIL, and is kept on disk for the next run."""
    # Numba's cache watches only the function's own file: not what that imports, nor the options.
    function.__qualname__ += f"_{source_digest(function.__module__, __name__)[:12]}"
    options = {"nogil": True, **ARITHMETIC, **options}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder for the cache is writable
        return cast(Function, numba.njit(**options)(function))
