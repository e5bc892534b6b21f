"""Reads CSV and its relatives: regular blocks with Arrow, and the others row by row."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import IO, Any, AnyStr

import numpy as np
import pyarrow as pa
import pyarrow.csv

from specneed.pipeline.files.parsing.chunks import OUTSIDE, RawChunk, Reading, is_note
from specneed.pipeline.files.parsing.headers import MOST_ROWS_ABOVE_HEADER, headings_of
from specneed.pipeline.files.parsing.layouts import best_header
from specneed.pipeline.files.text.encodings import find_encoding
from specneed.pipeline.files.text.streams import open_bytes
from specneed.pipeline.schema.errors import InputError, Problem
from specneed.pipeline.schema.frames import single_array
from specneed.pipeline.schema.validation import MOST_ROWS_PER_FAULT

MOST_LINE_CHARACTERS = 100_000
CHARACTERS_PER_BLOCK = 16 << 20
_MOST_LINES_PER_CELL = 1000
_ROWS_PER_SLOW_CHUNK = 100_000
_BYTES_PER_READ = 1 << 18
_DELIMITERS = "\t;,|"  # the first wins a tie
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)


def _line(file: IO[AnyStr]) -> AnyStr:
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


def _delimiter(lines: Sequence[str], reading: Reading) -> str:
    """The one with which a row names most of the columns, else that gives most rows one width."""
    if lines and (stated := _SEP_LINE.fullmatch(lines[0])) and stated[1] in _DELIMITERS:
        return stated[1]

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [row for row, _ in _first_rows(lines, delimiter)]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        named, _ = best_header(rows, reading.table, reading.source.recipe)
        return named, max(widths.values(), default=0)

    present = [each for each in _DELIMITERS if any(each in line for line in lines)]
    return max(present, key=merit) if len(present) > 1 else "".join(present) or ","


class Body:
    """The rows under the header, which it finds among a file's first lines."""

    def __init__(self, reading: Reading, lines: Sequence[str]) -> None:
        self._reading = reading
        self.delimiter = _delimiter(lines, reading)
        first = _first_rows(lines, self.delimiter)
        reading.take_header([row for row, _ in first])
        layout = reading.layout
        is_eurostat = len(headings_of(layout.header)) > len(layout.header)
        reading.presumes_point = self.delimiter == "," or is_eurostat
        self.lines_above = first[layout.rows_above - 1][1] if layout.rows_above else 0
        self._positions = layout.positions
        self._width = len(layout.header or first[layout.rows_above][0])
        named = (at for at, text in enumerate(layout.header) if text.strip())
        self._named = max([*named, *self._positions]) + 1
        self._width = max(self._width, self._named)
        self._last_row = self._last_data_row = layout.rows_above
        self._ragged = 0

    def regular(self, data: bytes, threads: bool = True) -> dict[str, Any] | None:
        """A block's columns, if each line is one row with a cell for every header."""
        quoted = b'"' in data
        if quoted and (f'{self.delimiter} "'.encode() in data or data.count(b'"') % 2):
            return None
        used, names = list(map(str, self._positions)), list(map(str, range(self._width)))
        block_size = None if threads else len(data) + 1
        try:
            rows = pyarrow.csv.read_csv(
                pa.py_buffer(data),
                pyarrow.csv.ReadOptions(
                    use_threads=threads, block_size=block_size, column_names=names
                ),
                pyarrow.csv.ParseOptions(delimiter=self.delimiter, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    check_utf8=False,
                    column_types=dict.fromkeys(used, pa.string()),
                    include_columns=used,
                    null_values=[""],
                    strings_can_be_null=True,
                ),
            )
        except pa.ArrowInvalid:
            return None
        if quoted and rows.num_rows != data.count(b"\n") + (not data.endswith(b"\n")):
            return None
        return {position: single_array(rows[position]) for position in used}

    def chunks(self, text: str) -> Iterator[RawChunk]:
        if cells := self.regular(text.encode()):
            first = self._last_row + 1
            self._last_row += len(next(iter(cells.values())))
            self._last_data_row = self._last_row
            yield RawChunk(cells, np.arange(first, self._last_row + 1))
            return
        rows = self._one_by_one(text)
        while batch := list(islice(rows, _ROWS_PER_SLOW_CHUNK)):
            cells = {
                str(at): pa.array([row[at] or None for _, row in batch], pa.string())
                for at in self._positions
            }
            yield RawChunk(cells, np.array([number for number, _ in batch]))

    def _one_by_one(self, text: str) -> Iterator[tuple[int, list[str]]]:
        lines = io.StringIO(text)
        try:
            for row in csv.reader(
                lines, delimiter=self.delimiter, skipinitialspace=True, strict=True
            ):
                self._last_row += 1
                if not "".join(row).strip():
                    continue
                if len(row) >= self._named and not "".join(row[self._width :]).strip():
                    self._last_data_row = self._last_row
                    yield self._last_row, row
                else:
                    self._take_ragged(row)
        except csv.Error as error:
            cause = f"a quote is out of place ({error}); close it, or double it within a cell"
            raise InputError(Problem(cause, row=self._last_row + 1)) from None

    def _take_ragged(self, row: list[str]) -> None:
        reading, text = self._reading, self.delimiter.join(row)
        if not reading.source.recipe.covers(self._last_row):
            reading.left_out[OUTSIDE] += 1
            return
        after_gap = self._last_row > self._last_data_row + 1
        is_sentence = len(row[0].split()) > (0 if len(row) == 1 and after_gap else 4)
        if is_note(text, is_sentence and len(row) < self._named):
            reading.notes[self._last_row] = text
            return
        self._ragged += 1
        if self._ragged > MOST_ROWS_PER_FAULT:
            cause = "more rows with the wrong number of cells start here"
            raise InputError(Problem(cause, row=self._last_row))
        remedy = (
            "give every cell, even an empty one, or remove the row"
            if len(row) < self._named
            else f"put quotes around a cell that holds {self.delimiter!r}"
        )
        cause = f"the header has {self._named} cells, and this row {len(row)}; {remedy}"
        reading.found.problems.append(reading.at(cause, self._last_row, "", text))


def _first_lines(file: IO[AnyStr]) -> list[AnyStr]:
    return list(filter(None, (_line(file) for _ in range(MOST_ROWS_ABOVE_HEADER + 1))))


def line_blocks(
    file: IO[bytes], reading: Reading, count: int
) -> tuple[Body, bytes, Iterator[bytes]]:
    """Of a file in UTF-8: its body, the bytes above that, and its lines, `count` at a time.

    Blocks end at fixed lines, so an edit within one leaves the others as they were.
    """
    lines = _first_lines(file)
    body = Body(reading, [line.decode("utf-8-sig").replace("\r\n", "\n") for line in lines])

    def blocks(data: bytes) -> Iterator[bytes]:
        parts, lacking = [], count
        while data := data or file.read(_BYTES_PER_READ):
            ends = np.frombuffer(data, np.uint8) == ord("\n")
            if (found := int(np.count_nonzero(ends))) < lacking:
                if not found and len(data) == _BYTES_PER_READ:
                    raise InputError("has a line beyond the limit")
                parts.append(data)
                data, lacking = b"", lacking - found
                continue
            end = np.flatnonzero(ends)[lacking - 1] + 1
            yield b"".join([*parts, data[:end]])
            data, parts, lacking = data[end:], [], count
        if parts:
            yield b"".join(parts)

    return body, b"".join(lines[: body.lines_above]), blocks(b"".join(lines[body.lines_above :]))


def delimited_chunks(reading: Reading) -> Iterator[RawChunk]:
    with open_bytes(reading.source) as stream:
        encoding = find_encoding(stream, reading.options.encoding)
    if encoding.doubt:
        reading.warn(encoding.doubt)
    try:
        with open_bytes(reading.source) as stream, io.TextIOWrapper(stream, encoding.name) as file:
            lines = _first_lines(file)
            body = Body(reading, lines)
            for text in _blocks(file, "".join(lines[body.lines_above :])):
                yield from body.chunks(text)
    except UnicodeError:
        raise InputError(
            f"is not {encoding.name} text; save it as UTF-8, or set read.encoding to its code page"
        ) from None
