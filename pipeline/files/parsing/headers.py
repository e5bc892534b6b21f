"""Which of a table's columns a header means."""

import difflib
import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from specneed.pipeline.files.parsing.units import other_units
from specneed.pipeline.schema.tables import ROW, Column, Table

MOST_ROWS_ABOVE_HEADER = 100
COMMENT = "#"  # starts the name of a column or a sheet that is the user's own
NUMBER = re.compile(r"[-+]?[\d.,][\d.,\s]*([eE][-+]?\d+)?%?")
_YEAR = re.compile(r"(?:yr?|x)? ?((?:19|2[01])\d\d)(?:\.0| ?\[yr\d{4}\]| ?\(?[b-fpr*]{1,2}\)?)?")
_INDEX = re.compile(r"__index_level_\d+__|__null_dask_index__|Unnamed: 0")  # of pandas and Dask


class Heading(NamedTuple):
    """A column of a file."""

    position: int
    header: str
    factor: Fraction = Fraction(1)  # from the header's unit to the column's
    part: int | None = None  # of cells that hold several codes, as Eurostat's do
    constant: str | None = None  # in place of any cells


def folded(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    plain = unicodedata.normalize("NFKC", name)
    plain = re.sub(r"(?<=[kKMGT])Bps", "byte/s", plain).casefold()  # MBps is not Mbps
    return re.sub(r"[\W_]", "", plain.replace("%", "pct").replace("/", "per"))


def nearly(name: str, other: str) -> bool:
    """Whether one looks like a slip for the other, or like a longer or shorter form of it."""
    short, long = sorted((folded(name), folded(other)), key=len)
    if len(short) >= 4 and short in long:
        return True
    return difflib.SequenceMatcher(None, short, long).ratio() >= 0.75


def year_in(header: str) -> int | None:
    """2023, also as `2023 [YR2023]` or with a flag."""
    found = _YEAR.fullmatch(header.strip().casefold())
    return int(found[1]) if found else None


def headings_of(headers: Sequence[str]) -> list[Heading]:
    """Eurostat's first header, `unit,geo\\TIME_PERIOD`, also stands for `unit` and `geo`."""
    headings = [Heading(position, header.strip()) for position, header in enumerate(headers)]
    for at, header in enumerate(headers):
        if "\\time" in header.casefold():
            codes = header.partition("\\")[0].split(",")
            headings += [Heading(at, name.strip(), part=part) for part, name in enumerate(codes)]
    return headings


def is_ignored(header: str, table: Table) -> bool:
    """The user's own columns, and those that specneed, pandas and Dask add when they write."""
    added = header in (ROW, *table.derived) or _INDEX.fullmatch(header)
    return not header or header.startswith(COMMENT) or bool(added)


@cache
def _spellings(columns: tuple[Column, ...]) -> dict[str, tuple[str, Fraction]]:
    spellings: dict[str, tuple[str, Fraction]] = {}
    for column in columns:
        spellings |= {folded(name): (column.name, by) for name, by in other_units(column)}
        spellings[folded(column.name + column.unit)] = (column.name, Fraction(1))
    return spellings | {folded(column.name): (column.name, Fraction(1)) for column in columns}


def meaning(header: str, table: Table) -> tuple[str, Fraction]:
    """The column's name, or none, and the factor to its unit."""
    if header in table.by_name or is_ignored(header, table):
        return header if header in table.by_name else "", Fraction(1)
    return _spellings(table.columns).get(folded(header), ("", Fraction(1)))
