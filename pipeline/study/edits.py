"""The overrides `set` and `scale`, which change cells of an input table."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from specneed.pipeline.files.parsing.cells import convert, read_label
from specneed.pipeline.files.parsing.sources import Input, ReadOptions
from specneed.pipeline.schema.errors import InputError, Problem, suggest
from specneed.pipeline.schema.frames import single_array
from specneed.pipeline.schema.tables import Column, Table
from specneed.pipeline.schema.validation import Findings, check_rows
from specneed.pipeline.study.nudges import nudged

ACTIONS = ("set", "scale")
NUDGE = "nudge"  # the sensitivity analysis's own action; its value is (factor, shift)
_Mask = npt.NDArray[np.bool_]


@dataclass(frozen=True)
class Edit:
    """`ACTION.TABLE[.LABEL...].COLUMN=VALUE`."""

    action: str
    table: str
    labels: tuple[str, ...]  # split at every dot, even within a label
    column: str
    value: Any

    @property
    def key(self) -> str:
        return ".".join([self.action, self.table, *self.labels, self.column])

    def covers(self, other: "Edit") -> bool:
        """Whether its labels show that it sets every cell of the other."""
        same_column = (self.table, self.column) == (other.table, other.column)
        return self.action == "set" and same_column and {*self.labels} <= {*other.labels}

    def __str__(self) -> str:
        return f"varying {self.column}" if self.action == NUDGE else f"{self.key}={self.value}"


def overridden(edits: Sequence[Edit], later: Sequence[Edit]) -> tuple[Edit, ...]:
    """A later edit takes the place of one with its key, so that exceptions to it still follow.

    But one that is itself given as an exception to another of `later` stays behind that.
    """
    last = {edit.key: position for position, edit in enumerate(edits)}
    moved: list[tuple[int, Edit]] = []
    for edit in later:
        rules = [place for place, other in moved if other.covers(edit)]
        moved.append((max([last.get(edit.key, len(edits)), *rules]), edit))
    replaced = {edit.key for edit in later}
    kept = [item for item in enumerate(edits) if item[1].key not in replaced]
    return tuple(edit for _, edit in sorted(kept + moved, key=lambda item: item[0]))


def _cell(value: object, column: Column) -> Any:
    """A value, read as a cell of the column would be."""
    text = pa.array([None if value is None else str(value)], pa.string())
    cell, faults = convert(text, column, ReadOptions.model_construct())
    if faults:
        raise ValueError(faults[0].cause)
    return cell[0].as_py()


def _checked_value(action: str, column: Column, value: object) -> Any:
    if column.key:
        raise ValueError(f"{column.name} is a label; change it in the table itself")
    if isinstance(value, list | dict):
        raise ValueError("give one value; a sweep is written 1,2,3 without brackets")
    if action == "set":
        return _cell(value, column)
    if column.kind not in ("number", "integer"):
        raise ValueError(f"{column.name} is not a number, so it cannot be scaled; use set")
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < math.inf:
        raise ValueError("the factor must be a finite number")
    return float(value)


def parse_edit(key: str, value: object, tables: Mapping[str, Table]) -> Edit:
    action, *path = key.split(".")
    try:
        if action not in ACTIONS or len(path) < 2:
            raise ValueError("write set.TABLE[.LABEL...].COLUMN=VALUE, or likewise with scale")
        table, *labels, column = path
        if table not in tables:
            raise ValueError(f"unknown table {table!r}; {suggest(table, tables)}")
        columns = tables[table].by_name
        if column not in columns:
            editable = [name for name in columns if not columns[name].key]
            raise ValueError(f"{table} has no column {column!r}; {suggest(column, editable)}")
        checked = _checked_value(action, columns[column], value)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{key}={value}: {error}") from None
    return Edit(action, table, tuple(labels), column, checked)


def _key_labels(rows: Any, table: Table) -> list[tuple[Column, list[str], Any]]:
    """Each key column with its distinct labels as text, and each row's position among them."""
    found = []
    for column in table.columns:
        if column.key and column.kind != "time":
            encoded = single_array(rows[column.name]).dictionary_encode()
            labels = encoded.dictionary.cast(pa.string()).to_pylist()
            found.append((column, labels, encoded.indices.fill_null(-1).to_numpy()))
    return found


def picked(rows: Any, table: Table, parts: Sequence[str]) -> _Mask:
    """The rows that have every label. A label may span several parts, as `St. Louis` does."""
    keys = _key_labels(rows, table) if parts else []

    def having(text: str) -> _Mask:
        mask = np.zeros(rows.num_rows, dtype=bool)
        for column, labels, positions in keys:
            try:
                mask |= positions == labels.index(read_label(text, column))
            except ValueError:
                continue
        return mask

    up_to = [np.ones(rows.num_rows, dtype=bool)]
    for end in range(1, len(parts) + 1):
        ways = [up_to[start] & having(".".join(parts[start:end])) for start in range(end)]
        up_to.append(np.logical_or.reduce(ways))
    return up_to[-1]


def _scaled(cells: Any, mask: _Mask, edit: Edit, column: Column) -> Any:
    values = cells.to_numpy(zero_copy_only=False).astype(np.float64)
    with np.errstate(over="ignore"):
        values[mask] *= float(edit.value or 0)
    if column.kind == "integer":
        whole = np.rint(values)
        if (np.abs(values - whole) > 1e-9 * np.abs(whole)).any() or (np.abs(whole) > 2**53).any():
            raise InputError(f"{edit}: {column.name} must stay a whole number; use set")
        values = whole
    return pa.array(values, from_pandas=True).cast(cells.type)


def apply_edit(rows: Any, table: Table, edit: Edit) -> tuple[Any, _Mask]:
    """The edited Arrow table, and the rows that the edit reached."""
    column = table.by_name[edit.column]
    cells = single_array(rows[edit.column])
    mask = picked(rows, table, edit.labels)
    if edit.action == NUDGE:
        return nudged(rows, table, column, mask, *edit.value), mask
    if edit.action == "scale":
        mask &= cells.is_valid().to_numpy(zero_copy_only=False)
        cells = _scaled(cells, mask, edit, column)
    elif column.kind == "text":
        text = pc.if_else(mask, pa.scalar(edit.value, pa.string()), cells.cast(pa.string()))
        cells = text.dictionary_encode()
    else:
        cells = pc.if_else(mask, pa.scalar(edit.value, cells.type), cells)
    position = rows.schema.get_field_index(edit.column)
    return rows.set_column(position, rows.field(position), cells), mask


def _explain_no_match(rows: Any, table: Table, edit: Edit) -> str:
    known = [text for _, labels, _ in _key_labels(rows, table) for text in labels]
    for label in edit.labels:
        if not picked(rows, table, [label]).any():
            return (
                f"{edit}: no row of {table.name} has the label {label!r}; {suggest(label, known)}"
            )
    if picked(rows, table, edit.labels).any():
        return f"{edit}: {edit.column} is empty in every row that this picks"
    return f"{edit}: no row of {table.name} has all of these labels"


def edited_chunks(
    chunks: Iterable[Any], table: Table, given: Input, edits: Sequence[Edit], found: Findings
) -> Iterator[Any]:
    """Apply the edits in order and check the rows again. An edit without effect is named."""
    reached, lasting, moved = (np.zeros(len(edits), dtype=bool) for _ in range(3))
    overwriting: list[dict[str, None]] = [{} for _ in edits]
    rows = None
    for rows in chunks:
        masks: list[_Mask] = []  # of each edit, the rows that no later one has set
        for index, edit in enumerate(edits):
            before = rows[edit.column]
            try:
                rows, mask = apply_edit(rows, table, edit)
            except InputError as error:
                found.problems += error.problems
                mask = np.ones(rows.num_rows, dtype=bool)
            reached[index] |= mask.any()
            is_factor = edit.action == "scale" and edit.value != 1
            moved[index] |= not (is_factor and before.equals(rows[edit.column]))
            for earlier, own in enumerate(masks if edit.action == "set" else ()):
                if edits[earlier].column == edit.column and (own & mask).any():
                    own &= ~mask
                    overwriting[earlier][edit.key] = None
            masks.append(mask)
        lasting |= [mask.any() for mask in masks]
        after = f" (after {', '.join(map(str, edits))})"
        problems = check_rows(rows, table, given.locate)
        found.problems += [replace(each, cause=each.cause + after) for each in problems]
        yield rows
    for index, edit in enumerate(edits):
        if not reached[index]:
            found.problems.append(Problem(_explain_no_match(rows, table, edit)))
        elif not lasting[index]:
            found.warnings.append(
                f"{edit.key} has no effect: all its cells are then set by"
                f" {', '.join(overwriting[index])}. Edits apply in order, and an override takes the"
                " place of the study's edit with the same key"
            )
        elif not moved[index]:
            found.warnings.append(f"{edit.key} has no effect: all its cells are 0; use set")
