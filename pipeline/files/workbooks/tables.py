"""Reads a table from a sheet."""

import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from specneed.pipeline.files.parsing.chunks import RawChunk, Reading
from specneed.pipeline.files.parsing.headers import COMMENT, MOST_ROWS_ABOVE_HEADER, folded
from specneed.pipeline.files.parsing.layouts import best_header
from specneed.pipeline.files.parsing.sources import Source
from specneed.pipeline.files.workbooks.cells import Cell
from specneed.pipeline.files.workbooks.sheets import sheet_rows, sheets_of, stale_formulas
from specneed.pipeline.schema.errors import InputError, suggest
from specneed.pipeline.schema.tables import Fault, Table

_MOST_NAME_CHARACTERS = 31
_ROWS_PER_CHUNK = 50_000


def exported_sheet(table: str) -> str:
    """The sheet of a run's table, such as `inputs/market`."""
    return re.sub(r"[^\w-]", "_", table.replace("inputs/", "input_"))[:_MOST_NAME_CHARACTERS]


def top_rows(rows: Iterator[list[Cell]]) -> tuple[list[list[Cell]], list[list[str]]]:
    """The rows among which the header is, as cells and as text."""
    top = list(islice(rows, MOST_ROWS_ABOVE_HEADER + 1))
    return top, [[cell.text for cell in row] for row in top]


def _fitting(source: Source, table: Table, names: list[str]) -> list[str]:
    needed = sum(not column.optional for column in table.columns) / 2
    tops = (top_rows(sheet_rows(source, name))[1] for name in names)
    counts = (best_header(top, table, source.recipe)[0] for top in tops)
    return [name for name, count in zip(names, counts, strict=True) if count > needed]


def choose_sheet(source: Source, table: Table) -> tuple[str, str]:
    """The sheet that is stated, else the one named as the table, else the only one that fits.

    A visible sheet beats a hidden one. Gives a warning too, if one of them is hidden.
    """
    hidden, stated = sheets_of(source), source.sheet
    names = [name for name in hidden if not name.lstrip().startswith(COMMENT)]
    if stated:
        named = [name for name in names if folded(name) == folded(stated)]
        if stated not in hidden and len(named) != 1:
            raise InputError(f"has no sheet {stated!r}; {suggest(stated, hidden)}")
        chosen, passed = [stated] if stated in hidden else named, []
    else:
        named = [name for name in names if name == exported_sheet(f"inputs/{table.name}")]
        named = named or [name for name in names if folded(name) == folded(table.name)]
        passed = [name for name in named if hidden[name]]
        chosen = [n for n in named if not hidden[n]] or [n for n in names if not hidden[n]]
        if (len(chosen) != len(names) and not {*chosen} & {*named}) or len(chosen) > 1:
            chosen = _fitting(source, table, chosen)
        chosen = chosen or passed or _fitting(source, table, [n for n in names if hidden[n]])
    if len(chosen) != 1:
        raise InputError(
            f"has the sheets {', '.join(hidden)}; name one with inputs.{table.name}.sheet,"
            f" beside inputs.{table.name}.file"
        )
    if hidden[chosen[0]]:
        return chosen[0], f"the sheet {chosen[0]} is read, though it is hidden; unhide it"
    return chosen[0], "".join(f"read the sheet {chosen[0]}, not the hidden {n}" for n in passed[:1])


def has_rows(source: Source, sheet: str, table: Table) -> bool:
    """False for a sheet that is empty, or ends with its header."""
    rows = sheet_rows(source, sheet)
    top, texts = top_rows(rows)
    count, index = best_header(texts, table, source.recipe)
    below = chain(top[index + 1 :] if count else top, rows)
    return any(cell.text.strip() for row in below for cell in row)


def _chunk(rows: list[tuple[int, list[Cell]]], reading: Reading) -> RawChunk:
    cells, exact, faults = {}, {}, []
    for position in reading.layout.positions:
        name = str(position)
        texts, stored, causes = zip(*(row[position] for _, row in rows), strict=True)
        cells[name] = pa.array([text or None for text in texts], pa.string())
        exact[name] = np.array(stored)
        faults += [
            Fault(np.array([each == cause for each in causes]), name, cause)
            for cause in dict.fromkeys(causes)
            if cause
        ]
    return RawChunk(cells, np.array([number for number, _ in rows]), exact, faults)


def sheet_chunks(reading: Reading) -> Iterator[RawChunk]:
    source = reading.source
    sheet = source.sheet or choose_sheet(source, reading.table)[0]
    rows = sheet_rows(source, sheet)
    top, texts = top_rows(rows)
    reading.presumes_point = False
    reading.take_header(texts)
    if doubt := stale_formulas(source, sheet):
        reading.warn(doubt)
    above = reading.layout.rows_above
    numbered = enumerate(chain(top[above:], rows), above + 1)
    while batch := list(islice(numbered, _ROWS_PER_CHUNK)):
        yield _chunk(batch, reading)
