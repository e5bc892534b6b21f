"""Progress on standard error: a live bar on a terminal, and now and then a line in a log."""

import logging
import sys
import time
from typing import Any

from specneed.flows.cli.output import say
from specneed.pipeline.compute.progress import Progress

_SECONDS_BETWEEN_LINES = 2
_LOG = logging.getLogger("specneed")


class _Saying(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


class TerminalProgress(Progress):
    def __init__(self) -> None:
        self._bar: Any = None
        self._name = ""
        self._done = self._total = 0
        self._started = self._last_line = 0.0

    def __enter__(self) -> "TerminalProgress":
        self._handler, self._before = _Saying(), (_LOG.level, _LOG.propagate)
        _LOG.addHandler(self._handler)
        _LOG.setLevel(logging.INFO)
        _LOG.propagate = False
        return self

    def __exit__(self, *_: object) -> None:
        self._close_bar()
        _LOG.removeHandler(self._handler)
        level, _LOG.propagate = self._before
        _LOG.setLevel(level)

    def _close_bar(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def say(self, message: str) -> None:
        say(message)

    def start_step(self, name: str, partitions: int) -> None:
        self._name, self._done, self._total = name, 0, partitions
        self._started = self._last_line = time.monotonic()
        if sys.stderr.isatty():
            from rich import progress
            from rich.console import Console

            columns = ("  {task.description}", progress.BarColumn(), "{task.fields[state]}")
            self._bar = progress.Progress(*columns, console=Console(stderr=True), transient=True)
            self._bar.add_task(name, total=partitions, state=f"0/{partitions} partitions")
            self._bar.start()

    def finish_partition(self) -> None:
        self._done += 1
        now = time.monotonic()
        left_s = (now - self._started) * (self._total - self._done) / self._done
        state = f"{self._done}/{self._total} partitions, about {left_s:.0f} s left"
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=self._done, state=state)
        elif self._done < self._total and (
            self._done == 1 or now - self._last_line >= _SECONDS_BETWEEN_LINES
        ):
            self._last_line = now
            say(f"  {self._name:<29} {state}")

    def finish_step(self, name: str, computed: int, cases: int, seconds: float) -> None:
        self._close_bar()
        work = f"{computed:,} of {cases:,} cases computed in {seconds:.1f} s"
        say(f"  {name:<29} {work if computed else 'cached' if cases else 'skipped'}")
