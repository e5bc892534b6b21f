"""Warnings about cells that are valid, but may not mean what their writer thought."""

from collections import defaultdict
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from specneed.pipeline.files.parsing.cells import folded_label, is_text
from specneed.pipeline.files.parsing.chunks import RawChunk, Reading
from specneed.pipeline.schema.tables import Column

_MOST_LABELS_COMPARED = 2000
_TOTALS = {"total", "totals", "grandtotal", "sum", "итого", "всего", "summe", "gesamt"}


class Doubts:
    """Watches the chunks of one source, and warns at its end."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._largest_pct: dict[str, float] = defaultdict(float)
        self._signed: set[str] = set()  # columns with a % in some cell
        self._small: dict[str, tuple[int, str]] = {}  # the first cell up to 1 without a %
        self._labels: dict[str, dict[str, None]] = defaultdict(dict)
        self._total: tuple[int, str, str] | None = None

    def watch(self, raw: RawChunk, rows: Any) -> None:
        self._total = None
        for name, heading in self._reading.layout.items():
            column = self._reading.table.by_name[name]
            if column.unit == "%" and heading.factor == 1:
                self._watch_percentages(raw, column, rows[name].chunk(0))
            elif column.kind == "text" and not column.choices:
                self._watch_labels(raw, name, rows[name].chunk(0))

    def _watch_percentages(self, raw: RawChunk, column: Column, values: Any) -> None:
        name, cells = column.name, raw.cells[column.name]
        if column.fraction_is_suspect:
            self._largest_pct[name] = max(self._largest_pct[name], pc.max(values).as_py() or 0)
        if not is_text(cells):
            return
        signed = pc.ends_with(pc.ascii_rtrim_whitespace(cells.cast(pa.string())), "%")
        if signed.true_count:
            self._signed.add(name)
        if name not in self._small:
            small = pc.and_not(pc.and_(pc.greater(values, 0), pc.less_equal(values, 1)), signed)
            if (position := pc.index(small, True).as_py()) >= 0:
                self._small[name] = (int(raw.row_numbers[position]), cells[position].as_py())

    def _watch_labels(self, raw: RawChunk, name: str, labels: Any) -> None:
        if len(self._labels[name]) + len(labels.dictionary) <= _MOST_LABELS_COMPARED:
            self._labels[name].update(dict.fromkeys(labels.dictionary.to_pylist()))
        last = labels[-1].as_py() or ""
        if folded_label(last).rstrip(":") in _TOTALS:
            self._total = (int(raw.row_numbers[-1]), name, last)

    def warn(self) -> None:
        warn = self._reading.warn
        for name, largest in self._largest_pct.items():
            if 0 < largest <= 1 and name not in self._signed:
                warn(
                    f"no value is above 1, so these look like fractions, but {largest:g} is read as"
                    f" {largest:g} %; write {100 * largest:g}, or {largest:g}% if that is meant",
                    column=name,
                )
        for name in sorted(self._signed & self._small.keys()):
            row, text = self._small[name]
            cause = f"looks like a fraction among cells with %, but is read as {text} %; add the %"
            warn(cause, row, name, text)
        for name, labels in self._labels.items():
            seen: dict[str, str] = {}
            for text in labels:
                if (first := seen.setdefault(folded_label(text).rstrip(".,;"), text)) != text:
                    cause = (
                        f"{first!r} and {text!r} count as two; if they are one, spell them alike"
                    )
                    warn(cause, column=name)
                    break
        if self._total:
            warn("the last row is read as data; if it sums the others, remove it", *self._total)
