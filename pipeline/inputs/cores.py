"""The cores that reading and checking may use."""

import os
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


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
