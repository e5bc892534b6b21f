"""What the reader of each format takes and gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from specneed.pipeline.files.parsing.headers import COMMENT, Layout, read_header
from specneed.pipeline.files.parsing.sources import Input, ReadOptions, Source
from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.tables import Fault, Table
from specneed.pipeline.schema.validation import Findings


class RawChunk(NamedTuple):
    cells: Mapping[str, Any]  # Arrow arrays of text or of the file's types, by column name
    row_numbers: npt.NDArray[np.int64]  # as the user's editor shows them
    # A sheet's cells that are stored as numbers. Their text has a point in every country.
    exact: Mapping[str, npt.NDArray[np.bool_]] = {}
    faults: Sequence[Fault] = ()


@dataclass
class Reading:
    """One pass over one source of an input."""

    given: Input
    index: int
    table: Table
    found: Findings
    layout: Layout = field(default_factory=dict)
    presumes_point: bool = True  # whether 1.234 can only be a little more than one
    is_stored: bool = False  # a run's own copy of an input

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

    def take_header(
        self, headers: Sequence[str], row: int | None, nameless: Sequence[int] = ()
    ) -> None:
        """`nameless` are the positions of columns that have values, but no header."""
        self.layout, faults, unknown = read_header(headers, self.table)
        self.found.problems += [self.at(cause, row, column) for column, cause in faults]
        unknown += [f"number {position + 1} (no header)" for position in nameless]
        if unknown:
            names = ", ".join(header[:40] for header in unknown[:20])
            self.warn(
                f"ignored the unknown column{'s' * (len(unknown) > 1)} {names};"
                f" a header that starts with {COMMENT} marks a column as your own"
            )


def nameless_columns(rows: Sequence[Sequence[str]]) -> list[int]:
    """Of a header and the first rows under it."""
    header = rows[0]
    filled = {at for row in rows[1:] for at, text in enumerate(row[: len(header)]) if text.strip()}
    return sorted(at for at in filled if not header[at].strip())
