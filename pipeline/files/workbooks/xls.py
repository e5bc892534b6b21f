"""Reads the old .xls format with xlrd, which unlike calamine shows formats and errors."""

import datetime
import io
from typing import Any

import xlrd

from specneed.pipeline.files.workbooks.cells import ERROR, Cell, Survey, look_of

# The format stores both alike.
_NO_TEXT = "the formula has no stored value, or gives empty text; clear the cell, or save as .xlsx"


def _open(content: bytes) -> Any:
    return xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )


def xls_sheets(content: bytes) -> dict[str, bool]:
    """Whether each is hidden."""
    book = _open(content)
    return {name: bool(book.sheet_by_name(name).visibility) for name in book.sheet_names()}


def read_xls(content: bytes, name: str) -> tuple[list[list[Any]], Survey]:
    book = _open(content)
    sheet = book.sheet_by_name(name)
    formats = {key: look_of(each.format_str or "") for key, each in book.format_map.items()}
    survey = Survey(rows=sheet.nrows, columns=sheet.ncols)
    survey.merged = [((r, c), (rows - 1, cols - 1)) for r, rows, c, cols in sheet.merged_cells]

    def value(row: int, column: int, cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            text = xlrd.error_text_from_code.get(cell.value, "#")
            survey.faults[row, column] = Cell(text, fault=ERROR)
        elif cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
            survey.faults[row, column] = Cell("=", fault=_NO_TEXT)
        elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        elif cell.ctype == xlrd.XL_CELL_DATE:
            shown = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
            if shown.lower().startswith(("[h", "[m]", "[mm]", "[s")):  # a length of time
                return datetime.timedelta(milliseconds=round(cell.value * 86_400_000))
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        elif look := formats.get(book.xf_list[cell.xf_index].format_key):
            survey.looks[row, column] = look
        return cell.value

    rows = [[value(r, c, cell) for c, cell in enumerate(sheet.row(r))] for r in range(sheet.nrows)]
    return rows, survey
