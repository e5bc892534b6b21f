"""Declarations of typed tables: columns with units, ranges and labels."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa

FORMAT_VERSION = 1
CASE = "case"  # in every frame that a stage takes or returns: which case of the batch a row is of
ROW = "row"  # on request, in an input's frame: where the row stands in the user's file
BUCKET = "bucket"  # a derived column that only spreads the work, so messages never name it

Kind = Literal["text", "number", "integer", "flag", "time"]
TEXT = pa.dictionary(pa.int32(), pa.string())
_ARROW_TYPES = {
    "text": TEXT,
    "number": pa.float64(),
    "integer": pa.int64(),
    "flag": pa.bool_(),
    "time": pa.timestamp("us", "UTC"),
}


@dataclass(frozen=True)
class Column:
    """One column. Stages see text as pandas categoricals, and an empty number as NaN."""

    name: str
    kind: Kind = "number"
    unit: str = ""
    doc: str = ""
    title: str = field(default="", kw_only=True)  # its name for people, short and without the unit
    symbol: str = field(default="", kw_only=True)  # as the Recommendation writes it
    # What people call the labels that do not speak for themselves, such as SC13.
    label_titles: Mapping[str, str] = field(default_factory=dict, hash=False, kw_only=True)
    key: bool = False  # identifies a row, and its values are labels for `set` and `scale`
    choices: tuple[str, ...] = ()  # the only labels allowed, in their natural order
    aliases: Mapping[str, str] = field(default_factory=dict, hash=False)  # spelling -> label
    minimum: float | None = None
    above: float | None = None
    maximum: float | None = None
    below: float | None = None
    nullable: bool = False  # cells may be empty
    optional: bool = False  # the column may be left out; it then holds `default`
    default: str | float | bool | None = None
    fraction_is_suspect: bool = False  # a percentage that is rarely 1 or less throughout
    # Shares keep their sum when the sensitivity analysis varies one: with the other columns of
    # the same group, or with the rows that differ only in the key `shared_among`.
    share_group: str = ""
    shared_among: str = ""
    repeats_if_empty: bool = False  # a key: rows that leave it empty may repeat, with a warning

    @property
    def arrow_field(self) -> Any:
        metadata = {"unit": self.unit, "description": self.doc, "key": str(self.key).lower()}
        return pa.field(self.name, _ARROW_TYPES[self.kind], metadata=metadata)


class Fault(NamedTuple):
    """The rows that break a rule."""

    rows: npt.NDArray[np.bool_] | pd.Series
    column: str
    cause: str


Rule = Callable[[pd.DataFrame], Iterable[Fault]]

REGION = Column("region", "text", doc="Region", key=True)
YEAR = Column("year", "integer", doc="Year", key=True, minimum=0, maximum=9999)
# For a streamed table that need not name regions or years.
REGION_OR_ALL = replace(REGION, optional=True, default="all", doc="Region; `all` if left out")
YEAR_OR_ZERO = replace(YEAR, optional=True, default=0, doc="Year; 0 if left out")
SCOPE = (
    replace(REGION, optional=True, nullable=True, doc="Region that the row is for; empty is all"),
    replace(YEAR, optional=True, nullable=True, doc="Year that the row is for; empty is all"),
)


@dataclass(frozen=True)
class Table:
    """An input or output table.

    An input with `per` is streamed and cut into one slice per value of those columns. Any other
    input is a parameter table, held in memory. An output is sliced like its step, unless its own
    `per` adds finer columns.
    """

    name: str
    doc: str
    columns: tuple[Column, ...]
    per: tuple[str, ...] = ()
    optional: bool = False  # a study may leave it out; stages then get an empty frame
    only_with: str = ""  # an input that is needed with this other one, and of no use without it
    rules: tuple[Rule, ...] = ()  # checks within one row; those across rows go in Method.checks
    kept: bool = True  # an output that only feeds a later step need not be copied into the run
    final: bool = False  # an output that no step takes, so its cells need no digest
    unique: bool = True  # no two rows may share their key columns
    # Computed columns of an input, which users neither give nor see in templates.
    derived: Mapping[str, Callable[[pd.DataFrame], Any]] = field(default_factory=dict, hash=False)

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns if column.key)

    @cached_property
    def scoped(self) -> bool:
        """Whether rows may be for one region or year, or for all."""
        return all(self.by_name.get(column.name) == column for column in SCOPE)

    @cached_property
    def schema(self) -> Any:
        metadata = {
            "specneed.format_version": str(FORMAT_VERSION),
            "specneed.description": self.doc,
        }
        return pa.schema([column.arrow_field for column in self.columns], metadata=metadata)


def parameter_table(name: str, doc: str, *columns: Column, **options: Any) -> Table:
    """An input whose rows may be narrowed by `region` and `year`."""
    return Table(name, doc, (*SCOPE, *columns), **options)


def label(name: str, doc: str, choices: Iterable[str] = (), **options: Any) -> Column:
    """A text column that is part of its table's key."""
    return Column(name, "text", doc=doc, key=True, choices=tuple(choices), **options)
