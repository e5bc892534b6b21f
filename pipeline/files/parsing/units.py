"""The other units in which a header may state its column."""

import math
import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction
from itertools import product

from specneed.pipeline.schema.tables import Column

_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12, "p": 10**15, "e": 10**18}


def _prefixed(size: int, *spellings: str) -> dict[str, int]:
    return {prefix + unit: size * n for prefix, n in _PREFIXES.items() for unit in spellings}


_RATES = _prefixed(1, "bps", "bit_per_s", "bit_s")
# Each kind's units, in multiples of its smallest. `kb` and `mb` are left out: bits or bytes?
_KINDS = (
    _RATES,
    _prefixed(1, "hz"),
    _prefixed(1, "bit", "bits")
    | _prefixed(8, "byte", "bytes")
    | {f"{prefix}b": 8 * _PREFIXES[prefix] for prefix in "gtpe"},
    {"ms": 1}
    | dict.fromkeys(("s", "sec", "second", "seconds"), 1000)
    | dict.fromkeys(("min", "minute", "minutes"), 60_000)
    | dict.fromkeys(("h", "hr", "hour", "hours"), 3_600_000),
    {"m": 1, "km": 1000},
    {"m2": 1, "ha": 10**4, "km2": 10**6, "sq_km": 10**6},
    {"pct": 1, "percent": 1, "fraction": 100},
    {"day": 12, "month": 365, "quarter": 3 * 365, "year": 12 * 365},
)
_MULTIPLES = {
    **dict.fromkeys(("thousand", "thousands", "000", "000s", "1000", "1000s", "ths"), 10**3),
    **dict.fromkeys(("million", "millions", "mln", "mio"), 10**6),
    **dict.fromkeys(("billion", "billions", "bn"), 10**9),
}
_COUNTED = ("people", "sites", "users", "subscribers", "subscriptions", "aircraft")
UNIT_WORDS = {*_MULTIPLES, "kb", "mb", "per", "db", "dbm", "dbw", "dbi"}.union(*_KINDS)


def words_of(name: str) -> list[str]:
    plain = unicodedata.normalize("NFKC", name).casefold().replace("%", " pct ")
    return re.findall(r"[^\W_]+", re.sub(r"bit/s\b", "bps", plain).replace("/", " per "))


def _alternatives(words: list[str], index: int) -> dict[str, Fraction]:
    """What may stand in place of one word of a name."""
    word, before, after = words[index], words[:index], words[index + 1 :]
    kind = next((kind for kind in _KINDS if word in kind), None)
    is_period = kind is _KINDS[-1]
    divides = "per" in before if is_period else bool({"per", *_RATES} & {*before[-1:]})
    # `min` in min_deployment_mhz and `hour` in busy_hour_pct are not units.
    if not kind or (after and after[0] != "per" and word not in _RATES) or is_period > divides:
        return {word: Fraction(1)}
    return {
        unit: Fraction(size, kind[word]) ** (-1 if divides else 1) for unit, size in kind.items()
    }


def other_units(column: Column) -> Iterator[tuple[str, Fraction]]:
    """Names for the column in other units, and the factors that bring them to its own."""
    if column.kind not in ("number", "integer") or "dB" in column.unit:
        return
    words = column.name.split("_")
    if column.kind == "number" and column.unit:
        for chosen in product(*(_alternatives(words, at).items() for at in range(len(words)))):
            units, factors = zip(*chosen, strict=True)
            yield "_".join(units), Fraction(math.prod(factors))
    if column.unit in _COUNTED or words[-1] in (*_COUNTED, "population", "count", "km2"):
        for word, size in _MULTIPLES.items():
            if "per" not in words:  # else the multiple could be of either side
                yield f"{column.name}_{word}", Fraction(size)
                yield f"{column.name}_in_{word}", Fraction(size)


def seconds_in(column: Column) -> Fraction | None:
    """The length of the column's unit, if that is one of time."""
    milliseconds = next(kind for kind in _KINDS if "ms" in kind)
    return Fraction(milliseconds[column.unit], 1000) if column.unit in milliseconds else None


def unit_apart(header: str, key: str) -> str:
    """A unit in a file's header that is not the one in a recipe's key."""
    theirs, ours = words_of(header), words_of(key)
    for kind in (*_KINDS, _MULTIPLES):
        stated = {kind[word] for word in ours if word in kind}
        found = {kind[word]: word for word in theirs if word in kind}
        if found and not stated & found.keys() and (stated or kind is _MULTIPLES):
            return next(iter(found.values()))
    return ""
