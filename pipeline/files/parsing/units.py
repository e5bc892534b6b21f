"""The other units in which a header may state its column."""

from collections.abc import Iterator
from fractions import Fraction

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
)


def other_units(column: Column) -> Iterator[tuple[str, Fraction]]:
    """Names for the column in other units, and the factors that bring them to its own."""
    if column.kind != "number" or not column.unit or "dB" in column.unit:
        return
    words = column.name.split("_")
    for index, word in enumerate(words):
        before, after = words[:index], words[index + 1 :]
        # `min` in min_deployment_mhz and `hour` in busy_hour_pct are not units.
        if after and after[0] != "per" and word not in _RATES:
            continue
        divides = bool(before) and (before[-1] == "per" or before[-1] in _RATES)
        for kind in (kind for kind in _KINDS if word in kind):
            for unit, size in kind.items():
                factor = Fraction(kind[word], size) if divides else Fraction(size, kind[word])
                yield "_".join([*before, unit, *after]), factor
