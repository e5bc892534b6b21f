"""Instants from text. A spelling that could mean two instants is refused, never guessed.

A time with no offset is UTC, and a date with no time is its midnight.
"""

import calendar
import datetime
import re
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

DateOrder = Literal["dmy", "mdy", "ymd"]
Mask = npt.NDArray[np.bool_]
Faults = list[tuple[Mask, str]]

_INSTANT = pa.timestamp("us", "UTC")
_EPOCH = datetime.date(1970, 1, 1)
_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_PARTS = (
    r"^(?P<date>[^:]*?)(?:(?:t|_|,? +)(?P<hour>\d{1,2}):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)? *(?P<half>[ap]m)? *(?P<zone>.*))?$"
)
_COMPACT = r"^(\d{4})(\d\d)(\d\d)[t ]?(\d\d)(\d\d)(\d\d)"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+")
_ZONE = re.compile(r"(?:z|utc|gmt)? *(?:([+-])(\d{1,2})(?::?(\d\d))?)?", re.ASCII)

_ADVICE = "write it like 2026-07-01T13:30:00Z"
_SET_ORDER = "set `read.date_order` in the study to dmy, mdy or ymd"
_UNREADABLE = f"not a date and time; {_ADVICE}"


class _Part(NamedTuple):
    """A date in days since 1970 or an offset in minutes, or why it cannot be read."""

    value: int = 0
    cause: str = ""
    order: str = ""  # the order of a numeric date that can be read in one way only


def parse_times(texts: Any, date_order: DateOrder | None) -> tuple[Any, Faults]:
    """UTC instants for an Arrow array of strings, and (rows, cause) for those that have none.

    Empty and faulty texts give nulls. Digits beyond a microsecond are dropped.
    """
    if isinstance(texts, pa.ChunkedArray):
        texts = texts.combine_chunks()
    texts = texts.cast(pa.string())
    for iso_type in (_INSTANT, pa.timestamp("us")):
        try:
            # A failing cast is slow, so it is tried on a few rows first.
            texts[:16].cast(iso_type)
            return texts.cast(iso_type).cast(_INSTANT), []
        except pa.ArrowInvalid:
            continue
    return _parse_spellings(texts, date_order)


def _parse_spellings(texts: Any, date_order: DateOrder | None) -> tuple[Any, Faults]:
    plain = _normalise(texts)
    given = _to_numpy(pc.not_equal(plain, ""))
    matched = pc.extract_regex(plain, _PARTS)
    parts = {
        field.name: pc.fill_null(column, "")
        for field, column in zip(matched.type, matched.flatten(), strict=True)
    }
    days, date_faults = _read_distinct(parts["date"], lambda text: _read_date(text, date_order))
    offset_minutes, zone_faults = _read_distinct(parts["zone"], _read_zone)
    clock_us, bad_clock = _read_clock(parts)
    instants = (days * 1440 - offset_minutes) * 60_000_000 + clock_us

    faults: Faults = []
    for rows, cause in [*date_faults, *zone_faults, (bad_clock, f"no such time of day; {_ADVICE}")]:
        if (rows & given).any():
            faults.append((rows & given, cause))
            given = given & ~rows
    return pa.array(instants, _INSTANT, mask=~given), faults


def _normalise(texts: Any) -> Any:
    plain = pc.utf8_lower(pc.utf8_trim_whitespace(pc.fill_null(texts, "")))
    for odd, usual in (("\u00a0", " "), ("\u202f", " "), ("\u2212", "-")):
        plain = pc.replace_substring(plain, odd, usual)
    return pc.replace_substring_regex(plain, _COMPACT, r"\1-\2-\3 \4:\5:\6")


def _to_numpy(array: Any) -> npt.NDArray[Any]:
    return np.asarray(array.to_numpy(zero_copy_only=False))


def _read_distinct(
    texts: Any, read: Callable[[str], _Part]
) -> tuple[npt.NDArray[np.int64], Faults]:
    """Read each distinct text once: millions of records hold only a few hundred dates."""
    encoded = texts.dictionary_encode()
    rows = _to_numpy(encoded.indices)
    parts = [read(text) for text in encoded.dictionary.to_pylist()]
    if len({part.order for part in parts} - {""}) > 1:
        mixed = _Part(cause=f"some dates put the day first and others the month; {_ADVICE}")
        parts = [mixed if part.order else part for part in parts]
    faults = [
        (np.array([part.cause == cause for part in parts])[rows], cause)
        for cause in dict.fromkeys(part.cause for part in parts if part.cause)
    ]
    return np.array([part.value for part in parts], dtype=np.int64)[rows], faults


def _read_clock(parts: dict[str, Any]) -> tuple[npt.NDArray[np.int64], Mask]:
    """Microseconds since midnight, and the rows whose clock reading does not exist."""
    hour, minute, second = (
        _to_numpy(pc.utf8_lpad(parts[name], 1, "0").cast(pa.int64()))
        for name in ("hour", "minute", "second")
    )
    digits = pc.utf8_slice_codeunits(pc.utf8_rpad(parts["fraction"], 6, "0"), 0, 6)
    morning, afternoon = (_to_numpy(pc.equal(parts["half"], half)) for half in ("am", "pm"))
    twelve_hour = morning | afternoon
    bad = (minute > 59) | (second > 60) | (twelve_hour & ((hour < 1) | (hour > 12)))
    bad |= (second == 60) & (minute != 59)  # only a leap second is numbered 60
    hour = np.where(twelve_hour, hour % 12 + 12 * afternoon, hour)
    clock_us = ((hour * 60 + minute) * 60 + second) * 1_000_000 + _to_numpy(digits.cast(pa.int64()))
    return clock_us, bad | (clock_us > 86_400_000_000)  # 24:00 ends a day


def _read_zone(text: str) -> _Part:
    match = _ZONE.fullmatch(text)
    if match:
        hours, minutes = int(match[2] or 0), int(match[3] or 0)
        if hours <= 14 and minutes <= 59:
            return _Part((hours * 60 + minutes) * (-1 if match[1] == "-" else 1))
    return _Part(cause="unknown time zone; give Z, UTC or an offset such as +02:00")


def _read_date(text: str, date_order: DateOrder | None) -> _Part:
    if re.fullmatch(r"(19|20)[0-9]{6}", text):
        return _day(text[:4], text[4:6], text[6:])
    fields = re.split(r"[-/., ]+", _WEEKDAY.sub("", text).rstrip("."))
    if len(fields) != 3 or not all(re.fullmatch(r"[0-9]{1,4}|[a-z]{3,9}", f) for f in fields):
        return _Part(cause=_UNREADABLE)
    if len(fields[0]) == 4 and fields[0].isdigit():
        return _day(*fields)
    if fields[0].isalpha():
        return _day_in_order(fields, "mdy")
    if len(fields[2]) != 4 and not date_order:
        return _Part(cause=f"a two-digit year leaves the date ambiguous; {_SET_ORDER}")
    if fields[1].isalpha():
        return _day_in_order(fields, "ymd" if date_order == "ymd" and len(fields[2]) < 4 else "dmy")
    return _day_in_order(fields, date_order) if date_order else _day_in_only_order(fields)


def _day_in_only_order(fields: list[str]) -> _Part:
    day_first, month_first = _day_in_order(fields, "dmy"), _day_in_order(fields, "mdy")
    if day_first == month_first:
        return day_first
    if day_first.cause and month_first.cause:
        return _Part(cause=f"no such date; {_ADVICE}")
    if day_first.cause or month_first.cause:
        order = "mdy" if day_first.cause else "dmy"
        return _day_in_order(fields, order)._replace(order=order)
    return _Part(cause=f"day and month are ambiguous; {_SET_ORDER}, or {_ADVICE}")


def _day_in_order(fields: list[str], order: str) -> _Part:
    day = _day(*(fields[order.index(letter)] for letter in "ymd"))
    return day._replace(cause=f"no such date in the order {order}; {_ADVICE}") if day.cause else day


def _day(year: str, month: str, day: str) -> _Part:
    if not (year.isdigit() and len(year) in (2, 4) and day.isdigit()):
        return _Part(cause=_UNREADABLE)
    named = [number for number, name in enumerate(_MONTH_NAMES, 1) if name.startswith(month)]
    number = int(month) if month.isdigit() else next(iter(named), 0)
    # Two-digit years as in POSIX: 69 is 1969, and 68 is 2068.
    full = int(year) + (0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000)
    if not (full and 1 <= number <= 12 and 1 <= int(day) <= calendar.monthrange(full, number)[1]):
        return _Part(cause=f"no such date; {_ADVICE}")
    return _Part((datetime.date(full, number, int(day)) - _EPOCH).days)
