"""Reads a table from a sheet."""

from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pyarrow as pa

from specneed.pipeline.files.parsing.chunks import RawChunk, Reading, nameless_columns
from specneed.pipeline.files.parsing.headers import (
    MOST_ROWS_ABOVE_HEADER,
    best_header,
    find_header,
    folded,
)
from specneed.pipeline.files.workbooks.cells import Cell
from specneed.pipeline.files.workbooks.sheets import sheet_names, sheet_rows
from specneed.pipeline.schema.errors import InputError, suggest
from specneed.pipeline.schema.tables import Fault, Table

_ROWS_PER_CHUNK = 50_000


def top_rows(rows: Iterator[list[Cell]]) -> tuple[list[list[Cell]], list[list[str]]]:
    """The rows among which the header is, as cells and as text."""
    top = list(islice(rows, MOST_ROWS_ABOVE_HEADER + 1))
    return top, [[cell.text for cell in row] for row in top]


def choose_sheet(path: Path, table: Table, stated: str) -> str:
    """The sheet that is stated, else the one named as the table, else the only one that fits."""
    names = sheet_names(path)
    if stated in names:
        return stated
    named = [name for name in names if folded(name) == folded(stated or table.name)]
    if stated and len(named) != 1:
        raise InputError(f"has no sheet {stated!r}; {suggest(stated, names)}")
    fitting = named or names
    if len(fitting) > 1:
        needed = sum(not column.optional for column in table.columns) / 2
        fitting = [
            n for n in fitting if best_header(top_rows(sheet_rows(path, n))[1], table)[0] > needed
        ]
    if len(fitting) != 1:
        raise InputError(
            f"has the sheets {', '.join(names)}; name one with inputs.{table.name}.sheet,"
            f" beside inputs.{table.name}.file"
        )
    return fitting[0]


def has_rows(path: Path, sheet: str, table: Table) -> bool:
    """False for a sheet that is empty, or ends with its header."""
    rows = sheet_rows(path, sheet)
    top, texts = top_rows(rows)
    count, index = best_header(texts, table)
    below = chain(top[index + 1 :] if count else top, rows)
    return any(cell.text.strip() for row in below for cell in row)


def _chunk(rows: list[tuple[int, list[Cell]]], reading: Reading) -> RawChunk:
    cells, exact, faults = {}, {}, []
    for name, heading in reading.layout.items():
        texts, stored, causes = zip(*(row[heading.position] for _, row in rows), strict=True)
        cells[name] = pa.array([text or None for text in texts], pa.string())
        exact[name] = np.array(stored)
        faults += [
            Fault(np.array([each == cause for each in causes]), name, cause)
            for cause in dict.fromkeys(causes)
            if cause
        ]
    return RawChunk(cells, np.array([number for number, _ in rows]), exact, faults)


def sheet_chunks(path: Path, reading: Reading) -> Iterator[RawChunk]:
    rows = sheet_rows(path, choose_sheet(path, reading.table, reading.source.sheet))
    top, texts = top_rows(rows)
    index = find_header(texts, reading.table)
    reading.presumes_point = False
    reading.take_header(texts[index], index + 1, nameless_columns(texts[index:]))
    numbered = enumerate(chain(top[index + 1 :], rows), index + 2)
    while batch := list(islice(numbered, _ROWS_PER_CHUNK)):
        yield _chunk(batch, reading)
