"""Fits a table to the paper, which cannot scroll: smaller type, then several pieces."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from specneed.flows.presenting.blocks import Sheet
from specneed.flows.presenting.formatting import cell, is_number

_LONGEST_WORD = 24  # longer text wraps
_LETTERS_OF_PROSE = 20
_LETTERS_PER_LINE = {"normal": 90, "small": 125}  # on A4


class Piece(NamedTuple):
    sheet: Sheet
    kinds: list[str]  # of each column: number, word or prose
    type_size: str


def _kind(values: Sequence[Any]) -> str:
    if any(map(is_number, values)):
        return "number"
    return "prose" if max(len(cell(each)) for each in values) > _LONGEST_WORD else "word"


def _letters(header: str, unit: str, values: Sequence[Any]) -> int:
    """A header breaks after its underscores, and is bold."""
    longest = _LETTERS_OF_PROSE if _kind(values) == "prose" else max(len(cell(v)) for v in values)
    return 1 + max(longest, len(unit), *(len(word) + 2 for word in header.split("_")))


def pieces(sheet: Sheet) -> Iterator[Piece]:
    """Each piece repeats the key columns."""
    columns = list(zip(*sheet.rows, strict=True))
    if not columns or not sheet.headers:
        yield Piece(sheet, list(map(_kind, columns)), "normal")
        return
    widths = [
        _letters(name, sheet.units.get(name, ""), values)
        for name, values in zip(sheet.headers, columns, strict=True)
    ]
    keys = [index for index, name in enumerate(sheet.headers) if name in sheet.keys]
    groups = [list(keys)]
    for index in range(len(columns)):
        if index not in keys:
            is_full = sum(widths[i] for i in [*groups[-1], index]) > _LETTERS_PER_LINE["small"]
            if is_full and groups[-1] != keys:
                groups.append(list(keys))
            groups[-1].append(index)
    for group in map(sorted, groups):
        piece = sheet._replace(
            caption=sheet.caption if group == sorted(groups[0]) else "Its further columns",
            headers=[sheet.headers[i] for i in group],
            rows=[[row[i] for i in group] for row in sheet.rows],
            rest=sheet.rest if group == sorted(groups[-1]) else "",
        )
        size = "small" if sum(widths) > _LETTERS_PER_LINE["normal"] else "normal"
        yield Piece(piece, [_kind(columns[i]) for i in group], size)
