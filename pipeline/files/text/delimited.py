"""Reads CSV and its relatives: regular blocks with Arrow, and the others row by row."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from specneed.pipeline.files.parsing.chunks import RawChunk, Reading, nameless_columns
from specneed.pipeline.files.parsing.headers import MOST_ROWS_ABOVE_HEADER, best_header, find_header
from specneed.pipeline.files.text.encodings import find_encoding
from specneed.pipeline.files.text.streams import open_bytes
from specneed.pipeline.schema.errors import InputError, Problem
from specneed.pipeline.schema.frames import single_array
from specneed.pipeline.schema.tables import Table
from specneed.pipeline.schema.validation import MOST_ROWS_PER_FAULT

MOST_LINE_CHARACTERS = 100_000
CHARACTERS_PER_BLOCK = 16 << 20
_MOST_LINES_PER_CELL = 1000
_ROWS_PER_SLOW_CHUNK = 100_000
_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)


def _line(file: io.TextIOWrapper) -> str:
    line = file.readline(MOST_LINE_CHARACTERS)
    if len(line) == MOST_LINE_CHARACTERS:
        raise InputError(f"has a line beyond the limit of {MOST_LINE_CHARACTERS:,} characters")
    return line


def _blocks(file: io.TextIOWrapper, start: str) -> Iterator[str]:
    """Whole rows: a block does not end within quotes."""
    while text := start + file.read(CHARACTERS_PER_BLOCK) + _line(file):
        start = ""
        more: list[str] = []
        quotes = text.count('"') if '"' in text else 0
        while quotes % 2 and len(more) < _MOST_LINES_PER_CELL:
            more.append(_line(file))
            quotes += more[-1].count('"')
        yield text + "".join(more)


def _first_rows(lines: Sequence[str], delimiter: str) -> list[tuple[list[str], int]]:
    """Each with the number of lines up to its end."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows = []
    with suppress(csv.Error):
        for row in reader:
            rows.append((row, reader.line_num))
    return rows


def _delimiter(lines: Sequence[str], table: Table) -> str:
    """The one with which a row names most of the table's columns."""
    if lines and (stated := _SEP_LINE.fullmatch(lines[0])) and stated[1] in _DELIMITERS:
        return stated[1]
    present = [each for each in _DELIMITERS if any(each in line for line in lines)]
    if len(present) < 2:
        return "".join(present) or ","
    return max(
        present, key=lambda each: best_header((r for r, _ in _first_rows(lines, each)), table)[0]
    )


def _regular(text: str, delimiter: str, width: int, reading: Reading) -> dict[str, Any] | None:
    """The block's columns, if each line is one row with a cell for every header."""
    quoted = '"' in text
    if quoted and (f'{delimiter} "' in text or text.count('"') % 2):
        return None
    used = {name: str(heading.position) for name, heading in reading.layout.items()}
    try:
        rows = pyarrow.csv.read_csv(
            pa.py_buffer(text.encode()),
            pyarrow.csv.ReadOptions(column_names=list(map(str, range(width)))),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                check_utf8=False,
                column_types=dict.fromkeys(used.values(), pa.string()),
                include_columns=list(used.values()),
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
    except pa.ArrowInvalid:
        return None
    if quoted and rows.num_rows != text.count("\n") + (not text.endswith("\n")):
        return None
    return {name: single_array(rows[position]) for name, position in used.items()}


class _Rows:
    """The rows under a header."""

    def __init__(self, reading: Reading, delimiter: str, header: list[str], row: int) -> None:
        self._reading = reading
        self._delimiter = delimiter
        self._width = len(header)
        self._named = max(at for at, text in enumerate(header) if text.strip()) + 1
        self._last_row = row
        self._ragged = 0

    def chunks(self, text: str) -> Iterator[RawChunk]:
        if cells := _regular(text, self._delimiter, self._width, self._reading):
            first = self._last_row + 1
            self._last_row += len(next(iter(cells.values())))
            yield RawChunk(cells, np.arange(first, self._last_row + 1))
            return
        rows = self._one_by_one(text)
        while batch := list(islice(rows, _ROWS_PER_SLOW_CHUNK)):
            cells = {
                name: pa.array([row[heading.position] or None for _, row in batch], pa.string())
                for name, heading in self._reading.layout.items()
            }
            yield RawChunk(cells, np.array([number for number, _ in batch]))

    def _one_by_one(self, text: str) -> Iterator[tuple[int, list[str]]]:
        lines = io.StringIO(text)
        try:
            for row in csv.reader(
                lines, delimiter=self._delimiter, skipinitialspace=True, strict=True
            ):
                self._last_row += 1
                if not "".join(row).strip():
                    continue
                if len(row) >= self._named and not "".join(row[self._width :]).strip():
                    yield self._last_row, row
                else:
                    self._refuse_ragged(row)
        except csv.Error as error:
            cause = f"a quote is out of place ({error}); close it, or double it within a cell"
            raise InputError(Problem(cause, row=self._last_row + 1)) from None

    def _refuse_ragged(self, row: list[str]) -> None:
        self._ragged += 1
        if self._ragged > MOST_ROWS_PER_FAULT:
            cause = "more rows with the wrong number of cells start here"
            raise InputError(Problem(cause, row=self._last_row))
        remedy = (
            "give every cell, even an empty one, or remove the row"
            if len(row) < self._named
            else f"put quotes around a cell that holds {self._delimiter!r}"
        )
        cause = f"the header has {self._named} cells, and this row {len(row)}; {remedy}"
        problem = self._reading.at(cause, self._last_row, "", self._delimiter.join(row))
        self._reading.found.problems.append(problem)


def delimited_chunks(path: Path, reading: Reading) -> Iterator[RawChunk]:
    with open_bytes(path) as stream:
        encoding = find_encoding(stream, reading.options.encoding)
    if encoding.doubt:
        reading.warn(encoding.doubt)
    try:
        with open_bytes(path) as stream, io.TextIOWrapper(stream, encoding.name) as file:
            lines = list(islice(iter(lambda: _line(file), ""), MOST_ROWS_ABOVE_HEADER + 1))
            delimiter = _delimiter(lines, reading.table)
            reading.presumes_point = delimiter == ","
            first = _first_rows(lines, delimiter)
            rows = [row for row, _ in first]
            index = find_header(rows, reading.table)
            reading.take_header(rows[index], index + 1, nameless_columns(rows[index:]))
            body = _Rows(reading, delimiter, rows[index], index + 1)
            for text in _blocks(file, "".join(lines[first[index][1] :])):
                yield from body.chunks(text)
    except UnicodeError:
        raise InputError(
            f"is not {encoding.name} text; save it as UTF-8, or set read.encoding to its code page"
        ) from None
