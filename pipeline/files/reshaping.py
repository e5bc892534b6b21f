"""Turns the cells of a file's columns into those of the table's, as its recipe says."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from specneed.pipeline.files.parsing.cells import folded_label, is_text
from specneed.pipeline.files.parsing.chunks import OUTSIDE, Mask, RawChunk, Reading, is_note
from specneed.pipeline.files.parsing.headers import NUMBER, Heading
from specneed.pipeline.files.parsing.layouts import YEAR
from specneed.pipeline.files.parsing.recipes import ALL_ELSE, Condition, as_cell
from specneed.pipeline.schema.errors import InputError, Problem, suggest
from specneed.pipeline.schema.tables import Fault

_MOST_VALUES_REMEMBERED = 5000
# Eurostat's flags, which it writes in this order. `bn` would be billions.
_FLAGS = r"(?:[\s\x{a0}]+(?:b?c?d?e?f?i?|c?d?e?f?i?n)p?r?s?u?z?(?:[@|][A-Z])?|\s*\([a-z]\)|\*+)"
_FLAGGED = rf"^\s*(.*\d){_FLAGS}\s*$"
_MISSING = r"^\s*(|\.{1,3}|…|:\s*[a-z]{0,3}([@|][A-Z])?|(?i:n/?a|n\.a\.))\s*$"
_PLAIN_NUMBER = re.compile(r"[-+]?(0|[1-9]\d*)(\.\d+)?")


def term_slot(name: str, index: int) -> str:
    """Names the cells of one term of a column that is computed from several."""
    return f"{name} {index}" if index else name


def _mask(flags: Any) -> Mask:
    return np.asarray(flags.fill_null(False).to_numpy(zero_copy_only=False))


def _is_blank(cells: Any) -> Mask:
    if pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type):
        return _mask(pc.or_kleene(cells.is_null(), pc.utf8_is_space(cells)))
    return _mask(cells.is_null())


def _without(chunk: RawChunk, rows: Mask, reason: str, reading: Reading) -> RawChunk:
    if not rows.any():
        return chunk
    if reason:
        reading.left_out[reason] += int(rows.sum())
    return chunk.take(np.flatnonzero(~rows))


def _without_notes(chunk: RawChunk, reading: Reading) -> RawChunk:
    """Empty rows go too."""
    filled = np.zeros(len(chunk.row_numbers), dtype=np.int32)
    for cells in chunk.cells.values():
        filled += ~_is_blank(cells)
        if (filled > 1).all():
            return chunk
    dropped = filled == 0
    for fault in chunk.faults:  # such as a whole row of formulas without values
        dropped &= ~fault.rows | ("merged" in fault.cause)
    if len(chunk.cells) > 1 and reading.source.suffix not in ("", ".parquet"):
        last_data = max(np.flatnonzero(filled > 1)[-1:], default=-1)
        before = chunk.row_numbers[last_data]
        for at in np.flatnonzero(filled == 1)[-1000:].tolist():
            text = "".join(cells[at].as_py() or "" for cells in chunk.cells.values()).strip()
            number = int(chunk.row_numbers[at])
            after_gap = (filled[last_data + 1 : at] > 0).sum() < number - before - 1
            apart = at > last_data >= 0 and (after_gap or len(text.split()) > 4)
            if not NUMBER.fullmatch(text) and is_note(text, apart):
                reading.notes[number], dropped[at] = text, True
    if reading.source.recipe and (empty := int((dropped & (filled == 0)).sum())):
        reading.left_out["with nothing in the columns that are read"] += empty
    return _without(chunk, dropped, "", reading)


def _distinct(cells: Any) -> tuple[list[str], Any]:
    """Each text once, and for each cell its place among them."""
    encoded = cells.cast(pa.string()).fill_null("").dictionary_encode()
    texts = [unicodedata.normalize("NFC", each.strip()) for each in encoded.dictionary.to_pylist()]
    return texts, encoded.indices.to_numpy()


def _mapped(cells: Any, change: Callable[[str], str]) -> Any:
    texts, places = _distinct(cells)
    return pa.array([change(text) or None for text in texts], pa.string()).take(places)


def _cells(chunk: RawChunk, heading: Heading) -> Any:
    if heading.constant is not None:
        return pa.repeat(pa.scalar(heading.constant or None, pa.string()), len(chunk.row_numbers))
    cells, part = chunk.cells[str(heading.position)], heading.part
    if part is None:
        return cells
    return _mapped(cells, lambda text: "".join(text.split(",")[part : part + 1]))


def _equals(text: str, value: Any) -> bool:
    if isinstance(value, bool):
        return text.casefold() == as_cell(value)
    if isinstance(value, int | float) and _PLAIN_NUMBER.fullmatch(text):
        return float(text) == value
    return text == as_cell(value)


def _passes(texts: list[str], condition: Condition) -> list[bool]:
    _, test, values = condition
    words = tuple(map(as_cell, values))
    if test == "matches":
        pattern = "|".join(f"^(?:{each})$" for each in words)
        return list(pc.match_substring_regex(pa.array(texts, pa.string()), pattern).to_pylist())
    if test in ("starts_with", "ends_with"):
        return [t.startswith(words) if test == "starts_with" else t.endswith(words) for t in texts]
    if test in ("is", "not"):
        return [any(_equals(text, each) for each in values) == (test == "is") for text in texts]
    if odd := [t for t in texts if t and not re.fullmatch(r"[-+]?\d+(\.\d+)?([eE][-+]?\d+)?", t)]:
        raise InputError(f"where.{condition.column}.{test}: {odd[0]!r} is no plain number")
    sign = 1 if test == "from" else -1
    return [bool(text) and sign * float(text) >= sign * values[0] for text in texts]


def _where(chunk: RawChunk, condition: Condition, cells: Any, reading: Reading) -> RawChunk:
    texts, places = _distinct(cells)
    met = reading.tested.setdefault(condition, {})
    met |= dict.fromkeys(islice(texts, max(_MOST_VALUES_REMEMBERED - len(met), 0)))
    passes = _passes(texts, condition)
    if condition.test == "is":
        met |= {text: None for text, passed in zip(texts, passes, strict=True) if passed}
    return _without(chunk, ~np.array(passes, dtype=bool)[places], condition.failing, reading)


def _selected(chunk: RawChunk, reading: Reading) -> RawChunk:
    for condition, heading in reading.layout.conditions:
        if heading is None:
            continue
        # A merged cell reads as empty, and its row would be left out for the wrong reason.
        for fault in (each for each in chunk.faults if each.column == str(heading.position)):
            figures = np.any([*chunk.exact.values()], axis=0)
            for at in np.flatnonzero(fault.rows & figures)[:1]:
                row = int(chunk.row_numbers[at])
                raise InputError(Problem(fault.cause, row=row, column=condition.column))
        chunk = _where(chunk, condition, _cells(chunk, heading), reading)
    return chunk


def _slots(reading: Reading) -> Iterator[tuple[str, Heading]]:
    layout = reading.layout
    for name, heading in layout.headings.items():
        if not layout.across or name not in (layout.across, YEAR):
            terms = layout.formulas[name][1] if name in layout.formulas else [heading]
            yield from ((term_slot(name, index), each) for index, each in enumerate(terms))


def _by_name(chunk: RawChunk, reading: Reading) -> RawChunk:
    cells, exact, faults = {}, {}, []
    for slot, heading in _slots(reading):
        cells[slot], position = _cells(chunk, heading), str(heading.position)
        if heading.constant is not None:
            exact[slot] = np.ones(len(chunk.row_numbers), dtype=bool)
        elif position in chunk.exact:
            exact[slot] = chunk.exact[position]
        faults += [each._replace(column=slot) for each in chunk.faults if each.column == position]
    for name, key in reading.layout.repeated_keys.items():
        texts, places = _distinct(cells[name])
        differs = np.array([text != key.constant for text in texts], dtype=bool)[places]
        faults.append(Fault(differs, name, f"its folder says {key.constant}; make them agree"))
    return RawChunk(cells, chunk.row_numbers, exact, faults)


def _melted(named: RawChunk, chunk: RawChunk, reading: Reading) -> RawChunk:
    """A row for each row and year."""
    name, years, count = reading.layout.across, reading.layout.years, len(chunk.row_numbers)
    rows, which = np.divmod(np.arange(count * len(years)), len(years))
    order, positions = which * count + rows, list(map(str, years))
    named, nowhere = named.take(rows), np.zeros(count, dtype=bool)
    values = pa.concat_arrays([chunk.cells[at].cast(pa.string()) for at in positions])
    exact = [chunk.exact.get(at, nowhere) | (not is_text(chunk.cells[at])) for at in positions]
    faults = [
        Fault(fault.rows[rows] & (which == positions.index(fault.column)), name, fault.cause)
        for fault in chunk.faults
        if fault.column in positions
    ]
    melted = RawChunk(
        {**named.cells, name: values.take(order), YEAR: pa.array(years.values()).take(which)},
        named.row_numbers,
        {**named.exact, name: np.concatenate(exact)[order]},
        [*named.faults, *faults],
    )
    for condition in (each for each, heading in reading.layout.conditions if heading is None):
        melted = _where(melted, condition, melted.cells[YEAR], reading)
    return melted


def _relabelled(chunk: RawChunk, reading: Reading) -> RawChunk:
    cells, exact = dict(chunk.cells), dict(chunk.exact)
    for name, labels in reading.layout.labels.items():
        texts, places = _distinct(cells[name])
        ours = [labels.get(text, labels.get(ALL_ELSE)) for text in texts]
        reading.relabelled |= {(name, text) for text in labels.keys() & texts}
        changed = np.array([each is not None for each in ours], dtype=bool)[places]
        exact[name] = changed | exact.get(name, not is_text(cells[name]))
        new = [text if each is None else each for text, each in zip(texts, ours, strict=True)]
        cells[name] = pa.array([each or None for each in new], pa.string()).take(places)
    return chunk._replace(cells=cells, exact=exact)


def _without_marks(chunk: RawChunk, reading: Reading) -> RawChunk:
    """Publishers mark missing figures, and flag others. A series may lack some years."""
    layout, cells = reading.layout, dict(chunk.cells)
    figures = []
    for slot, given in chunk.cells.items():
        column = reading.table.by_name[slot.partition(" ")[0]]
        if column.kind in ("number", "integer") and is_text(given):
            text = pc.replace_substring_regex(given.cast(pa.string()), _FLAGGED, r"\1")
            cells[slot] = pc.if_else(pc.match_substring_regex(text, _MISSING), None, text)
        if column.kind in ("number", "integer") and not column.key:
            figures += [slot] if layout.headings[column.name].constant is None else []
    chunk = chunk._replace(cells=cells)
    is_series = YEAR in cells and len(figures) == 1 and not reading.table.scoped
    if name := layout.across or (figures[0] if is_series else ""):
        missing = _is_blank(cells[name])
        for fault in (each for each in chunk.faults if each.column == name):
            missing = missing & ~fault.rows
        chunk = _without(chunk, missing, "for years without a figure", reading)
    return chunk


def reshape(chunk: RawChunk, reading: Reading) -> RawChunk:
    recipe = reading.source.recipe
    if not recipe:
        return _by_name(_without_notes(chunk, reading), reading)
    outside = ~recipe.covers(chunk.row_numbers)
    chunk = _without(chunk, outside, OUTSIDE, reading)
    if len(chunk.row_numbers):
        chunk = _selected(_without_notes(chunk, reading), reading)
    named = _by_name(chunk, reading)
    if reading.layout.across:
        named = _melted(named, chunk, reading)
    return _without_marks(_relabelled(named, reading), reading)


def _near_miss(condition: Condition, met: list[str]) -> str | None:
    """A cell that differs from a listed value only in case, spacing or a full stop."""
    values = condition.values if condition.test in ("is", "not") else ()
    listed = {folded_label(as_cell(each)).rstrip(".,;") for each in values}
    alike = (text for text in met if folded_label(text).rstrip(".,;") in listed)
    return next((text for text in alike if not any(_equals(text, each) for each in values)), None)


def review_selection(readings: Sequence[Reading]) -> None:
    """Of the sources that share a recipe. One of them may well have no row to keep."""
    first, is_empty = readings[0], not any(each.kept for each in readings)
    for condition in first.source.recipe.where:
        met = list({text: None for each in readings for text in each.tested.get(condition, ())})
        values = condition.values if condition.test == "is" else ()
        lacking = [each for each in values if not any(_equals(text, each) for text in met)]
        among = " that the other tests keep" * (condition != first.source.recipe.where[0])
        if lacking and met and (not is_empty or len(lacking) == len(values)):
            remedy = suggest(as_cell(lacking[0]), filter(None, met))
            named = " or ".join(map(repr, lacking))
            cause = f"where: no row{among} has {condition.column} {named}; {remedy}"
            if is_empty:
                raise InputError(first.at(cause))
            first.warn(cause)
        if (text := _near_miss(condition, met)) is not None:
            rows = f"{'kept' if condition.test == 'not' else 'left out'} the rows"
            first.warn(f"where: {rows} with {condition.column} {text!r}; list it if it is meant")
    used = {each for reading in readings for each in reading.relabelled}
    for name, labels in () if is_empty else first.layout.labels.items():
        if idle := [text for text in labels if text != ALL_ELSE and (name, text) not in used]:
            first.warn(f"labels.{name}: no row that is kept has {' or '.join(map(repr, idle))}")
    if is_empty and first.left_out:
        reasons = "; ".join(f"{count:,} {reason}" for reason, count in first.left_out.items())
        raise InputError(first.at(f"no row matches the recipe; it leaves out {reasons}"))
