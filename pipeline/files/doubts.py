"""Warnings about cells that are valid, but may not mean what their writer thought."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from specneed.pipeline.files.aggregates import AGGREGATE, REMEDY
from specneed.pipeline.files.parsing.cells import folded_label, is_text
from specneed.pipeline.files.parsing.chunks import RawChunk, Reading
from specneed.pipeline.files.parsing.sources import Input
from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.tables import ROW

_MOST_LABELS_COMPARED = 2000
_MOST_AGGREGATES_NAMED = 5


class Seen(NamedTuple):
    """What one chunk holds, by column. It is plain data, so that it can be cached."""

    source: int
    largest_pct: dict[str, float]
    signed: list[str]  # columns with a % in some cell
    small: dict[str, tuple[int, str]]  # the first cell up to 1 without a %
    labels: dict[str, list[str]]  # the first of them
    aggregates: dict[str, dict[str, int]]  # labels such as Total, and a row of each


def _see_percentages(seen: Seen, name: str, cells: Any, rows: Any) -> None:
    signed = pc.ends_with(pc.ascii_rtrim_whitespace(cells.cast(pa.string())), "%")
    if signed.true_count:
        seen.signed.append(name)
    values = rows[name].chunk(0)
    small = pc.and_not(pc.and_(pc.greater(values, 0), pc.less_equal(values, 1)), signed)
    if (position := pc.index(small, True).as_py()) >= 0:
        seen.small[name] = (rows[ROW][position].as_py(), cells[position].as_py())


def _see_labels(seen: Seen, name: str, rows: Any) -> None:
    labels = rows[name].chunk(0)
    seen.labels[name] = labels.dictionary[:_MOST_LABELS_COMPARED].to_pylist()
    for index in pc.indices_nonzero(pc.match_substring_regex(labels.dictionary, AGGREGATE))[:100]:
        if (position := pc.index(labels.indices, index.as_py()).as_py()) >= 0:
            found = seen.aggregates.setdefault(name, {})
            found[labels[position].as_py()] = rows[ROW][position].as_py()


def see(reading: Reading, raw: RawChunk, rows: Any) -> Seen:
    seen = Seen(reading.index, {}, [], {}, {}, {})
    for name, heading in () if reading.is_stored else reading.layout.headings.items():
        column = reading.table.by_name[name]
        if column.unit == "%" and heading.factor == 1:
            if column.fraction_is_suspect:
                seen.largest_pct[name] = pc.max(rows[name]).as_py() or 0
            if is_text(raw.cells[name]):
                _see_percentages(seen, name, raw.cells[name], rows)
        elif column.kind == "text" and not column.choices:
            _see_labels(seen, name, rows)
    return seen


def _of_percentages(given: Input, chunks: Sequence[Seen]) -> Iterator[Problem]:
    """Of one source."""
    signed = {name for each in chunks for name in each.signed}
    for name in chunks[0].largest_pct:
        largest = max(each.largest_pct[name] for each in chunks)
        if 0 < largest <= 1 and name not in signed:
            cause = (
                f"no value is above 1, so these look like fractions, but {largest:g} is read as"
                f" {largest:g} %; write {100 * largest:g}, or {largest:g}% if that is meant"
            )
            yield given.locate(cause, given.first_row(chunks[0].source), name, None)
    for name in sorted(signed):
        for row, text in [each.small[name] for each in chunks if name in each.small][:1]:
            cause = f"looks like a fraction among cells with %, but is read as {text} %; add the %"
            yield given.locate(cause, row, name, text)


def _of_labels(given: Input, chunks: Sequence[Seen], name: str) -> Iterator[Problem]:
    labels: dict[str, int] = {}
    for each in chunks:
        if len(labels) < _MOST_LABELS_COMPARED:
            labels |= dict.fromkeys(each.labels.get(name, ()), each.source)
    firsts: dict[str, str] = {}
    for text, source in labels.items():
        if (first := firsts.setdefault(folded_label(text).rstrip(".,;"), text)) != text:
            cause = f"{first!r} and {text!r} count as two; if they are one, spell them alike"
            yield given.locate(cause, given.first_row(source), name, None)
            break
    totals = {text: row for c in chunks for text, row in c.aggregates.get(name, {}).items()}
    if totals and len(labels) > 1:
        (text, row), *others = totals.items()
        more = ", ".join(repr(other) for other, _ in others[:_MOST_AGGREGATES_NAMED])
        more += f" and {len(others) - _MOST_AGGREGATES_NAMED} more" * (
            len(others) > _MOST_AGGREGATES_NAMED
        )
        cause = f"looks like a total, but is read as data{f'; so do {more}' * bool(more)}. {REMEDY}"
        yield given.locate(cause, row, name, text)


def doubts(given: Input, chunks: Sequence[Seen]) -> Iterator[Problem]:
    for _, of_source in groupby(chunks, lambda each: each.source):
        yield from _of_percentages(given, list(of_source))
    for name in {name: None for each in chunks for name in each.labels}:
        yield from _of_labels(given, chunks, name)
