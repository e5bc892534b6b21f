"""What the reader of each format takes and gives."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from specneed.pipeline.files.parsing.layouts import Layout, find_layout
from specneed.pipeline.files.parsing.recipes import Condition
from specneed.pipeline.files.parsing.sources import Input, ReadOptions, Source
from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.tables import Fault, Table
from specneed.pipeline.schema.validation import Findings

Mask = npt.NDArray[np.bool_]
OUTSIDE = "outside first_row and last_row"
_NOTE = re.compile(
    r"(data )?(sources?|notes?|footnotes?|nb|quellen?|anmerkung(en)?|fuentes?|font[ei]|notas?"
    r"|źródło|uwag[ai]|источники?|примечани[ея]|last updated?|data from database) ?[:.]"
    r"|[*†‡©¹²³]|(\(?[a-z\d]\)|\[\w\]) ",
    re.IGNORECASE,
)


class RawChunk(NamedTuple):
    """A format's reader names the cells by their position, and `reshape` by the table's column."""

    cells: Mapping[str, Any]  # Arrow arrays of text or of the file's types
    row_numbers: npt.NDArray[np.int64]  # as the user's editor shows them
    # A sheet's cells that are stored as numbers. Their text has a point in every country.
    exact: Mapping[str, Mask] = {}
    faults: Sequence[Fault] = ()

    def take(self, positions: npt.NDArray[np.int64]) -> "RawChunk":
        return RawChunk(
            {name: cells.take(positions) for name, cells in self.cells.items()},
            self.row_numbers[positions],
            {name: mask[positions] for name, mask in self.exact.items()},
            [fault._replace(rows=fault.rows[positions]) for fault in self.faults],
        )


def is_note(text: str, stands_apart: bool) -> bool:
    """Whether the only text of a row is a footnote, rather than what is left of data."""
    return bool(_NOTE.match(text.strip()) or (stands_apart and re.search(r"\w\w\W+\w\w", text)))


@dataclass
class Reading:
    """One pass over one source of an input."""

    given: Input
    index: int
    table: Table
    found: Findings
    layout: Layout = field(default_factory=Layout)
    presumes_point: bool = True  # whether 1.234 can only be a little more than one
    is_stored: bool = False  # a run's own copy of an input
    kept: int = 0
    left_out: Counter[str] = field(default_factory=Counter)  # by the reason
    notes: dict[int, str] = field(default_factory=dict)  # footnotes, by their row
    tested: dict[Condition, dict[str, None]] = field(default_factory=dict)  # the cells each met
    relabelled: set[tuple[str, str]] = field(default_factory=set)  # column, and the file's label

    @property
    def source(self) -> Source:
        return self.given.sources[self.index]

    @property
    def options(self) -> ReadOptions:
        return ReadOptions.model_construct(**dict(self.given.options))

    def at(
        self, cause: str, row: int | None = None, column: str = "", value: str | None = None
    ) -> Problem:
        return self.given.locate(
            cause, self.given.first_row(self.index) + (row or 0), column, value
        )

    def warn(
        self, cause: str, row: int | None = None, column: str = "", value: str | None = None
    ) -> None:
        if not self.is_stored:
            self.found.warnings.append(str(self.at(cause, row, column, value)))

    def take_header(self, rows: Sequence[Sequence[str]], is_typed: bool = False) -> None:
        """From the first rows, or from the one row of names of a source that `is_typed`."""
        self.layout = layout = find_layout(rows, self.table, self.source, is_typed)
        row = None if is_typed else layout.rows_above
        self.found.problems += [self.at(each.cause, row, each.column) for each in layout.problems]
        for each in layout.warnings:
            self.warn(each.cause)
        if not layout.header and layout.rows_above:
            self.left_out["above the first figures, as the header"] += layout.rows_above
