"""The cores that reading and checking may use."""

import builtins
import importlib.util
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any


def _without_dask(name: str, *arguments: Any) -> Any:
    if name.partition(".")[0] == "dask":
        return SimpleNamespace(LINUX=sys.platform == "linux")
    if name == "psutil" and sys.platform == "linux":
        raise ImportError(name)  # it is optional, and tells nothing more here
    return __import__(name, *arguments)


def usable_cores() -> int:
    """By Dask's count, which knows the process's affinity and a container's quota."""
    # A cached run must not wait for the import of Dask, so that one file of it is run alone.
    package = None if "dask" in sys.modules else importlib.util.find_spec("dask")
    if package and package.origin:
        names: dict[str, Any] = {"__builtins__": {**vars(builtins), "__import__": _without_dask}}
        with suppress(OSError, ImportError, KeyError):
            exec(Path(package.origin).with_name("system.py").read_bytes(), names)
            return int(names["CPU_COUNT"])
    from dask.system import cpu_count

    return cpu_count()


class Cores:
    """While a large input is read, a spare core can do the imports that the steps will need."""

    def __init__(self, count: int, warm_ups: Sequence[Callable[[], object]] = ()) -> None:
        self.count = count
        self._warm_ups = warm_ups
        self._thread: threading.Thread | None = None

    def __enter__(self) -> "Cores":
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        self._warm_ups = ()
        if self._thread and error_type is None:
            self._thread.join()  # two threads that import the same package can deadlock

    def warm_up(self) -> None:
        if self.count > 1 and self._thread is None:
            self._thread = threading.Thread(target=_try_each, args=(self._warm_ups,), daemon=True)
            self._thread.start()


def _try_each(warm_ups: Sequence[Callable[[], object]]) -> None:
    for warm_up in warm_ups:
        with suppress(Exception):  # the step that needs it meets the same error, and reports it
            warm_up()
