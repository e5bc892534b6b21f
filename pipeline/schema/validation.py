"""Checks of typed rows against their table's ranges, rules and keys."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.frames import to_frame
from specneed.pipeline.schema.tables import ROW, Column, Fault, Table

MOST_ROWS_PER_FAULT = 10
LARGEST_NUMBER = 1e30  # far above anything real, and products of several still fit a double
# Gives a problem its file and sheet: (cause, row, column, value).
Locate = Callable[[str, int | None, str, str | None], Problem]


class Account(NamedTuple):
    """What became of the rows of one file or sheet."""

    table: str
    source: Any  # the reader's Source
    kept: int
    left_out: Mapping[str, int]  # by the reason

    def __str__(self) -> str:
        sheet = f", sheet {self.source.sheet}" if self.source.sheet else ""
        reasons = "; ".join(f"{count:,} {reason}" for reason, count in self.left_out.items())
        kept = f"kept {self.kept:,} row{'s' * (self.kept != 1)} of {self.source.name}{sheet}"
        return f"{self.table}: {kept}. Left out: {reasons or 'none'}."


@dataclass
class Findings:
    """What reading has found so far."""

    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    accounts: list[Account] = field(default_factory=list)

    def add(self, other: "Findings") -> None:
        self.problems += other.problems
        self.warnings += other.warnings
        self.accounts += other.accounts


def shown(value: Any) -> str | None:
    """A cell as a user would write it."""
    if pd.isna(value):
        return None
    if isinstance(value, float):
        return f"{value:.15g}"
    return str(value).lower() if isinstance(value, bool | np.bool_) else str(value)


def report(fault: Fault, row_numbers: Any, cell: Callable[[int], Any], at: Locate) -> list[Problem]:
    """A problem for each of a fault's first rows, and a count of the others."""
    positions = np.flatnonzero(np.asarray(fault.rows))
    problems = [
        at(fault.cause, int(row_numbers[position]), fault.column, shown(cell(int(position))))
        for position in positions[:MOST_ROWS_PER_FAULT]
    ]
    if len(positions) > MOST_ROWS_PER_FAULT:
        more = f"{len(positions) - MOST_ROWS_PER_FAULT} more rows with this fault start here"
        problems.append(at(more, int(row_numbers[positions[len(problems)]]), fault.column, None))
    return problems


def _range_faults(values: Any, column: Column) -> Iterator[Fault]:
    yield Fault(
        np.abs(values) > LARGEST_NUMBER,
        column.name,
        f"give a finite number; the limit is {LARGEST_NUMBER:g}",
    )
    for bound, breaks, words in (
        (column.minimum, np.less, "at least"),
        (column.above, np.less_equal, "above"),
        (column.maximum, np.greater, "at most"),
        (column.below, np.greater_equal, "below"),
    ):
        if bound is not None:
            yield Fault(breaks(values, bound), column.name, f"must be {words} {bound:g}")


def _faults(frame: pd.DataFrame, table: Table) -> Iterator[Fault]:
    for column in table.columns:
        if column.kind in ("number", "integer"):
            yield from _range_faults(frame[column.name].to_numpy(), column)
    for rule in table.rules:
        yield from rule(frame)


def _empty_cells(rows: Any, table: Table) -> Iterator[Fault]:
    for column in table.columns:
        if rows[column.name].null_count and not column.nullable:
            yield Fault(rows[column.name].is_null().to_numpy(), column.name, "give a value")


def check_rows(rows: Any, table: Table, at: Locate, unread: Iterable[Fault] = ()) -> list[Problem]:
    """Problems of single rows. `unread` marks cells that were reported already, and are empty."""
    frame = to_frame(rows, table)
    reported = {name: np.zeros(len(frame), dtype=bool) for name in table.by_name}
    for fault in unread:
        reported[fault.column] |= np.asarray(fault.rows)
    problems: list[Problem] = []
    with np.errstate(all="ignore"):
        faults = [*_empty_cells(rows, table), *_faults(frame, table)]
    for fault in faults:
        broken = np.asarray(fault.rows, dtype=bool)
        if not broken.any():
            continue
        if fault.column in reported:
            broken = broken & ~reported[fault.column]
            reported[fault.column] |= broken
        cells = frame[fault.column] if fault.column in frame else pd.Series(None, frame.index)
        numbers = frame[ROW].to_numpy()
        problems += report(fault._replace(rows=broken), numbers, cells.iloc.__getitem__, at)
    return problems


def check_keys(rows: Any, table: Table, at: Locate, findings: Findings) -> None:
    """Name the rows whose key an earlier row has."""
    if not table.unique or rows.num_rows < 2:
        return
    keys = list(table.keys)
    frame = to_frame(rows.select([*keys, ROW]), table)
    repeated = frame.duplicated(keys).to_numpy() if keys else np.arange(len(frame)) > 0
    for name in keys:
        if table.by_name[name].repeats_if_empty:
            allowed = repeated & frame[name].isna().to_numpy()
            if allowed.any():
                advice = f"rows that differ in no label are added up; give each its own {name}"
                findings.warnings.append(str(at(advice, None, name, None)))
            repeated = repeated & ~allowed
    if not repeated.any():
        return
    groups = frame.groupby(keys or np.zeros(len(frame)), dropna=False, observed=True)
    firsts = groups[ROW].transform("first").to_numpy()
    for position in np.flatnonzero(repeated)[:MOST_ROWS_PER_FAULT]:
        labels = ((name, shown(frame[name].iloc[position])) for name in keys)
        key = ", ".join(f"{name} {text}" for name, text in labels if text is not None)
        first, here = (at("", int(n), "", None) for n in (firsts[position], frame[ROW][position]))
        where = f"row {first.row}" + ("" if first.file == here.file else f" of {first.file}")
        cause = f"duplicate of {where} ({key}); remove one, or correct its labels"
        findings.problems.append(at(cause, int(frame[ROW][position]), "", None))
