"""Converts one column's cells to its declared type."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from specneed.pipeline.errors import suggest
from specneed.pipeline.frames import text_array
from specneed.pipeline.reading.sources import ReadOptions
from specneed.pipeline.reading.times import parse_times
from specneed.pipeline.tables import Column, Fault

Converted = tuple[Any, list[Fault]]  # cells that could not be read are empty
_FLAGS = {"true": True, "false": False, "yes": True, "no": False, "1": True, "0": False}


def _by_distinct_text(cells: Any, column: Column, read: Callable[[str], Any]) -> Converted:
    """Apply `read`, which raises ValueError with the remedy, once to each distinct cell."""
    encoded = cells if pa.types.is_dictionary(cells.type) else cells.dictionary_encode()
    indices = encoded.indices.cast(pa.int32()).fill_null(-1).to_numpy()
    values: list[Any] = []
    broken: dict[str, list[int]] = {}
    for index, text in enumerate(encoded.dictionary.cast(pa.string()).to_pylist()):
        try:
            values.append(read(text.strip()) if text and text.strip() else None)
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


def read_label(text: str, column: Column) -> str:
    label = column.aliases.get(text, text)
    if column.choices and label not in column.choices:
        raise ValueError(f"unknown label; {suggest(text, column.choices)}")
    return label


def read_flag(text: str) -> bool:
    if text.casefold() not in _FLAGS:
        raise ValueError("write true or false")
    return _FLAGS[text.casefold()]


def _read_number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ValueError("write a number") from None


def _numbers(cells: Any, column: Column) -> Converted:
    faults: list[Fault] = []
    try:
        numbers = cells.cast(pa.float64())
    except pa.ArrowException:
        numbers, faults = _by_distinct_text(cells, Column(column.name), _read_number)
    values = numbers.to_numpy(zero_copy_only=False)
    broken = numbers.is_valid().to_numpy(zero_copy_only=False) & np.isnan(values)
    cause = "write a number"
    if column.kind == "integer":
        broken |= (np.abs(values) > 2**53) | (np.abs(values - np.rint(values)) > 0)
        cause = "write a whole number"
    if broken.any():
        faults.append(Fault(broken, column.name, cause))
        numbers = pc.if_else(broken, None, numbers)
    return numbers.cast(column.arrow_field.type), faults


def _times(cells: Any, column: Column, options: ReadOptions) -> Converted:
    if pa.types.is_timestamp(cells.type):
        return cells.cast(column.arrow_field.type, safe=False), []
    times, faults = parse_times(cells.cast(pa.string()), options.date_order)
    return times, [Fault(rows, column.name, cause) for rows, cause in faults]


def convert(cells: Any, column: Column, options: ReadOptions) -> Converted:
    if column.kind == "text":
        return _by_distinct_text(cells, column, lambda text: read_label(text, column))
    if column.kind == "flag":
        return _by_distinct_text(cells, column, read_flag)
    if column.kind == "time":
        return _times(cells, column, options)
    return _numbers(cells, column)
