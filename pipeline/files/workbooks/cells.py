"""A sheet's cells, with what their values alone do not show."""

import datetime
import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from specneed.pipeline.schema.errors import InputError

MOST_CELLS = 25_000_000  # from A1 to the last filled row and column; a full sheet of 23 columns
NO_VALUE = "the formula has no stored value; open the file in a spreadsheet, recalculate and save"
ERROR = "the formula gives an error; correct it"
MERGED = "the cell is merged with another; unmerge them, and give each its value"
PERCENT = -1  # a look; any positive one is a width to fill with zeros, as in 01


class Cell(NamedTuple):
    text: str
    exact: bool = False  # stored as a number
    fault: str = ""


EMPTY = Cell("")
Place = tuple[int, int]  # row and column, from 0


@dataclass
class Survey:
    """What calamine does not tell about a sheet."""

    looks: dict[Place, int] = field(default_factory=dict)
    faults: dict[Place, Cell] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)  # first and last cell
    # The same of array formulas without a value. Only the first cell holds the formula.
    uncalculated: list[tuple[Place, Place, Cell]] = field(default_factory=list)
    is_manual: bool = False  # it has formulas, and they are calculated only on request
    rows: int = 0
    columns: int = 0

    def reach(self, row: int, column: int) -> None:
        """A sheet is loaded as a full rectangle, so one far cell could exhaust the memory."""
        if row >= self.rows or column >= self.columns:
            self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
            refuse_cells(self.rows * self.columns)

    def mark_ranges(self) -> None:
        """Covered cells read as empty, and an empty region would mean all regions."""
        count = 0
        merged = [(*each, Cell("", fault=MERGED)) for each in self.merged]
        for (top, left), (bottom, right), cell in [*merged, *self.uncalculated]:
            rows = range(top, min(bottom + 1, self.rows))
            columns = range(left, min(right + 1, self.columns))
            count += len(rows) * len(columns)
            refuse_cells(count * 10)  # each costs far more than a plain cell
            covered = ((row, column) for row in rows for column in columns)
            self.faults |= {at: cell for at in covered if at != (top, left)}


def refuse_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise InputError(
            f"spans more cells than the limit of {MOST_CELLS:,};"
            " delete far-off cells, or save the table as CSV or Parquet"
        )


def look_of(number_format: str) -> int:
    if re.fullmatch("0{2,20}", number_format):
        return len(number_format)
    return PERCENT if "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^]]*\]', "", number_format) else 0


def to_cell(value: Any, look: int = 0) -> Cell:
    if isinstance(value, str):
        return Cell(value) if value else EMPTY
    if isinstance(value, bool):
        return Cell(str(value).lower())
    if isinstance(value, int | float):
        if look == PERCENT:  # in decimal, since 0.07 * 100 is not 7
            return Cell(f"{Decimal(repr(value)).scaleb(2):f}%", True)
        text = repr(value).removesuffix(".0")
        return Cell(text.zfill(look) if text.isdigit() else text, True)
    return Cell(value.isoformat() if isinstance(value, datetime.date) else str(value))
