"""Surveys an .ods file's sheets for percent cells, errors and formulas without a value."""

import re
import zipfile
from itertools import product

from specneed.pipeline.files.workbooks.archive import scan
from specneed.pipeline.files.workbooks.cells import (
    ERROR,
    NO_VALUE,
    PERCENT,
    Cell,
    Survey,
    refuse_cells,
)

CONTENT = "content.xml"
_CELLS = ("table-cell", "covered-table-cell")


class _Scanner:
    def __init__(self) -> None:
        self.surveys: dict[str, Survey] = {}
        self._survey = Survey()
        self._row = self._column = self._repeats = self._earlier_cells = 0
        self._cell: dict[str, str] = {}
        self._shown: str | None = None
        self._in_comment = False
        self.hidden: dict[str, bool] = {}
        self._style = ""
        self._hiding_styles: set[str] = set()

    def start(self, tag: str, values: dict[str, str]) -> None:
        if tag in _CELLS:
            self._cell, self._shown = values, None
        elif tag == "annotation":
            self._in_comment = True
        elif tag == "p" and not self._in_comment:
            self._shown = self._shown or ""
        elif tag == "table-row":
            self._column, self._repeats = 0, int(values.get("table:number-rows-repeated", 1))
        elif tag == "style":
            self._style = values.get("style:name", "")
        elif tag == "table-properties" and values.get("table:display") == "false":
            self._hiding_styles.add(self._style)
        elif tag == "table":
            is_hidden = values.get("table:style-name") in self._hiding_styles
            self.hidden[values.get("table:name", "")] = is_hidden
            self._earlier_cells += self._survey.rows * self._survey.columns
            self._survey = self.surveys[values.get("table:name", "")] = Survey()
            self._row = 0

    def text(self, text: str) -> None:
        if self._shown is not None and not self._in_comment:
            self._shown = (self._shown + text)[:100]

    def end(self, tag: str) -> None:
        if tag in _CELLS:
            width = int(self._cell.get("table:number-columns-repeated", 1))
            if self._shown or {"office:value-type", "table:formula"} & self._cell.keys():
                self._note(width)
            self._column += width
        elif tag == "annotation":
            self._in_comment = False
        elif tag == "table-row":
            self._row += self._repeats

    def _note(self, width: int) -> None:
        survey, cell, row, column = self._survey, self._cell, self._row, self._column
        survey.reach(row + self._repeats - 1, column + width - 1)
        refuse_cells(self._earlier_cells + survey.rows * survey.columns)  # all sheets load at once
        places = product(range(row, row + self._repeats), range(column, column + width))
        kind, shown = cell.get("office:value-type"), self._shown or ""
        has_value = self._shown is not None or any(key.endswith("value") for key in cell)
        if cell.get("calcext:value-type") == "error":
            survey.faults |= dict.fromkeys(places, Cell(shown or "#", fault=ERROR))
        elif "table:formula" in cell and not has_value:
            formula = cell["table:formula"].removeprefix("of:")
            survey.faults |= dict.fromkeys(places, Cell(formula, fault=NO_VALUE))
        elif kind == "percentage":
            survey.looks |= dict.fromkeys(places, PERCENT)
        elif kind == "float" and re.fullmatch("0[0-9]+", shown):
            survey.looks |= dict.fromkeys(places, len(shown))
        down, across = (int(cell.get(f"table:number-{n}-spanned", 1)) for n in ("rows", "columns"))
        if down * across > 1:
            survey.merged.append(((row, column), (row + down - 1, column + across - 1)))


def survey_ods(archive: zipfile.ZipFile) -> tuple[dict[str, Survey], dict[str, bool]]:
    """Each sheet's survey, and whether it is hidden."""
    scanner = _Scanner()
    scan(archive, CONTENT, scanner.start, scanner.end, scanner.text)
    return scanner.surveys, scanner.hidden
