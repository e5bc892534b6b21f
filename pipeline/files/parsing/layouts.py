"""Finds a file's header, and which of its columns give each of the table's."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial

from specneed.pipeline.files.parsing.advice import (
    Rows,
    absent,
    has_figures,
    headers_found,
    how_to_read,
    letter,
    likely_header,
    nearest,
    stacked,
)
from specneed.pipeline.files.parsing.headers import (
    COMMENT,
    NUMBER,
    Heading,
    folded,
    headings_of,
    is_ignored,
    meaning,
    year_in,
)
from specneed.pipeline.files.parsing.recipes import Condition, Recipe
from specneed.pipeline.files.parsing.sources import Source
from specneed.pipeline.files.parsing.units import unit_apart
from specneed.pipeline.schema.errors import InputError, Problem, suggest
from specneed.pipeline.schema.tables import Table

YEAR = "year"
_LETTERS = re.compile("[A-Z]{1,2}")
_ACROSS = Heading(-1, "years_across")


@dataclass
class Layout:
    """Its mappings go by the name of the table's column."""

    headings: dict[str, Heading] = field(default_factory=dict)
    # Columns that are a `sum` or `spans` of several: that word, and all of them.
    formulas: dict[str, tuple[str, list[Heading]]] = field(default_factory=dict)
    labels: dict[str, Mapping[str, str]] = field(default_factory=dict)
    # A condition without a heading is on the years across.
    conditions: list[tuple[Condition, Heading | None]] = field(default_factory=list)
    repeated_keys: dict[str, Heading] = field(default_factory=dict)  # a folder's, in the file too
    across: str = ""
    years: dict[int, int] = field(default_factory=dict)  # by position
    header: Sequence[str] = ()  # empty if the columns go by letter alone
    rows_above: int = 0  # the first row of data
    problems: list[Problem] = field(default_factory=list)  # these two lack the file's name
    warnings: list[Problem] = field(default_factory=list)

    @property
    def positions(self) -> list[int]:
        """The file's columns that are needed."""
        terms = (each for _, terms in self.formulas.values() for each in terms)
        used = [*self.headings.values(), *terms, *(at for _, at in self.conditions if at)]
        return sorted({each.position for each in used if each.position >= 0} | {*self.years})


def column_for(key: str, section: str, table: Table) -> tuple[str, Fraction]:
    """What a recipe's key stands for, and the factor to its unit."""
    name, factor = meaning(key, table)
    if not name:
        raise InputError(
            f"{section}: the table {table.name} has no column {key!r}, or not in this unit;"
            f" {suggest(key, table.by_name)}"
            + ". The table's name goes first, then the file's header"
            * (section == "columns")
        )
    return name, factor


def check_recipe(recipe: Recipe, table: Table) -> None:
    """What can be told without the file."""
    given = [("columns", key) for key in recipe.columns]
    given += [("constants", key) for key in recipe.constants]
    if recipe.years_across:
        if YEAR not in table.by_name:
            raise InputError("years_across: the table has no years; pick one under `columns`")
        given += [("years_across", recipe.years_across), ("years_across", YEAR)]
    sections: dict[str, str] = {}
    for section, key in given:
        name, _ = column_for(key, section, table)
        if name in sections:
            raise InputError(f"{section}: {name} is given under {sections[name]} too; keep one")
        sections[name] = section
        formula = recipe.columns.get(key)
        computed = formula and (formula.kind, formula.times) != ("column", 1)
        if computed and table.by_name[name].kind not in ("number", "integer"):
            raise InputError(f"columns.{key}: is no number, so give one header or letter")
    for key in recipe.labels:
        column_for(key, "labels", table)


def _named(reference: str, headings: Sequence[Heading]) -> list[Heading]:
    exact = [each for each in headings if each.header == reference]
    if exact or _LETTERS.fullmatch(reference) or not folded(reference):
        return exact
    return [each for each in headings if folded(each.header) == folded(reference)]


def _found(row: Sequence[str], table: Table, recipe: Recipe) -> set[str]:
    """What a row would give if it were the header."""
    headings = headings_of(row)
    names = {meaning(each.header, table)[0] for each in headings if each.header} - {""}
    if recipe:
        names -= {meaning(key, table)[0] for key in (*recipe.columns, *recipe.constants)}
        words = (each for each in recipe.references if not _LETTERS.fullmatch(each))
        names |= {f"{COMMENT}{each}" for each in words if _named(each, headings)}
        names |= {*[text for text in row if recipe.years_across and year_in(text)][:2]}
    return names


def best_header(rows: Iterable[Sequence[str]], table: Table, recipe: Recipe) -> tuple[int, int]:
    """How many columns the likeliest header row names, and its index."""
    required = {column.name for column in table.columns if not column.optional}
    best = (0, 0)
    for index, row in enumerate(rows):
        names = _found(row, table, recipe)
        if len(names) > best[0]:
            best = (len(names), index)
        if names and names >= required and not recipe:
            break
    return best


def has_header(rows: Iterable[Sequence[str]], table: Table) -> bool:
    """Whether a row names every column that the table requires."""
    required = {column.name for column in table.columns if not column.optional}
    return any(required <= _found(row, table, Recipe()) for row in rows)


class _Finder:
    def __init__(self, rows: Rows, index: int | None, table: Table, source: Source) -> None:
        self._rows, self._index, self._table, self._source = rows, index, table, source
        self._recipe = source.recipe
        header = () if index is None else rows[index]
        keys = [Heading(-1, key, constant=text) for key, text in source.folder_keys]
        self._headings = [*headings_of(header), *keys]
        self._has_letters = False
        self._taken: set[Heading] = set()  # read under another name
        self.layout = Layout(header=header, rows_above=0 if index is None else index + 1)

    def _shown_header(self) -> Sequence[str]:
        return self.layout.header or self._rows[likely_header(self._rows)[0][0]]

    def _heading(self, reference: str, key: str) -> Heading:
        named = _named(reference, self._headings)
        if len(named) > 1 and named[1].position >= 0:
            letters = " and ".join(letter(each.position) for each in named[:2])
            raise InputError(f"{key}: both {letters} are headed {reference!r}; give the letter")
        if named:
            return named[0]
        width = max(map(len, self._rows)) if _LETTERS.fullmatch(reference) else 0
        for position in (at for at in range(min(width, 702)) if letter(at) == reference):
            self._has_letters = True
            return Heading(position, stacked([self.layout.header], position))
        header = self._shown_header()
        close = difflib.get_close_matches(reference, [each.header for each in headings_of(header)])
        remedy = f"; did you mean {close[0]!r}?" if close else "."
        raise InputError(
            f"{key}: the file has no column {reference!r}{remedy}"
            f" Headers found: {headers_found(header)}"
        )

    def follow_recipe(self) -> None:
        layout, recipe, table = self.layout, self._recipe, self._table
        for key, formula in recipe.columns.items():
            name, factor = meaning(key, table)
            if formula:
                terms = [self._heading(each, f"columns.{key}") for each in formula.columns]
                self._taken.update(terms)
                times = Fraction(str(formula.times))
                layout.headings[name] = terms[0]._replace(factor=factor * times)
                if formula.kind != "column":
                    layout.formulas[name] = (formula.kind, terms)
        for key, text in recipe.constants.items():
            name, factor = meaning(key, table)
            layout.headings[name] = Heading(-1, key, factor, constant=text)
        if recipe.years_across:
            layout.across, factor = meaning(recipe.years_across, table)
            years = [each for each in self._headings if year_in(each.header)]
            layout.years = {each.position: year_in(each.header) or 0 for each in years}
            layout.headings |= {layout.across: _ACROSS._replace(factor=factor), YEAR: _ACROSS}
            others = (each.header for each in self._headings if each not in {*years, *self._taken})
            if odd := [
                header for header in others if re.search(r"(?<!\d)(19|20)\d\d(?!\d)", header)
            ]:
                cause = f"years_across left out {headers_found(odd)}: only a whole year is a header"
                layout.warnings.append(Problem(cause))
            if not years:
                found = headers_found(self._shown_header())
                raise InputError(f"years_across: no header is a year; found {found}")
        layout.labels = {meaning(key, table)[0]: each for key, each in recipe.labels.items()}

    def match_names(self) -> list[str]:
        """Gives the headers that mean nothing."""
        layout, table = self.layout, self._table
        stated = {*layout.headings, *(meaning(key, table)[0] for key in self._recipe.columns)}
        unknown = []
        for heading in (each for each in self._headings if each not in self._taken):
            name, factor = meaning(heading.header, table)
            if not name:
                unknown += [] if is_ignored(heading.header, table) else [heading]
            elif name in stated:
                continue
            elif name not in layout.headings:
                layout.headings[name] = heading._replace(factor=factor)
            elif heading.constant is not None and layout.headings[name].constant is None:
                layout.repeated_keys[name] = heading
            else:
                both = f"{layout.headings[name].header!r} and {heading.header!r}"
                cause = f"the column is given twice, as {both}; remove one"
                layout.problems.append(Problem(cause, column=name))
        for each in self._recipe.where:
            ours = layout.headings.get(each.column)
            is_as_written = (
                ours and ours.factor == 1 and each.column not in (layout.across, *layout.formulas)
            )
            if not is_as_written or _named(each.column, self._headings):
                ours = self._heading(each.column, "where")
            layout.conditions.append((each, None if ours is _ACROSS else ours))
        for name in sorted(layout.labels.keys() - layout.headings.keys()):
            raise InputError(f"labels.{name}: has no effect, since no column gives {name}")
        tested = {heading for _, heading in layout.conditions}
        return [each.header for each in unknown if each not in tested]

    def _nameless(self) -> Iterator[str]:
        """Columns with values but no header. pandas and Dask write their index so."""
        below = self._rows[self.layout.rows_above :]
        for at, header in enumerate(self.layout.header):
            cells = {row[at].strip() for row in below if at < len(row)} - {""}
            if not header.strip() and cells and (at or not all(map(str.isdigit, cells))):
                yield f"number {at + 1} (no header)"

    def judge(self, unknown: list[str]) -> None:
        """A recipe that picks its columns leaves the others out, mostly without a word."""
        layout, table = self.layout, self._table
        picks = bool(self._recipe.columns or self._recipe.years_across)
        declined = {meaning(key, table)[0] for key in self._recipe.columns}
        lacking = [c for c in table.columns if c.name not in layout.headings]
        missing = [column.name for column in lacking if not column.optional]
        advice = partial(how_to_read, self._rows, self._index, table, self._source)
        if not layout.positions or len(missing) > (0 if picks else max(len(layout.headings), 1)):
            needs = f"the table {table.name} needs the column{'s' * (len(missing) != 1)}"
            raise InputError(f"{needs} {', '.join(missing or table.by_name)}. {advice()}")
        for column in sorted(lacking, key=lambda column: column.optional):
            if picks and column.name not in declined and (header := nearest(column, unknown)):
                doubt = f"{header!r} is not read as {column.name}; under `columns`, give"
                layout.warnings.append(Problem(f"{doubt} {column.name} that header, or null"))
            elif not picks:
                is_unexplained = unknown and not nearest(column, unknown)
                cause = absent(column, unknown)
                if is_unexplained and [column.name] == missing[-1:]:
                    cause = f"{cause}. {advice()}"
                layout.problems += [Problem(cause, column=column.name)] if cause else []
        if not picks and (unknown := [*unknown, *self._nameless()]):
            names = ", ".join(header[:40] for header in unknown[:20])
            cause = (
                f"ignored the unknown column{'s' * (len(unknown) > 1)} {names};"
                f" a header that starts with {COMMENT} marks a column as your own"
            )
            layout.warnings.append(Problem(cause))

    def _numbers_in(self, row: Sequence[str]) -> list[str]:
        numeric = (c.name for c in self._table.columns if c.kind in ("number", "integer"))
        positions = {
            self.layout.headings[n].position for n in self.layout.headings.keys() & numeric
        }
        return [row[at] for at in positions | {*self.layout.years} if 0 <= at < len(row)]

    def find_first_row(self) -> None:
        """Under letters, the header may have any number of rows."""
        layout, rows, stated = self.layout, self._rows, self._recipe.first_row
        if self._has_letters and not self._recipe.header_row and self._index is None:
            layout.rows_above = next(
                (
                    at
                    for at, row in enumerate(rows)
                    if at + 1 == stated
                    or (
                        not stated
                        and has_figures(row)
                        and any(map(NUMBER.match, self._numbers_in(row)))
                    )
                ),
                0,
            )
        header = [layout.header] if layout.header else rows[: layout.rows_above]
        header = [row for row in header if len(header) == 1 or sum(map(bool, row)) > 1]
        for key, formula in self._recipe.columns.items():
            name = meaning(key, self._table)[0]
            if formula and formula.times == 1 and self._table.by_name[name].kind == "number":
                text = stacked(header, layout.headings[name].position)
                if unit := unit_apart(text, key):
                    cause = (
                        f"the header {text[:60]!r} says {unit!r}, but is read as {key};"
                        " the name under `columns` must state the file's own unit"
                    )
                    layout.warnings.append(Problem(cause))

    def refuse_data_above(self) -> None:
        """What stands above the header is a title, unless it looks like data."""
        required = [c for c in self._table.columns if not c.optional and not c.nullable]
        for number, row in enumerate(self._rows[: self._index or 0], 1):
            cells = [
                (column.kind in ("number", "integer"), row[at].strip() if at < len(row) else "")
                for column in required
                if (at := self.layout.headings.get(column.name, _ACROSS).position) >= 0
            ]
            numbers = [NUMBER.fullmatch(text) for is_number, text in cells if is_number]
            if numbers and all(numbers) and all(text for _, text in cells):
                header = f"the header is in row {self.layout.rows_above}"
                raise InputError(Problem(f"looks like data, but {header}; move it up", row=number))


def _header_index(rows: Rows, table: Table, recipe: Recipe) -> int | None:
    if recipe.header_row > len(rows):
        raise InputError(f"header_row: the header must be among the first {len(rows)} rows")
    if recipe.header_row:
        return recipe.header_row - 1
    count, index = best_header(rows, table, recipe)
    if count or not recipe.references:
        return index if count else None
    index = likely_header(rows)[0][0]  # its headers may look like letters
    return index if {*recipe.references} <= {*map(str.strip, rows[index])} else None


def find_layout(rows: Rows, table: Table, source: Source, is_typed: bool = False) -> Layout:
    """From the first rows. A Parquet file or a frame `is_typed`: its one row is its names."""
    if not any(text.strip() for row in rows for text in row):
        names = ", ".join(column.name for column in table.columns if not column.optional)
        raise InputError(f"is empty; the table {table.name} needs the columns {names}")
    finder = _Finder(
        rows, 0 if is_typed else _header_index(rows, table, source.recipe), table, source
    )
    finder.follow_recipe()
    finder.judge(finder.match_names())
    if not source.recipe.header_row:
        finder.refuse_data_above()
    finder.find_first_row()
    return finder.layout
