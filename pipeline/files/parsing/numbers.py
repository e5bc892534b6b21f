"""Numbers as people write them, and the decimal mark that a file shows."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

import pyarrow.compute as pc

from specneed.pipeline.files.parsing.sources import Mark

_PLAIN = str.maketrans(
    "\xa0\u202f\u2009\u2019\u2212－０１２３４５６７８９．，％",
    "   '--0123456789.,%",
    "\u200b\ufeff",
)
_SET_MARK = "set read.decimal to point or comma"
AMBIGUOUS = r"^\D*[1-9]\d{0,2}[.,]\d{3}[^\deE.,]*$"  # 1,234 and 1.234, but not 0,234 or 1234,567


def _grammar(mark: str, other: str) -> str:
    # Thousands are in threes, or as in India: 12,34,567.
    groups = "|".join(rf"[1-9]\d{{0,2}}(?:{each}\d{{3}})+" for each in (other, " ", "'"))
    whole = rf"(?:\d+|{groups}|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}})"
    return rf"[-+]?(?:{whole}(?:{mark}\d*)?|{mark}\d+)(?:[eE][-+]?\d{{1,4}})?"


_GRAMMARS: dict[Mark, re.Pattern[str]] = {
    "point": re.compile(_grammar(r"\.", ","), re.ASCII),
    "comma": re.compile(_grammar(",", r"\."), re.ASCII),
}


class Marking(NamedTuple):
    """A file's decimal mark, if it is known, and how it is known."""

    mark: Mark | None
    reason: str = ""


def _split(text: str) -> tuple[str, bool, list[Mark]]:
    """The digits, whether % follows, and the marks with which they are a number."""
    plain = text.translate(_PLAIN).strip()
    digits = plain.removesuffix("%").rstrip()
    marks = [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(digits)]
    return digits, plain.endswith("%"), marks


def read_number(text: str, marking: Marking, unit: str | None) -> float:
    """80% is 80 if the `unit` is %, and 0.8 if it is empty. Raises ValueError with the remedy."""
    digits, percent, marks = _split(text)
    if not marks:
        if digits.lstrip("+-").casefold() in ("inf", "infinity", "∞"):
            raise ValueError("give a finite number")
        raise ValueError("write a number, without a unit or other text")
    if marking.mark is None and len(marks) > 1 and re.search("[.,]", digits):
        raise ValueError(f"ambiguous: this may be a decimal mark or mark thousands; {_SET_MARK}")
    mark = marking.mark or marks[0]
    if mark not in marks:
        raise ValueError(
            f"the decimal mark is a {mark} ({marking.reason}); use one mark throughout the file"
        )
    digits = re.sub("[ ',]" if mark == "point" else "[ '.]", "", digits).replace(",", ".")
    if not percent or unit == "%":
        return float(digits)
    if unit != "":
        raise ValueError(
            "this is not a percentage; remove the % sign, or the cell's percent format"
        )
    return float(Decimal(digits).scaleb(-2))


def shown_mark(text: str, presumes_point: bool) -> Mark | None:
    """The only decimal mark with which `text` is a number."""
    digits, _, marks = _split(text)
    if len(marks) == 1:
        return marks[0]
    return "point" if marks and presumes_point and "." in digits else None


def first_mark(columns: Iterable[Any], row_numbers: Any, presumes_point: bool) -> Marking:
    """What the first telling cell in these columns of text shows."""
    best: tuple[int, Mark, str] | None = None
    for cells in columns:
        data = bytes(cells.buffers()[2] or b"")
        if b"." not in data and b"," not in data:
            continue
        cells = cells[: best[0]] if best else cells
        # Nearly every file tells at once, so the whole column is searched only if it must be.
        for part in (cells[:100], cells):
            marked = pc.match_substring_regex(part, "[.,]")
            texts = part.filter(marked).unique().to_pylist()
            telling = ((text, shown_mark(text, presumes_point)) for text in texts)
            if found := next(((text, mark) for text, mark in telling if mark), None):
                best = (pc.index(part, found[0]).as_py(), found[1], found[0])
                break
    if best is None:
        return Marking(None)
    return Marking(best[1], f"row {row_numbers[best[0]]} has {best[2].strip()}")
