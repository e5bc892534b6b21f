"""The cores that reading and checking may use."""

import importlib.util
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from types import ModuleType


def _dask_system() -> ModuleType:
    """Its file is loaded alone, since a cached run must not wait for the import of Dask."""
    if "dask" in sys.modules:
        return importlib.import_module("dask.system")
    package = importlib.util.find_spec("dask")
    assert package and package.origin
    path = Path(package.origin).with_name("system.py")
    spec = importlib.util.spec_from_file_location("dask.system", path)
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def usable_cores() -> int:
    """By Dask's count, which knows the process's affinity and a container's quota."""
    return int(_dask_system().cpu_count())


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
