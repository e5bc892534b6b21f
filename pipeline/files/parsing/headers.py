"""Finds the header row, and which of a table's columns each header means."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from specneed.pipeline.files.parsing.units import other_units
from specneed.pipeline.schema.errors import InputError, Problem
from specneed.pipeline.schema.tables import Column, Table

MOST_ROWS_ABOVE_HEADER = 100
COMMENT = "#"  # starts the name of a column or a sheet that is the user's own
_NUMBER = re.compile(r"[-+]?[\d.,][\d.,\s]*([eE][-+]?\d+)?%?")


class Heading(NamedTuple):
    position: int
    header: str
    factor: Fraction = Fraction(1)  # from the header's unit to the column's


Layout = dict[str, Heading]  # by the name of the table's column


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


@cache
def _spellings(columns: tuple[Column, ...]) -> dict[str, tuple[str, Fraction]]:
    spellings: dict[str, tuple[str, Fraction]] = {}
    for column in columns:
        spellings |= {folded(name): (column.name, by) for name, by in other_units(column)}
        spellings[folded(column.name + column.unit)] = (column.name, Fraction(1))
    return spellings | {folded(column.name): (column.name, Fraction(1)) for column in columns}


def _matches(headers: Sequence[str], table: Table) -> list[tuple[str, Heading]]:
    matches = []
    for position, header in enumerate(headers):
        if header in table.by_name:
            matches.append((header, Heading(position, header)))
        elif header and not header.lstrip().startswith(COMMENT):
            name, factor = _spellings(table.columns).get(folded(header), ("", Fraction(1)))
            matches += [(name, Heading(position, header.strip(), factor))] if name else []
    return matches


def best_header(rows: Iterable[Sequence[str]], table: Table) -> tuple[int, int]:
    """How many columns the likeliest header row names, and its index."""
    required = {column.name for column in table.columns if not column.optional}
    best = (0, 0)
    for index, row in enumerate(rows):
        names = {name for name, _ in _matches(row, table)}
        if len(names) > best[0]:
            best = (len(names), index)
        if names and names >= required:
            break
    return best


def has_header(rows: Iterable[Sequence[str]], table: Table) -> bool:
    """Whether a row names every column that the table requires."""
    required = {column.name for column in table.columns if not column.optional}
    return any(required <= {name for name, _ in _matches(row, table)} for row in rows)


def find_header(rows: Sequence[Sequence[str]], table: Table) -> int:
    """The header's index. What stands above it is a title, unless it looks like data."""
    count, index = best_header(rows, table)
    required = [column for column in table.columns if not column.optional]
    if not count:
        what = "has no header row" if any(map(any, rows)) else "is empty"
        names = ", ".join(column.name for column in required)
        raise InputError(f"{what}; the table {table.name} needs the columns {names}")
    layout = dict(_matches(rows[index], table))
    for number, row in enumerate(rows[:index], 1):
        cells = [
            (column.kind in ("number", "integer"), row[at].strip() if at < len(row) else "")
            for column in required
            if column.name in layout and not column.nullable
            for at in [layout[column.name].position]
        ]
        numbers = [_NUMBER.fullmatch(text) for is_number, text in cells if is_number]
        if numbers and all(numbers) and all(text for _, text in cells):
            cause = f"looks like data, but the header is in row {index + 1}; move the header up"
            raise InputError(Problem(cause, row=number))
    return index


def _absent(column: Column, unknown: list[str]) -> str | None:
    """What is wrong with a column's absence. A header that is blamed leaves `unknown`."""
    near = [header for header in unknown if nearly(header, column.name)]
    if near:
        header = (difflib.get_close_matches(column.name, near, 1, 0) or near)[0]
        unknown.remove(header)
        if column.optional:
            return (
                f"the header {header!r} is unknown; did you mean {column.name!r}?"
                f" If it is a column of your own, start its name with {COMMENT}"
            )
        return f"the column is missing; if {header!r} is meant, rename it to {column.name!r}"
    unit = f", in {column.unit}" if column.unit else ""
    return None if column.optional else f"the column is missing; add it ({column.doc}{unit})"


def read_header(
    headers: Sequence[str], table: Table
) -> tuple[Layout, list[tuple[str, str]], list[str]]:
    """The layout, (column, cause) for what is wrong with it, and the unknown headers."""
    layout: Layout = {}
    faults = []
    matches = _matches(headers, table)
    for name, heading in matches:
        if layout.setdefault(name, heading) is not heading:
            both = f"{layout[name].header!r} and {heading.header!r}"
            faults.append((name, f"the column is given twice, as {both}; remove one"))
    known = {heading.position for _, heading in matches}
    others = (header.strip() for position, header in enumerate(headers) if position not in known)
    unknown = [header for header in others if header and not header.startswith(COMMENT)]
    for column in sorted(table.columns, key=lambda column: column.optional):
        if column.name not in layout and (cause := _absent(column, unknown)):
            faults.append((column.name, cause))
    return layout, faults, unknown
