"""What to say when a file's headers are not those of its table."""

import difflib
import json
import re
from collections.abc import Sequence

from specneed.pipeline.files.parsing.headers import (
    COMMENT,
    NUMBER,
    Heading,
    folded,
    headings_of,
    meaning,
    nearly,
    year_in,
)
from specneed.pipeline.files.parsing.sources import Source
from specneed.pipeline.files.parsing.units import UNIT_WORDS, words_of
from specneed.pipeline.schema.tables import Column, Table

Rows = Sequence[Sequence[str]]
_MOST_HEADERS_SHOWN = 25
_COUNTRY = re.compile(r"(country|entity|economy)(iso|code)3?|iso3?|geo|refarea|country")


def _is_slip(header: str, column: Column) -> bool:
    """Whether it is the column's name misspelt, and so cannot be in another unit."""
    theirs, ours = words_of(header), words_of(column.name)
    if column.kind != "number":
        return not UNIT_WORDS & {*theirs} - {*ours} - {"year"}
    return len(theirs) == len(ours) and all(
        a == b or (nearly(a, b) and not {a, b} & UNIT_WORDS and a[0] == b[0])
        for a, b in zip(theirs, ours, strict=True)
    )


def nearest(column: Column, headers: Sequence[str]) -> str:
    near = [header for header in headers if nearly(header, column.name)]
    if not near and not column.optional:  # such as `Area (acres)`
        near = [each for each in headers if words_of(each)[:1] == words_of(column.name)[:1]]
    return (difflib.get_close_matches(column.name, near, 1, 0) or near or [""])[0]


def absent(column: Column, unknown: list[str]) -> str | None:
    """What is wrong with a column's absence. A header that is blamed leaves `unknown`."""
    unit = f", in {column.unit}" if column.unit else ""
    if not (header := nearest(column, unknown)):
        return None if column.optional else f"the column is missing; add it ({column.doc}{unit})"
    unknown.remove(header)
    own = f"If it is a column of your own, start its name with {COMMENT}"
    if _is_slip(header, column):
        if column.optional:
            return f"the header {header!r} is unknown; did you mean {column.name!r}? {own}"
        return f"the column is missing; if {header!r} is meant, rename it to {column.name!r}"
    cause = (
        f"{header!r} may be in another unit than {column.name!r}{unit}. If so, its values must be"
        f" converted: give the factor in the study, as columns: {{{column.name}: {{column:"
        f" {_quoted(header)}, times: FACTOR}}}}"
    )
    if column.name.startswith(f"{'_'.join(words_of(header))}_") and "per" not in words_of(header):
        cause += f". Only if it is in {column.unit or 'the same'}, rename it to {column.name!r}"
    for word in {"kb", "mb"} & {*words_of(header)}:
        cause += f". {word.upper()} may be bits or bytes; {word[0]}bit and {word[0]}byte are known"
    return f"{cause}. {own}" if column.optional else f"the column is missing; {cause}"


def letter(position: int) -> str:
    return (letter(position // 26 - 1) if position >= 26 else "") + chr(65 + position % 26)


def has_figures(row: Sequence[str]) -> bool:
    """A header may have years, or count its columns."""
    numbers = [text for text in map(str.strip, row) if NUMBER.fullmatch(text.split(" ")[0])]
    counts = len(numbers) > 2 and numbers == list(map(str, range(1, len(numbers) + 1)))
    return not counts and any(not year_in(text) for text in numbers)


def likely_header(rows: Rows) -> tuple[list[int], int]:
    """The rows that look like a header, and the first row of data."""
    filled = [sum(bool(text.strip()) for text in row) for row in rows]
    wide = [at for at, count in enumerate(filled) if count > max(filled) / 3 and count > 1]
    wide = wide or [at for at, count in enumerate(filled) if count]
    first = next((at for at in wide[1:] if has_figures(rows[at])), wide[0] + 1)
    above = [at for at in wide if at < first]
    names_all = filled[above[-1]] == max(filled[: first + 1])
    if names_all and not all(map(str.isdigit, rows[above[-1]])):
        above = above[-1:]
    return above, first


def stacked(rows: Rows, position: int) -> str:
    """The text of one column in a header of several rows."""
    return " ".join(" ".join(row[position] for row in rows if position < len(row)).split())


def _quoted(text: str) -> str:
    return text if re.fullmatch(r"[^\W\d][\w .]*", text) else json.dumps(text, ensure_ascii=False)


def _listed(items: Sequence[str]) -> str:
    return ", ".join(items[:_MOST_HEADERS_SHOWN]) + ", ..." * (len(items) > _MOST_HEADERS_SHOWN)


def headers_found(headers: Sequence[str]) -> str:
    named = [each.header for each in headings_of(headers) if each.header]
    years = [header for header in named if year_in(header)]
    shown = [repr(header[:60]) for header in named if len(years) < 4 or not year_in(header)]
    return _listed([*shown, f"{years[0]!r} to {years[-1]!r}"] if len(years) >= 4 else shown)


def _starting_recipe(headings: Sequence[Heading], sample: Sequence[str], table: Table) -> str:
    """`headings` are empty if the columns can only go by letter."""
    headers = [each.header for each in headings]
    known = {meaning(header, table)[0] for header in headers}
    lacking = [c for c in table.columns if not c.optional and c.name not in known]
    parts = []
    countries = [each for each in headings if _COUNTRY.fullmatch(folded(each.header))]
    others = [each for each in headings if re.search("(?i)country|nation", each.header)]
    for each in (countries or others)[:1]:
        cell = sample[each.position] if each.position < len(sample) else "VALUE"
        cell = cell if each.part is None else [*cell.split(","), cell][: each.part + 1][-1]
        parts.append(f"where: {{{_quoted(each.header)}: {_quoted(cell.strip())}}}")
    numbers = [column for column in lacking if column.kind == "number"]
    if "year" in table.by_name and numbers and any(map(year_in, headers)):
        parts.append(f"years_across: {numbers[0].name if len(numbers) == 1 else 'COLUMN'}")
        lacking = [c for c in lacking if c.name != "year" and [c] != numbers]
    guesses = []
    for column in lacking:
        near = [h for h in headers if nearly(h, column.name) and _is_slip(h, column)]
        if [column] == numbers:
            near += [header for header in headers if folded(header).endswith("value")]
        guess = _quoted(near[0]) if near else "HEADER" if headers else "LETTER"
        guesses.append(f"{column.name}: {guess}")
    return ", ".join(parts + [f"columns: {{{', '.join(guesses)}}}"] * bool(guesses))


def how_to_read(rows: Rows, index: int | None, table: Table, source: Source) -> str:
    """The headers that were found, and a recipe to start from."""
    above, first = likely_header(rows) if index is None else ([index], index + 1)
    if len(above) == 1:
        found = f"Headers found in row {above[0] + 1}: {headers_found(rows[above[0]])}"
        headings = headings_of(rows[above[0]])
    else:
        header = [rows[at] for at in above]
        texts = {letter(at): stacked(header, at) for at in range(max(map(len, header)))}
        shown = _listed([f"{name} {text[:60]!r}" for name, text in texts.items() if text])
        found, headings = f"Headers found in rows {above[0] + 1} to {above[-1] + 1}: {shown}", []
    stated = {"file": source.name, "sheet": source.sheet}
    place = ", ".join(f"{key}: {_quoted(text)}" for key, text in stated.items() if text)
    if source.recipe.columns or source.recipe.years_across or not source.path:
        return found + ". Add what is lacking to `columns` or `constants`" * bool(source.path)
    recipe = _starting_recipe(headings, rows[first] if first < len(rows) else [], table)
    return (
        f"{found}.\n    To read it as it is, start from this recipe under `inputs`:\n"
        f"      {table.name}: {{{', '.join(filter(None, [place, recipe]))}}}\n"
        "    Each name must state the file's own unit (area_ha, population_thousands)."
        " `constants` gives what the file lacks"
    )
