"""The one reader: an input's sources become checked chunks in their table's types."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from specneed.pipeline.errors import InputError, suggest
from specneed.pipeline.frames import single_array, text_array
from specneed.pipeline.reading.cells import convert
from specneed.pipeline.reading.raw import RawChunk, raw_chunks
from specneed.pipeline.reading.sources import Input, ReadOptions
from specneed.pipeline.tables import ROW, Column, Fault, Table
from specneed.pipeline.validation import Findings, Locate, check_rows, report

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


def _check_headers(cells: Any, table: Table, first_row: int, at: Locate, found: Findings) -> None:
    headers = cells.column_names
    unknown = [header for header in headers if header not in table.by_name]
    missing = [c.name for c in table.columns if c.name not in headers and not c.optional]
    if missing:
        raise InputError(
            at(f"the column is missing; {suggest(name, unknown)}", first_row, name, None)
            for name in missing
        )
    if unknown and b"specneed.format_version" not in (cells.schema.metadata or {}):
        ignored = f"ignored the unknown columns {', '.join(unknown)}"
        found.warnings.append(str(at(ignored, first_row, "", None)))


def _typed(raw: RawChunk, table: Table, options: ReadOptions, at: Locate, found: Findings) -> Any:
    arrays = []
    unread: list[Fault] = []
    for column in table.columns:
        if column.name not in raw.cells.column_names:
            arrays.append(_default_cells(column, raw.cells.num_rows))
            continue
        cells = single_array(raw.cells[column.name])
        array, faults = convert(cells, column, options)
        arrays.append(array)
        unread += faults
        for fault in faults:
            found.problems += report(fault, raw.row_numbers, lambda i, c=cells: c[i].as_py(), at)  # type: ignore[misc]
    rows = pa.Table.from_arrays([*arrays, pa.array(raw.row_numbers)], schema=input_schema(table))
    found.problems += check_rows(rows, table, at, unread)
    return rows


def read_chunks(given: Input, table: Table, found: Findings) -> Iterator[Any]:
    """Arrow tables of `input_schema`. They are fit for use only if no problem was found."""
    options = ReadOptions.model_construct(**dict(given.options))
    for index, source in enumerate(given.sources):
        first_row = given.first_row(index)
        try:
            for number, raw in enumerate(raw_chunks(source)):
                if number == 0:
                    _check_headers(raw.cells, table, first_row, given.locate, found)
                if raw.cells.num_rows:
                    numbered = RawChunk(raw.cells, raw.row_numbers + first_row)
                    yield _typed(numbered, table, options, given.locate, found)
                if len(found.problems) > _MOST_PROBLEMS:
                    return
        except InputError as error:
            found.problems += error.problems
