"""The one reader: an input's sources become checked chunks in their table's types."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from specneed.pipeline.files.doubts import Doubts
from specneed.pipeline.files.parsing.cells import Converted, convert, is_text
from specneed.pipeline.files.parsing.chunks import RawChunk, Reading
from specneed.pipeline.files.parsing.numbers import AMBIGUOUS, Marking, first_mark
from specneed.pipeline.files.parsing.sources import Input
from specneed.pipeline.files.raw import raw_chunks
from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.frames import text_array
from specneed.pipeline.schema.tables import ROW, Column, Fault, Table
from specneed.pipeline.schema.validation import Findings, check_rows, report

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
        if table.by_name[name].kind in ("number", "integer") and is_text(cells):
            text = cells.cast(pa.string())
            written[name] = pc.if_else(raw.exact[name], None, text) if name in raw.exact else text
    return written


class _Converter:
    """Types the chunks of one source. The decimal mark holds for all of them."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._options = reading.options
        self._marking = Marking(self._options.decimal, "read.decimal says so")
        self._settled = bool(self._marking.mark)
        self._watches_thousands = not self._settled

    def _settle_mark(self, raw: RawChunk, written: dict[str, Any]) -> None:
        reading = self._reading
        self._marking = first_mark(written.values(), raw.row_numbers, reading.presumes_point)
        self._settled = bool(self._marking.mark)
        if self._settled:
            return
        if any(pc.match_substring_regex(cells, AMBIGUOUS).true_count for cells in written.values()):
            self._settled = True
            for later in raw_chunks(replace(reading, found=Findings())):
                columns = _written_numbers(later, reading.table).values()
                self._marking = first_mark(columns, later.row_numbers, reading.presumes_point)
                if self._marking.mark:
                    return

    def _warn_of_thousands(self, raw: RawChunk, written: dict[str, Any]) -> None:
        """A mistake here is a factor of 1,000, so the evidence is shown."""
        mark, reason = self._marking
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

    def _column(self, raw: RawChunk, column: Column, written: Any) -> Converted:
        cells, factor = raw.cells[column.name], self._reading.layout[column.name].factor
        as_fraction = column.unit == "%" and factor != 1
        given = cells if written is None else written
        array, faults = convert(given, column, self._options, self._marking, as_fraction)
        if written is not None and column.name in raw.exact:
            exact = pc.if_else(raw.exact[column.name], cells, None)
            stored, more = convert(exact, column, self._options, Marking("point"), as_fraction)
            array, faults = pc.coalesce(stored, array), faults + more
        if factor != 1:
            array = pc.divide(
                pc.multiply(array, float(factor.numerator)), float(factor.denominator)
            )
        return array, faults

    def typed(self, raw: RawChunk) -> Any:
        reading, table = self._reading, self._reading.table
        written = _written_numbers(raw, table)
        if not self._settled:
            self._settle_mark(raw, written)
        if self._watches_thousands and self._marking.mark:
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
                array, faults = self._column(raw, column, written.get(column.name))
            except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
                kind = raw.cells[column.name].type
                raise InputError(
                    f"{column.name} has the type {kind}; make it {column.kind}"
                ) from None
            arrays.append(array)
            unread += self._report(raw, column.name, faults)
        numbers = pa.array(raw.row_numbers + reading.given.first_row(reading.index))
        rows = pa.Table.from_arrays([*arrays, numbers], schema=input_schema(table))
        reading.found.problems += check_rows(rows, table, reading.given.locate, unread)
        return rows

    def _report(self, raw: RawChunk, name: str, faults: list[Fault]) -> list[Fault]:
        """A cell gets one message, and the sheet's own fault comes first."""
        faults = [*(fault for fault in raw.faults if fault.column == name), *faults]
        reported = np.zeros(len(raw.row_numbers) if faults else 0, dtype=bool)
        for fault in faults:
            fresh = fault._replace(rows=np.asarray(fault.rows) & ~reported)
            reported |= np.asarray(fault.rows)
            self._reading.found.problems += report(
                fresh, raw.row_numbers, lambda at: raw.cells[name][at].as_py(), self._reading.at
            )
        return faults


def read_chunks(given: Input, table: Table, found: Findings) -> Iterator[Any]:
    """Arrow tables of `input_schema`. They are fit for use only if no problem was found."""
    count = 0
    for index in range(len(given.sources)):
        reading = Reading(given, index, table, found)
        converter, doubts = _Converter(reading), Doubts(reading)
        try:
            for raw in raw_chunks(reading):
                count += len(raw.row_numbers)
                if count > MOST_PARAMETER_ROWS and not table.per:
                    raise InputError(f"has more rows than the limit of {MOST_PARAMETER_ROWS:,}")
                rows = converter.typed(raw)
                doubts.watch(raw, rows)
                yield rows
                if len(found.problems) > _MOST_PROBLEMS:
                    return
            doubts.warn()
        except InputError as error:
            found.problems += [
                reading.at(p.cause, p.row, p.column, p.value) for p in error.problems
            ]
