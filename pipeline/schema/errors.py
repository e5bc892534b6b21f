"""The errors that users see without a traceback."""

import difflib
import errno
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

_MOST_PROBLEMS_SHOWN = 200
_MOST_VALUE_CHARACTERS = 80


@dataclass(frozen=True)
class Problem:
    """One fault in an input, and where it is. `cause` includes the remedy.

    A stage knows only `table` and `row`; the runner adds the file and sheet.
    """

    cause: str
    file: str = ""
    sheet: str = ""
    table: str = ""
    row: int | None = None
    column: str = ""
    value: str | None = None

    def __str__(self) -> str:
        place = [
            self.file or (self.table and f"table {self.table}"),
            self.sheet and f"sheet {self.sheet}",
            "" if self.row is None else f"row {self.row}",
            self.column and f"column {self.column}",
            "" if self.value is None else f"value {self.value[:_MOST_VALUE_CHARACTERS]!r}",
        ]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.cause}" if where else self.cause


class InputError(ValueError):
    """Bad input or usage; `problems` lists every fault found."""

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        if isinstance(problems, Problem):
            problems = [problems]
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        lines = [f"  - {problem}" for problem in self.problems[:_MOST_PROBLEMS_SHOWN]]
        if len(self.problems) > len(lines):
            lines.append(f"  ... and {len(self.problems) - len(lines)} more")
        return "\n".join([f"{len(self.problems)} problems:", *lines])


class CaseError(ValueError):
    """Raised by a stage for the cases that it cannot compute; the runner redoes the others."""

    def __init__(self, problems: Mapping[int, Sequence[Problem]]) -> None:
        self.problems = problems
        super().__init__(problems)

    def __str__(self) -> str:
        return "; ".join(str(each) for found in self.problems.values() for each in found)


class OperationError(RuntimeError):
    """The input is sound, but a server, a cluster, the disk or a step failed."""


class SweepError(RuntimeError):
    """Some scenarios failed. `run` holds the others, and `failures` says why by scenario name."""

    def __init__(self, run: Any, failures: Mapping[str, str], bad_input: bool) -> None:
        self.run = run
        self.failures = dict(failures)
        self.bad_input = bad_input
        super().__init__(run, failures, bad_input)

    def __str__(self) -> str:
        lines = [f"  - scenario {name}: {why}" for name, why in self.failures.items()]
        head = f"{len(lines)} of the scenarios failed; run {self.run.id} has the others"
        return "\n".join([head, *lines[:_MOST_PROBLEMS_SHOWN]])


def is_disk_full(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", -1))


def suggest(word: str, valid: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest valid one, and the list if it is short."""
    by_folded = {name.casefold(): name for name in valid}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=3, cutoff=0.4)
    nearest.sort(key=lambda name: sorted(name) != sorted(word.casefold()))  # swapped letters first
    hints = [f"did you mean {by_folded[nearest[0]]!r}?"] if nearest else []
    if by_folded and (not nearest or len(by_folded) <= 8):
        names = list(by_folded.values())
        hints.append("valid: " + ", ".join(names[:30]) + (", ..." if len(names) > 30 else ""))
    return " ".join(hints) or "there is none to choose from"
