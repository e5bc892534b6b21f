"""The one reader: an input's sources become checked chunks in their table's types."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from specneed.pipeline.files.aggregates import MOST_ROWS_SUMMED, amounts_of, summing_rows
from specneed.pipeline.files.doubts import Seen, doubts, see
from specneed.pipeline.files.parsing.cells import Converted, convert, is_text
from specneed.pipeline.files.parsing.chunks import RawChunk, Reading
from specneed.pipeline.files.parsing.durations import seconds_of
from specneed.pipeline.files.parsing.numbers import AMBIGUOUS, Marking, first_mark
from specneed.pipeline.files.parsing.sources import Input
from specneed.pipeline.files.parsing.units import seconds_in
from specneed.pipeline.files.raw import raw_chunks
from specneed.pipeline.files.reshaping import review_selection, term_slot
from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.frames import text_array
from specneed.pipeline.schema.tables import ROW, Column, Fault, Table
from specneed.pipeline.schema.validation import Account, Findings, check_rows, report

MOST_PARAMETER_ROWS = 2_000_000  # of a table that is held in memory
_MOST_PROBLEMS = 200  # a file with more is not read to its end


def input_schema(table: Table) -> Any:
    """The table's columns, and the number of each row in its source."""
    return table.schema.append(pa.field(ROW, pa.int64()))


def _default_cells(column: Column, count: int) -> Any:
    if column.kind == "text" and column.default is not None:
        return text_array(np.zeros(count), [str(column.default)])
    if column.default is None:
        return pa.nulls(count, column.arrow_field.type)
    return pa.repeat(pa.scalar(column.default).cast(column.arrow_field.type), count)


def _written_numbers(raw: RawChunk, table: Table) -> dict[str, Any]:
    """The cells whose meaning may depend on the decimal mark."""
    written = {}
    for name, cells in raw.cells.items():
        if table.by_name[name.partition(" ")[0]].kind in ("number", "integer") and is_text(cells):
            text = cells.cast(pa.string())
            written[name] = pc.if_else(raw.exact[name], None, text) if name in raw.exact else text
    return written


def _scaled(array: Any, factor: Fraction) -> Any:
    if factor == 1:
        return array
    return pc.divide(pc.multiply(array, float(factor.numerator)), float(factor.denominator))


def _combined(kind: str, terms: list[Any], name: str) -> Converted:
    values = np.array([each.to_numpy(zero_copy_only=False) for each in terms])
    faults = []
    if kind == "spans":
        is_empty = np.isnan(values[::2]) & np.isnan(values[1::2])
        values = np.where(is_empty & ~is_empty.all(0), 0, values[1::2] - values[::2])
        faults.append(Fault(np.asarray((values < 0).any(0)), name, "a span ends before it starts"))
    # 959.9 - 953.1 is not quite 6.8.
    total = [float(f"{each:.12g}") for each in values.sum(0)]
    return pa.array(total, pa.float64(), from_pandas=True), faults


class Converter:
    """Types the chunks of one source. The decimal mark holds for all of them.

    `read_again` gives all of them, for when the first leaves the mark open.
    """

    def __init__(self, reading: Reading, read_again: Callable[[], Iterable[RawChunk]]) -> None:
        self._reading = reading
        self._read_again = read_again
        self._options = reading.options
        self.marking = Marking(self._options.decimal, "read.decimal says so")
        self._settled = bool(self.marking.mark)
        self._watches_thousands = not self._settled

    def _settle_mark(self, raw: RawChunk, written: dict[str, Any]) -> None:
        reading = self._reading
        self.marking = first_mark(written.values(), raw.row_numbers, reading.presumes_point)
        self._settled = bool(self.marking.mark)
        if self._settled:
            return
        if any(pc.match_substring_regex(cells, AMBIGUOUS).true_count for cells in written.values()):
            self._settled = True
            for later in self._read_again():
                columns = _written_numbers(later, reading.table).values()
                self.marking = first_mark(columns, later.row_numbers, reading.presumes_point)
                if self.marking.mark:
                    return

    def _warn_of_thousands(self, raw: RawChunk, written: dict[str, Any]) -> None:
        """A mistake here is a factor of 1,000, so the evidence is shown."""
        mark, reason = self.marking
        separator = "," if mark == "point" else "."
        for name, cells in written.items():
            data = cells.buffers()[2]
            if data is None or separator.encode() not in data.to_pybytes():
                continue
            grouped = pc.match_substring_regex(
                cells, AMBIGUOUS.replace("[.,]", f"[{separator}]", 1)
            )
            if (position := pc.index(grouped, True).as_py()) >= 0:
                cause = (
                    f"{separator!r} is read as marking thousands, since {reason};"
                    f" set read.decimal to {mark} to confirm that"
                )
                self._reading.warn(
                    cause, int(raw.row_numbers[position]), name, cells[position].as_py()
                )
                self._watches_thousands = False
                return

    def _cells(self, raw: RawChunk, slot: str, column: Column, written: Any) -> Converted:
        """In the header's unit."""
        cells, factor = raw.cells[slot], self._reading.layout.headings[column.name].factor
        as_fraction = column.unit == "%" and factor % 100 == 0
        given = cells if written is None else written
        array, faults = convert(given, column, self._options, self.marking, as_fraction)
        if written is not None and slot in raw.exact:
            exact = pc.if_else(raw.exact[slot], cells, None)
            stored, more = convert(exact, column, self._options, Marking("point"), as_fraction)
            array, faults = pc.coalesce(stored, array), faults + more
        return array, faults

    def _column(self, raw: RawChunk, column: Column, written: dict[str, Any]) -> Converted:
        layout, name = self._reading.layout, column.name
        factor, (kind, terms) = layout.headings[name].factor, layout.formulas.get(name, ("", [0]))
        is_computed = bool(kind) or factor != 1
        read_as = replace(column, kind="number") if is_computed else column
        slots = [term_slot(name, index) for index in range(len(terms))]
        read = [self._cells(raw, slot, read_as, written.get(slot)) for slot in slots]
        array, faults = (
            _combined(kind, [each for each, _ in read], name) if kind else (read[0][0], [])
        )
        array, faults = _scaled(array, factor), [f for _, found in read for f in found] + faults
        if is_computed and column.kind == "integer":
            array, more = convert(pc.round(array, 6), column, self._options, self.marking)
            faults += more
        if faults and not kind and column.kind == "number" and (unit_s := seconds_in(column)):
            lengths = _scaled(seconds_of(raw.cells[name]), 1 / unit_s)
            array, unread = pc.coalesce(array, lengths), lengths.is_null().to_numpy(False)
            faults = [fault._replace(rows=fault.rows & unread) for fault in faults]
        return array, faults

    def typed(self, raw: RawChunk) -> Converted:
        """The rows, and the cells that were reported and are left empty."""
        reading, table = self._reading, self._reading.table
        written = _written_numbers(raw, table)
        if not self._settled:
            self._settle_mark(raw, written)
        if self._watches_thousands and self.marking.mark:
            self._warn_of_thousands(raw, written)
        count = len(raw.row_numbers)
        arrays = []
        unread: list[Fault] = []
        for column in table.columns:
            if column.name not in raw.cells:
                arrays.append(_default_cells(column, count))
                if not column.optional:  # reported with the header
                    unread.append(Fault(np.ones(count, dtype=bool), column.name, ""))
                continue
            try:
                array, faults = self._column(raw, column, written)
            except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
                kind = raw.cells[column.name].type
                raise InputError(
                    f"{column.name} has the type {kind}; make it {column.kind}"
                ) from None
            arrays.append(array)
            unread += self._report(raw, column.name, faults)
        numbers = pa.array(raw.row_numbers + reading.given.first_row(reading.index))
        return pa.Table.from_arrays([*arrays, numbers], schema=input_schema(table)), unread

    def _report(self, raw: RawChunk, name: str, faults: list[Fault]) -> list[Fault]:
        """A cell gets one message, and the sheet's own fault comes first."""
        own = (f._replace(column=name) for f in raw.faults if f.column.partition(" ")[0] == name)
        faults = [*own, *faults]
        reported = np.zeros(len(raw.row_numbers) if faults else 0, dtype=bool)
        for fault in faults:
            fresh = fault._replace(rows=np.asarray(fault.rows) & ~reported)
            reported |= np.asarray(fault.rows)
            self._reading.found.problems += report(
                fresh, raw.row_numbers, lambda at: raw.cells[name][at].as_py(), self._reading.at
            )
        return faults


def _compare_parts(readings: Sequence[Reading]) -> None:
    """A part that lacks a column would silently take its default."""
    for column in (each for each in readings[0].table.columns if each.optional):
        having = [each for each in readings if column.name in each.layout.headings]
        lacking = [each for each in readings if column.name not in each.layout.headings]
        if having and lacking:
            more = f" (as do {len(lacking) - 1} more parts)" * (len(lacking) > 1)
            cause = f"lacks this column{more}, which {having[0].source.name} has"
            if column.nullable:
                lacking[0].warn(f"{cause}; its cells are read as empty", column=column.name)
            else:
                problem = lacking[0].at(
                    f"{cause}; give all parts the same columns", None, column.name
                )
                lacking[0].found.problems.append(problem)


def conclude(readings: Sequence[Reading], seen: Sequence[Seen], found: Findings) -> None:
    """What shows only when all of an input's sources are read."""
    _compare_parts(readings)
    for recipe, sharing in groupby(readings, lambda each: each.source.recipe):
        try:
            if recipe:
                review_selection(list(sharing))
        except InputError as error:
            found.problems += error.problems
    for reading in readings:
        for row, text in sorted(reading.notes.items())[:1]:
            more = f" and {len(reading.notes) - 1} more" * (len(reading.notes) > 1)
            if not reading.source.recipe:  # else its account says so
                reading.warn(
                    f"left out this row{more} as a footnote, without figures", row, "", text
                )
        left_out = reading.left_out + Counter({"as footnotes": len(reading.notes)})
        found.accounts.append(Account(reading.table.name, reading.source, reading.kept, left_out))
    found.warnings += map(str, doubts(readings[0].given, seen))


def _read_again(reading: Reading) -> Iterator[RawChunk]:
    return raw_chunks(Reading(reading.given, reading.index, reading.table, Findings()))


def _typed_chunks(given: Input, table: Table, found: Findings) -> Iterator[Converted]:
    readings, seen, count = [], [], 0
    for index in range(len(given.sources)):
        reading = Reading(given, index, table, found)
        converter = Converter(reading, partial(_read_again, reading))
        try:
            for raw in raw_chunks(reading):
                count += len(raw.row_numbers)
                if count > MOST_PARAMETER_ROWS and not table.per:
                    raise InputError(f"has more rows than the limit of {MOST_PARAMETER_ROWS:,}")
                rows, unread = converter.typed(raw)
                seen.append(see(reading, raw, rows))
                yield rows, unread
                if len(found.problems) > _MOST_PROBLEMS:
                    return
            readings.append(reading)
        except InputError as error:
            found.problems += [
                reading.at(p.cause, p.row, p.column, p.value) for p in error.problems
            ]
    if readings and len(readings) == len(given.sources):
        conclude(readings, seen, found)


def _as_one(chunks: Iterable[Converted]) -> Iterator[Converted]:
    """So that the rules of a table in memory see all of its rows."""
    if not (parts := list(chunks)):
        return
    whole = pa.concat_tables([rows for rows, _ in parts]).combine_chunks()
    unread: dict[str, Any] = {}
    start = 0
    for rows, faults in parts:
        for fault in faults:
            cells = unread.setdefault(fault.column, np.zeros(whole.num_rows, dtype=bool))
            cells[start : start + rows.num_rows] |= np.asarray(fault.rows)
        start += rows.num_rows
    yield whole, [Fault(cells, name, "") for name, cells in unread.items()]


def read_chunks(given: Input, table: Table, found: Findings) -> Iterator[Any]:
    """Arrow tables of `input_schema`. They are fit for use only if no problem was found."""
    chunks = _typed_chunks(given, table, found)
    summed, room = [], MOST_ROWS_SUMMED if amounts_of(table) else 0
    for rows, unread in chunks if table.per else _as_one(chunks):
        found.problems += check_rows(rows, table, given.locate, unread)
        if room > 0:
            summed.append(rows)
            room -= rows.num_rows
        yield rows
    if summed and not found.problems:
        found.warnings += map(str, summing_rows(pa.concat_tables(summed), table, given))
