"""Numbers and tables as text for people."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """A label must not be able to send commands to a terminal."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def number(value: float) -> str:
    """Six significant digits, but never fewer than the whole part has."""
    if 1e5 <= abs(value) < 1e15:
        return f"{value:.0f}"
    return f"{value + 0.0:.6g}"  # adding 0 turns -0.0 into 0.0


def cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    return number(value) if isinstance(value, float) else str(value)


def size(count_bytes: float) -> str:
    power = min(int(math.log10(max(count_bytes, 1))) // 3, 4)
    return f"{count_bytes / 1000**power:.3g} {('B', 'kB', 'MB', 'GB', 'TB')[power]}"


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def text_table(headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Aligned columns. Nothing is cut or wrapped, since half a number misleads."""
    values = list(rows)
    numeric = [
        any(isinstance(row[i], int | float) and not isinstance(row[i], bool) for row in values)
        for i in range(len(headers))
    ]
    lines = [
        [printable(cell(each)).replace("\n", " ") for each in row] for row in [headers, *values]
    ]
    widths = [max(_width(line[i]) for line in lines) for i in range(len(headers))]
    lines.insert(1, ["-" * width for width in widths])

    def padded(text: str, column: int) -> str:
        gap = " " * (widths[column] - _width(text))
        return gap + text if numeric[column] else text + gap

    return "\n".join("  ".join(map(padded, line, range(len(line)))).rstrip() for line in lines)
