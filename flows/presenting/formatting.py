"""Numbers and tables as text for people."""

import math
import operator
import os
import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_FIGURE = re.compile(r"[-+×±]?(\d[\d,.]*(e[-+]?\d+)?|inf)( to \S+)?|any")
_NARROWEST, _LONGEST_WORD, _LETTERS_OF_PROSE = 40, 32, 12


def printable(text: str) -> str:
    """A label must not be able to send commands to a terminal."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def number(value: float) -> str:
    """Six significant digits, but never fewer than the whole part has."""
    if 1e5 <= abs(value) < 1e15:
        return f"{value:.0f}"
    return f"{value + 0.0:.6g}"  # adding 0 turns -0.0 into 0.0


def _fixed(value: float, decimals: int) -> str:
    if not math.isfinite(value) or (value and not 1e-4 <= abs(value) < 1e15):
        return f"{value:.3g}"
    return f"{round(value, decimals) + 0.0:.{max(decimals, 0)}f}"


def _decimals(size: float, digits: int) -> int:
    """Those that give a number of this size its significant digits."""
    return digits - 1 - int(f"{size:.{digits - 1}e}".partition("e")[2] or 0)


def earned(
    value: float, unit: str = "", *, error: float = 0, against: float | None = None, digits: int = 3
) -> str:
    """A computed figure, without its unit and without the digits that nothing supports.

    With an `error`, such as half an interval, it ends where the error begins. Otherwise decibels
    get a tenth, and the rest `digits` significant digits or the whole part; a value that is exact
    in few digits, such as 1207.5, stays whole. It never reads as equal to `against` unless it is.
    """
    if not math.isfinite(value):
        return number(value)
    decibels = unit.startswith("dB")
    exact = math.isclose(
        value, float(f"{value:.{max(digits, 4) + (abs(value) >= 100)}g}"), rel_tol=1e-12
    )
    if decibels:
        decimals = 1 if abs(value) >= 1 or abs(value) < 0.005 else 2
    else:
        decimals = max(_decimals(value, digits), 0)
    if 0 < error < math.inf:
        # An error that starts with 1 or 2 keeps a second digit.
        decimals = min(decimals, _decimals(error, 1 + (f"{error:e}"[0] in "12")))
        if value and not decibels:
            decimals = max(decimals, _decimals(value, 1))
    elif exact and (not decibels or round(value, 1) == round(value, 9)):
        return number(round(value, 9) if decibels else value)
    if against is not None and not math.isclose(value, against, rel_tol=1e-9):
        while (round(value, decimals) - against) * (value - against) <= 0 and decimals < 15:
            decimals += 1
    return _fixed(round(value, decimals) if decibels else value, decimals)


def traced(value: float) -> str:
    """A figure in a trace's detail, with the digits that let a reader check the line."""
    return earned(value, digits=4)


def joined(figure: str, unit: str) -> str:
    return f"{figure} {unit}".strip().replace(" °", "°")


def amount(value: float, unit: str = "", **options: Any) -> str:
    """`earned`, with the unit: `23.1 dBi`."""
    return joined(earned(value, unit, **options), unit)


def span(low: float, high: float, unit: str = "") -> str:
    """An interval's ends, with the digits that its width earns: `-12.9 to -11.8 dB`."""
    ends = (earned(end, unit, error=(high - low) / 2) for end in (low, high))
    return joined(" to ".join(ends), unit)


def with_interval(
    value: float,
    low: float | None,
    high: float | None,
    unit: str = "",
    *,
    name: str = "95 % interval",
    against: float | None = None,
) -> str:
    """`-12.3 dB (95 % interval -12.9 to -11.8 dB)`. An end that is not known may be None."""
    if low is None or high is None or not math.isfinite(high - low):
        known = [
            f" ({name} {side} {amount(end, unit)})"
            for side, end in (("from", low), ("up to", high))
            if end is not None and math.isfinite(end)
        ]
        return amount(value, unit, against=against) + "".join(known)
    figure = amount(value, unit, error=(high - low) / 2, against=against)
    return f"{figure} ({name} {span(low, high, unit)})"


def cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    return number(value) if isinstance(value, float) else str(value)


def size(count_bytes: float) -> str:
    power = min(int(math.log10(max(count_bytes, 1))) // 3, 4)
    return f"{count_bytes / 1000**power:.3g} {('B', 'kB', 'MB', 'GB', 'TB')[power]}"


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def is_numeric(cells: Iterable[str]) -> bool:
    filled = [each for each in cells if each]
    return bool(filled) and all(map(_FIGURE.fullmatch, filled))


def terminal_width(stream: TextIO) -> int | None:
    """None for a pipe or a file, unless COLUMNS is set."""
    stated = os.environ.get("COLUMNS", "")
    try:
        columns = int(stated) if stated.isdecimal() else os.get_terminal_size(stream.fileno())[0]
    except (OSError, ValueError):
        return None
    return max(columns, _NARROWEST) if columns else None


def _letters(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def least_width(header: str, cells: Sequence[str]) -> int:
    """Of a column in which text wraps. A number never does, since half a number misleads."""
    whole = max(map(_letters, cells), default=0)
    words = [word for text in (header, *cells) for word in text.split()]
    longest = min(max(map(_letters, words), default=0), _LONGEST_WORD)
    lines = whole if is_numeric(cells) else min(whole, max(_LETTERS_OF_PROSE, min(whole // 3, 30)))
    return max(longest, lines, min(len(header) // 3, _LONGEST_WORD), 1)


def text_table(
    headers: Sequence[str], rows: Iterable[Sequence[Any]], width: int | None = None
) -> str:
    """Aligned columns, whose text wraps to fit `width`: by default the terminal's."""
    from rich import box, console, table

    lines = [[" ".join(printable(cell(each)).split()) for each in row] for row in rows]
    columns = [(printable(name), [line[i] for line in lines]) for i, name in enumerate(headers)]
    least = [least_width(*column) for column in columns]
    widths = [max(1, *map(_letters, [*name.split("\n"), *cells])) for name, cells in columns]
    room = (width or terminal_width(sys.stdout) or sys.maxsize) - 2 * (len(widths) - 1)
    while sum(widths) > room and any(map(operator.gt, widths, least)):
        widths[max(range(len(widths)), key=lambda i: widths[i] - least[i])] -= 1
    grid = table.Table(
        box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), show_header=any(headers)
    )
    for (name, cells), own in zip(columns, widths, strict=True):
        grid.add_column(
            name, justify="right" if is_numeric(cells) else "left", overflow="fold", width=own
        )
    for line in lines:
        grid.add_row(*line)
    page = console.Console(width=10**6, markup=False, emoji=False, force_jupyter=False)
    drawn = page.render_lines(grid, pad=False)
    texts = ("".join(segment.text for segment in line) for line in drawn)
    return "\n".join(text[:-1].rstrip() for text in texts)  # without the last column's padding
