"""Lengths of time that state their own unit, such as 1:30:00."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

_TICKS_PER_S = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
# As spreadsheets, Python and pandas write them, and ISO 8601. 5:30 could be hours or minutes.
_SPELLINGS = (
    r"^\s*(?:(?P<d>\d+) days?,? )?(?P<h>\d+):(?P<m>[0-5]\d):(?P<s>[0-5]\d(?:[.,]\d+)?)\s*$",
    r"^\s*P(?:(?P<d>\d+)D)?T(?:(?P<h>\d+)H)?(?:(?P<m>\d+)M)?(?:(?P<s>\d+(?:[.,]\d+)?)S)?\s*$",
)


def seconds_of(cells: Any) -> Any:
    """Empty where a cell is no such length."""
    if pa.types.is_duration(cells.type):
        ticks = cells.cast(pa.int64()).cast(pa.float64(), safe=False)
        return pc.divide(ticks, _TICKS_PER_S[cells.type.unit])
    seconds = pa.nulls(len(cells), pa.float64())
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        return seconds
    text = cells.cast(pa.string())
    data = bytes(text.buffers()[2] or b"")
    for spelling in (each for each, sign in zip(_SPELLINGS, b":P", strict=True) if sign in data):
        total = pa.scalar(0.0)
        parts = pc.extract_regex(text, spelling).flatten()
        for part, size in zip(parts, (86_400, 3600, 60, 1), strict=True):
            number = pc.replace_substring(pc.utf8_lpad(part, 1, "0"), ",", ".").cast(pa.float64())
            total = pc.add(total, pc.multiply(number, size))
        seconds = pc.coalesce(seconds, total)
    return seconds
