"""Writes sheets in one style. Text always stays text, whatever it begins with."""

import datetime
import math
import secrets
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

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
    "lead": {"text_wrap": True, "valign": "top", "bold": True, "font_size": 12},
    "heading": {"bold": True, "bottom": 1, "text_wrap": True, "align": "right"},
    "time": {"num_format": "yyyy-mm-dd hh:mm:ss"},
}
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")  # Okabe and Ito's
_LABEL_LETTERS, _FIGURE_LETTERS, _FEWEST_FIGURES = 38, 15, 5
_CHART_ROWS = 18


class Plot(NamedTuple):
    axis: str
    ends_with_limit: bool  # the last series is a level that the others are held against
    as_points: bool


class Sheet:
    """Rows must be written from the top down."""

    def __init__(self, book: Any, sheet: Any, styles: dict[str, Any]) -> None:
        self._book = book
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

    def start_page(self, title: str, figures: int) -> None:
        """A sheet to read and print, with that many columns of figures."""
        self._widths = [_LABEL_LETTERS, *[_FIGURE_LETTERS] * max(figures, _FEWEST_FIGURES)]
        for at, width in enumerate(self._widths):
            self._sheet.set_column(at, at, width)
        self._sheet.hide_gridlines(2)
        self._sheet.fit_to_pages(1, 0)
        self.write_row(0, [title], "title")

    def write_paragraphs(self, row: int, texts: Sequence[str], style: str = "wrapped") -> int:
        """Each across the page. Gives the next row."""
        letters = int(sum(self._widths) * (0.85 if style == "lead" else 1))
        for at, text in enumerate(texts, row):
            self._sheet.set_row(at, 4 + 16 * min(len(textwrap.wrap(text[:4000], letters)), 24))
            self._sheet.merge_range(at, 0, at, len(self._widths) - 1, "", self._styles[style])
            self._write_text(at, 0, text, style)
        return row + len(texts)

    def write_plotted(
        self, row: int, labels: Sequence[str], series: Mapping[str, Sequence[Any]], plot: Plot
    ) -> int:
        """A chart, and under it the cells that it is drawn from. Gives the next row."""
        series = {
            title: [each if each is not None and math.isfinite(each) else None for each in values]
            for title, values in series.items()
        }
        top, name = row + _CHART_ROWS + 1, self._sheet.name
        chart = self._book.add_chart({"type": "line" if plot.as_points else "column"})
        lines = chart if plot.as_points else self._book.add_chart({"type": "line"})
        for at, (title, values) in enumerate(series.items(), 1):
            is_limit = plot.ends_with_limit and at == len(series)
            colour = "#1B1F24" if is_limit else _COLOURS[(at - 1) % len(_COLOURS)]
            shape = {"type": "long_dash" if is_limit else "diamond", "size": 9}
            look = {"fill": {"color": colour}, "border": {"color": colour}}
            line = {"color": colour, "width": 1.25} if is_limit else {"none": True}
            (lines if is_limit else chart).add_series(
                {
                    "name": [name, top, at],
                    "categories": [name, top + 1, 0, top + len(labels), 0],
                    "values": [name, top + 1, at, top + len(labels), at],
                    # For programs that show a chart without reading its cells.
                    "name_data": [title],
                    "categories_data": list(labels),
                    "values_data": ["" if each is None else each for each in values],
                    **(
                        {"line": line, "marker": shape | look}
                        if is_limit or plot.as_points
                        else look
                    ),
                }
            )
        if plot.ends_with_limit and not plot.as_points:
            chart.combine(lines)
        grid = {"visible": True, "line": {"color": "#E3E6EA"}}
        drawn = [each for values in series.values() for each in values if each is not None]
        chart.set_y_axis(
            {"min": None if plot.as_points or min(drawn, default=0) < 0 else 0}
            | {"name": plot.axis.replace("!", "").lstrip("="), "major_gridlines": grid}
        )
        chart.set_x_axis({"label_position": "low"})
        chart.set_title({"none": True})
        chart.set_legend({"position": "bottom", "none": len(series) == 1})
        chart.set_size({"width": 7 * sum(self._widths), "height": 20 * _CHART_ROWS})
        self._sheet.insert_chart(row, 0, chart, {"description": plot.axis})
        self._sheet.set_row(top, 15 * max(len(textwrap.wrap(t, _FIGURE_LETTERS)) for t in series))
        self._sheet.write_blank(top, 0, None, self._styles["heading"])
        self.write_row(top, [None, *series], "heading")
        looks = [self._book.add_format({"num_format": _digits(v)}) for v in series.values()]
        for at, (label, *figures) in enumerate(zip(labels, *series.values(), strict=True), top + 1):
            self.write_row(at, [label])
            for column, (figure, look) in enumerate(zip(figures, looks, strict=True), 1):
                if figure is not None:
                    self._sheet.write_number(at, column, figure, look)
        return top + 1 + len(labels)

    def offer(self, choices: Sequence[str], column: int, row: int | None = None) -> None:
        """A drop-down list for one cell, or for a whole column."""
        if choices and len(",".join(choices)) <= 255:  # the format allows no more
            first, last = (HEADER_ROW + 1, SHEET_ROWS - 1) if row is None else (row, row)
            rule = {"validate": "list", "source": list(choices), "error_type": "warning"}
            self._sheet.data_validation(first, column, last, column, rule)


def _digits(values: Sequence[float | None]) -> str:
    """A number format for four digits of the largest, or five if they are exact."""
    given = [each for each in values if each]
    most = max(3 - math.floor(math.log10(max(map(abs, given), default=1))), 0)
    exact = (n for n in range(most + 2) if all(round(each, n) == each for each in given))
    return f"{0:.{min(next(exact, most), 20)}f}"


def _note(column: Column) -> str:
    unit = "UTC" if column.kind == "time" else column.unit
    return f"{column.doc} [{unit}]".strip() if unit else column.doc


class Book:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._styles = {name: book.add_format(style) for name, style in _STYLES.items()}

    def add_sheet(self, name: str) -> Sheet:
        return Sheet(self._book, self._book.add_worksheet(name), self._styles)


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
