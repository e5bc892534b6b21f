"""Converts one column's cells to its declared type."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from specneed.pipeline.files.parsing.numbers import Marking, read_number, shown_mark
from specneed.pipeline.files.parsing.sources import ReadOptions
from specneed.pipeline.files.parsing.times import parse_times
from specneed.pipeline.schema.errors import suggest
from specneed.pipeline.schema.frames import text_array
from specneed.pipeline.schema.tables import TEXT, Column, Fault

Converted = tuple[Any, list[Fault]]  # cells that could not be read are empty
MOST_LABEL_CHARACTERS = 1000
# With the words that spreadsheets in other languages save.
_TRUE = "true yes y 1 1.0 да истина wahr ja vrai oui verdadero sí si vero verdadeiro sim"
_FALSE = "false no n 0 0.0 нет ложь falsch nein faux non falso não"
_FLAGS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)
_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\u200b\ufeff\u200e\u200f")
_CLEAN_LABEL = r'^[!"$-~]([ -~]{0,200}[!-~])?$'
_ERROR_VALUE = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|ЗНАЧ|ССЫЛКА)!|Н/Д)")


def is_text(cells: Any) -> bool:
    kind = cells.type.value_type if pa.types.is_dictionary(cells.type) else cells.type
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def _encoded(cells: Any) -> Any:
    if not (pa.types.is_dictionary(cells.type) and is_text(cells)):
        cells = cells.cast(pa.string()).dictionary_encode()
    return cells.cast(TEXT)


def _by_distinct_text(cells: Any, column: Column, read: Callable[[str], Any]) -> Converted:
    """Apply `read`, which raises ValueError with the remedy, once to each distinct cell."""
    encoded = _encoded(cells)
    indices = encoded.indices.fill_null(-1).to_numpy()
    values: list[Any] = []
    broken: dict[str, list[int]] = {}
    for index, text in enumerate(encoded.dictionary.to_pylist()):
        try:
            plain = (text or "").translate(_INVISIBLE).strip()
            values.append(read(plain) if plain else None)
        except ValueError as error:
            values.append(None)
            broken.setdefault(str(error), []).append(index)
    faults = [Fault(np.isin(indices, at), column.name, cause) for cause, at in broken.items()]
    if column.kind != "text":
        return pa.array(values, column.arrow_field.type).take(encoded.indices), faults
    labels = {text: None for text in values if text is not None}
    positions = {text: position for position, text in enumerate(labels)}
    lookup = np.array([*(positions.get(text, -1) for text in values), -1], dtype=np.int32)
    return text_array(lookup[indices], list(labels)), faults


def folded_label(text: str) -> str:
    """Without case and separators, except those between digits: 1_12 is not 11_2."""
    plain = unicodedata.normalize("NFKC", text).casefold().strip()
    return re.sub(r"(?<=[^\d\s_-])[\s_-]+|[\s_]+(?=[^\d\s_-])", "", plain)


@cache
def _spellings(column: Column) -> dict[str, str]:
    spellings = {title: c for c, title in column.label_titles.items() if c in column.choices}
    spellings |= {**column.aliases, **{choice: choice for choice in column.choices}}
    return {folded_label(text): label for text, label in spellings.items()}


def read_label(text: str, column: Column) -> str:
    """A fixed label may be in any case and spacing. The user's own names stay as they are."""
    if text in column.choices:
        return text
    if (column.choices or column.aliases) and folded_label(text) in _spellings(column):
        return _spellings(column)[folded_label(text)]
    if column.choices:
        meanings = [column.label_titles.get(choice, choice) for choice in column.choices]
        remedy = suggest(text[:80], column.choices)
        if column.label_titles:
            named = (
                m if c in m else f"{c} ({m})" for c, m in zip(column.choices, meanings, strict=True)
            )
            remedy = f"{remedy.partition('valid: ')[0].strip()} valid: {'; '.join(named)}".strip()
        raise ValueError(f"unknown label; {remedy}")
    if _ERROR_VALUE.fullmatch(text):
        raise ValueError("this is a spreadsheet's error; correct its formula")
    if re.search(r"[\x00-\x08\x0b-\x1f\x7f]", text):
        raise ValueError("holds a control character; retype it")
    if len(text) > MOST_LABEL_CHARACTERS:
        raise ValueError(f"is beyond the limit of {MOST_LABEL_CHARACTERS:,} characters")
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE))


def read_flag(text: str) -> bool:
    if text.casefold() not in _FLAGS:
        raise ValueError("write true or false")
    return _FLAGS[text.casefold()]


def _labels(cells: Any, column: Column) -> Converted:
    cells = _encoded(cells)
    if not column.choices and not column.aliases and not cells.dictionary.null_count:
        # There may be a million names of aircraft.
        clean = pc.match_substring_regex(cells.dictionary, _CLEAN_LABEL)
        if not clean.false_count:
            return cells, []
    return _by_distinct_text(cells, column, lambda text: read_label(text, column))


def _plain_numbers(text: Any, marking: Marking) -> Any:
    """Arrow's cast, where it means the same as `read_number`; else None."""
    if marking.mark != "point":
        if pc.match_substring(text, ".").true_count:
            return None
        if marking.mark == "comma":
            text = pc.replace_substring(text, ",", ".")
    with suppress(pa.ArrowInvalid):
        text[:16].cast(pa.float64())  # a failing cast is slow
        return text.cast(pa.float64())
    return None


def _numbers(cells: Any, column: Column, marking: Marking, unit: str | None) -> Converted:
    faults: list[Fault] = []
    if pa.types.is_signed_integer(cells.type):  # nothing to check, and large files have these
        return cells.cast(column.arrow_field.type, safe=False), faults
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        numbers = cells.cast(pa.float64(), safe=False)
    else:
        marking = marking if is_text(cells) else Marking("point")
        text = cells.cast(pa.string())
        if pa.types.is_duration(cells.type):  # its text is a bare count of ticks
            text = pc.binary_join_element_wise(text, cells.type.unit, " ")
        numbers = _plain_numbers(text, marking)
        if numbers is None:
            numbers, faults = _by_distinct_text(
                text, Column(column.name), lambda each: read_number(each, marking, unit)
            )
    broken = pc.is_nan(numbers).fill_null(False).to_numpy(zero_copy_only=False)
    cause = "write a number"
    if column.kind == "integer":
        values = numbers.to_numpy(zero_copy_only=False)
        with np.errstate(invalid="ignore"):
            broken = broken | (np.abs(values) >= 2**53) | (np.abs(values - np.rint(values)) > 0)
        cause = "write a whole number of at most 15 digits"
    if broken.any():
        faults.append(Fault(broken, column.name, cause))
        numbers = pc.if_else(broken, None, numbers)
    return numbers.cast(column.arrow_field.type), faults


def _times(cells: Any, column: Column, options: ReadOptions) -> Converted:
    if pa.types.is_timestamp(cells.type):
        return cells.cast(column.arrow_field.type, safe=False), []
    times, faults = parse_times(cells.cast(pa.string()), options.date_order)
    return times, [Fault(rows, column.name, cause) for rows, cause in faults]


def convert(
    cells: Any,
    column: Column,
    options: ReadOptions,
    marking: Marking | None = None,
    as_fraction: bool = False,
) -> Converted:
    """Without a file's `marking`, the first cell shows the decimal mark.

    `as_fraction` says that the header gives a column of percentages as fractions.
    """
    if column.kind == "text":
        return _labels(cells, column)
    if column.kind == "flag":
        if pa.types.is_boolean(cells.type):
            return cells, []
        return _by_distinct_text(cells, column, read_flag)
    if column.kind == "time":
        return _times(cells, column, options)
    if marking is None:
        first = str(cells[0].as_py()) if len(cells) else ""
        marking = Marking(options.decimal or shown_mark(first, presumes_point=True))
    unit = None if column.kind == "integer" else "" if as_fraction else column.unit
    return _numbers(cells, column, marking, unit)
