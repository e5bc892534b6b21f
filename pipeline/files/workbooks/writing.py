"""Writes sheets in one style. Text always stays text, whatever it begins with."""

import datetime
import math
import secrets
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xlsxwriter

from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.tables import Column

SHEET_ROWS = 1_048_576
HEADER_ROW = 2  # from 0, under the title and the columns' notes
MOST_ROWS = SHEET_ROWS - HEADER_ROW - 1
_MOST_CELL_CHARACTERS = 32_767
_CUT = " [cut: too long for a cell]"
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 13},
    "note": {"italic": True, "font_color": "#555555", "font_size": 9, "text_wrap": True},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F4E79"},
    "text": {"num_format": "@", "indent": 1},  # so that a typed 01 or 1-2 stays what it is
    "guarded": {
        "num_format": "@",
        "indent": 1,
        "quote_prefix": True,
    },  # stays text when it is edited, too
    "wrapped": {"text_wrap": True, "valign": "top", "align": "left"},
    "time": {"num_format": "yyyy-mm-dd hh:mm:ss"},
}


class Sheet:
    """Rows must be written from the top down."""

    def __init__(self, sheet: Any, styles: dict[str, Any]) -> None:
        self._sheet = sheet
        self._styles = styles
        self._widths: Sequence[int] = ()

    def _write_text(self, row: int, column: int, text: str, style: str) -> None:
        if len(text) > _MOST_CELL_CHARACTERS:
            text = text[: _MOST_CELL_CHARACTERS - len(_CUT)] + _CUT
        if text.startswith(("=", "+", "-", "@")) and style in ("", "wrapped"):
            style = "guarded"
        look = self._styles[style or "text"]
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for XML
            self._sheet.write_rich_string(row, column, text[0], text[1], text[2:], look)
        else:
            self._sheet.write_string(row, column, text, look)

    def write_row(self, row: int, values: Iterable[Any], style: str = "") -> None:
        sheet, look = self._sheet, self._styles.get(style)
        for column, value in enumerate(values):
            if value is None or value == "":
                continue
            if isinstance(value, bool):
                sheet.write_boolean(row, column, value, look)
            elif isinstance(value, int | float) and math.isfinite(value):
                sheet.write_number(row, column, value, look)
            elif (
                isinstance(value, datetime.datetime) and value.year > 1900 and not value.microsecond
            ):
                sheet.write_datetime(row, column, value.replace(tzinfo=None), self._styles["time"])
            else:  # also the instants that a sheet's dates cannot hold exactly
                self._write_text(row, column, str(value), style)

    def start(self, title: str, columns: Sequence[Column], widths: Sequence[int] = ()) -> None:
        """The title, each column's note and unit, and the header."""
        notes = [_note(column) for column in columns]
        widths = widths or [max(len(c.name) + 3, 20 if c.kind == "time" else 16) for c in columns]
        for at, (column, width) in enumerate(zip(columns, widths, strict=True)):
            self._sheet.set_column(at, at, min(width, 100), self._styles.get(column.kind))
        self._widths = widths
        self._fit_height(1, notes)
        self._sheet.freeze_panes(HEADER_ROW + 1, 0)
        self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 0)
        self.write_row(0, [title], "title")
        self.write_row(1, notes, "note")
        self.write_row(HEADER_ROW, [column.name for column in columns], "header")

    def _fit_height(self, row: int, values: Sequence[Any]) -> None:
        """Not every spreadsheet does this by itself."""
        pairs = zip(values, self._widths, strict=True)
        lines = max(len(textwrap.wrap(str(value or "")[:2000], width)) for value, width in pairs)
        if lines > 1:
            self._sheet.set_row(row, 15 * min(lines, 20))

    def write_wrapped(self, row: int, values: Sequence[Any]) -> None:
        self._fit_height(row, values)
        self.write_row(row, values, "wrapped")

    def write_table(self, parts: Iterable[Any]) -> None:
        """Arrow tables, under the header."""
        row = HEADER_ROW
        for part in parts:
            for batch in part.to_batches(10_000):
                for values in zip(*(each.to_pylist() for each in batch.columns), strict=True):
                    row += 1
                    self.write_row(row, values)

    def offer(self, choices: Sequence[str], column: int, row: int | None = None) -> None:
        """A drop-down list for one cell, or for a whole column."""
        if choices and len(",".join(choices)) <= 255:  # the format allows no more
            first, last = (HEADER_ROW + 1, SHEET_ROWS - 1) if row is None else (row, row)
            rule = {"validate": "list", "source": list(choices), "error_type": "warning"}
            self._sheet.data_validation(first, column, last, column, rule)


def _note(column: Column) -> str:
    unit = "UTC" if column.kind == "time" else column.unit
    return f"{column.doc} [{unit}]".strip() if unit else column.doc


class Book:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._styles = {name: book.add_format(style) for name, style in _STYLES.items()}

    def add_sheet(self, name: str) -> Sheet:
        return Sheet(self._book.add_worksheet(name), self._styles)


@contextmanager
def writing_book(path: Path) -> Iterator[Book]:
    """The file appears whole, or not at all."""
    unfinished = path.with_name(f".{secrets.token_hex(4)}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished.touch()
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}; name another place"
        ) from None
    try:
        options = {"constant_memory": True, "use_zip64": True}
        with unfinished.open("wb") as file, xlsxwriter.Workbook(file, options) as book:
            yield Book(book)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
