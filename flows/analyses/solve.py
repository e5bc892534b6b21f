"""The inverse question: for which values of one input does the result fit the spectrum given?

The result moves in steps and need not be monotonic, so no root finder is trusted with it. A
range is scanned, and every crossing is narrowed to a bracket.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from specneed.flows.analyses.probe import Analysis, Probe
from specneed.flows.presenting.formatting import number
from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.tables import Column, Table, label
from specneed.stages.common.rounding import at_most

_DEFAULT_SPAN = 64  # times down and up
_SCAN_POINTS = 25
_REFINING_POINTS = 9
_TOLERANCE = 1e-4  # of a bracket, relative
_MOST_ROUNDS = 8
_MOST_CROSSINGS = 8


def _grid(low: float, high: float, count: int, whole: bool) -> list[float]:
    spread = np.geomspace if low > 0 else np.linspace
    if whole:
        points = np.arange(low, high + 1) if high - low < 2 * count else spread(low, high, count)
        return sorted({round(point) for point in points})
    # Short numbers, so that what is printed can be typed in again to give the same result.
    return sorted({low, high, *(float(f"{point:.6g}") for point in spread(low, high, count)[1:-1])})


def _range(probe: Probe, key: str, between: Sequence[float] | None) -> tuple[float, float]:
    if between is None:
        centre = (
            1
            if key.startswith("scale.")
            else None
            if key.startswith("set.")
            else probe.setting(key)
        )
        if type(centre) not in (int, float) or not centre or centre < 0:
            raise InputError(f"say where to look for {key} with --between LOW HIGH")
        low = centre / _DEFAULT_SPAN
        return max(int(low), 1) if probe.is_whole(key) else low, centre * _DEFAULT_SPAN
    low, high = between
    if not -np.inf < low < high < np.inf or (probe.is_whole(key) and (low % 1 or high % 1)):
        raise InputError(f"--between takes two rising numbers that {key} can have")
    return low, high


def _default_key(probe: Probe) -> str:
    for key in probe.study.method.headline.traffic or probe.study.method.traffic_keys:
        if not key.startswith("scale.") or key.split(".")[1] in probe.scenario.inputs:
            return key
    raise InputError("say which input to solve for with --for KEY")


class _Search:
    def __init__(self, probe: Probe, key: str, available: float, year: int | None) -> None:
        self._probe, self._key, self._available, self._year = probe, key, available, year
        self.needed: dict[float, float] = {}  # by the input's value
        self.refused: dict[float, str] = {}
        self.warnings: dict[float, tuple[str, ...]] = {}

    def visit(self, points: Sequence[float]) -> bool:
        """Whether any of the points was new."""
        new = [point for point in points if point not in self.needed and point not in self.refused]
        outcomes = self._probe.evaluate([{self._key: point} for point in new])
        for point, outcome in zip(new, outcomes, strict=True):
            if outcome.figures:
                labels = self._probe.in_year(outcome, self._year)
                self.warnings[point] = outcome.new_warnings
                self.needed[point] = max(outcome.figures[each][0] for each in labels)
            else:
                self.refused[point] = outcome.failure or "it has no result"
        return bool(new)

    def fits(self, point: float) -> bool:
        return bool(at_most(self.needed[point], self._available))

    def crossings(self) -> list[tuple[float, float]]:
        return [(a, b) for a, b in pairwise(sorted(self.needed)) if self.fits(a) != self.fits(b)]

    def open_brackets(self) -> list[tuple[float, float]]:
        """Crossings; or without any, the edges of what is valid, since one may hide there."""
        neighbours = pairwise(sorted([*self.needed, *self.refused]))
        edges = [(a, b) for a, b in neighbours if (a in self.needed) != (b in self.needed)]
        brackets = (self.crossings() or edges)[:_MOST_CROSSINGS]
        return [(a, b) for a, b in brackets if b - a > _TOLERANCE * max(abs(a), abs(b))]

    def is_monotonic(self) -> bool:
        values = np.array([self.needed[point] for point in sorted(self.needed)])
        return bool(
            at_most(values[:-1], values[1:]).all() or at_most(values[1:], values[:-1]).all()
        )


def _tables(probe: Probe) -> tuple[Table, Table]:
    result = Table(
        "result",
        "Neighbouring values of the input, at which the result fits and does not",
        (
            label("input", "The key that was solved for"),
            Column("outcome", "text", choices=("solved", "always fits", "never fits")),
            Column("fits_at", doc="A value at which the result fits", nullable=True),
            probe.column("fitting", "The result there", nullable=True),
            Column("exceeds_at", doc="A value at which it does not", nullable=True),
            probe.column("exceeding", "The result there", nullable=True),
        ),
    )
    columns = (
        Column("value", key=True),
        probe.column("result", "Its result"),
        Column("fits", "flag"),
    )
    return result, Table("points", "Every value that was tried and is valid", columns)


def _conclude(probe: Probe, search: _Search, key: str, limit: str) -> Analysis:
    needed, unit = search.needed, probe.unit
    rows: list[list[object]] = []
    findings, warnings = [], []
    for bracket in search.crossings():
        fits, exceeds = sorted(bracket, key=search.fits, reverse=True)
        rows.append([key, "solved", fits, needed[fits], exceeds, needed[exceeds]])
        warnings += [f"at {key}={number(fits)}: {text}" for text in search.warnings[fits]]
        findings.append(
            f"{limit} suffices {'up' if fits < exceeds else 'down'} to {key}={number(fits)}, which"
            f" needs {number(needed[fits])} {unit};"
            f" {number(exceeds)} needs {number(needed[exceeds])}."
        )
    searched = f"{key} from {number(min(needed))} to {number(max(needed))}"
    if not rows and search.fits(worst := max(needed, key=needed.__getitem__)):
        rows.append([key, "always fits", worst, needed[worst], np.nan, np.nan])
        warnings.append(f"no solution: {limit} suffices for {searched}; widen --between")
        for end in (min(needed), max(needed)):
            warnings += [f"at {key}={number(end)}: {text}" for text in search.warnings[end]]
    elif not rows:
        best = min(needed, key=needed.__getitem__)
        rows.append([key, "never fits", np.nan, np.nan, best, needed[best]])
        warnings.append(
            f"no solution: {limit} is too little for {searched}; the least need is"
            f" {number(needed[best])} {unit}"
        )
    if not search.is_monotonic():
        warnings.append(
            f"the result is not monotonic in {key}, so values beyond a bracket may fit or fail"
            " again; see the table points"
        )
    if search.refused:
        point, reason = next(iter(search.refused.items()))
        findings.append(f"Only {searched} is valid. At {number(point)}: {reason}")
    result, points = _tables(probe)
    tried = [[point, needed[point], search.fits(point)] for point in sorted(needed)]
    frames = [
        (t, pd.DataFrame(r, columns=list(t.by_name))) for t, r in ((result, rows), (points, tried))
    ]
    return Analysis(frames, findings, warnings)


def prepare(
    probe: Probe,
    available: float | None,
    key: str | None,
    between: Sequence[float] | None,
    year: int | None,
) -> Callable[[], Analysis]:
    limit = probe.limit if available is None else available
    if limit is None or not np.isfinite(limit):
        raise InputError(f"say how many {probe.unit} are available with --available")
    solved_for = key or _default_key(probe)
    whole = probe.is_whole(solved_for)
    low, high = _range(probe, solved_for, between)

    def analyse() -> Analysis:
        labels = probe.in_year(probe.baseline(), year)
        search = _Search(probe, solved_for, limit, year)
        search.visit(_grid(low, high, _SCAN_POINTS, whole))
        if not search.needed:
            raise InputError(
                f"no value of {solved_for} is valid: {next(iter(search.refused.values()))}"
            )
        for _ in range(_MOST_ROUNDS):
            grids = [_grid(a, b, _REFINING_POINTS, whole) for a, b in search.open_brackets()]
            if not search.visit([point for grid in grids for point in grid]):
                break
        analysis = _conclude(probe, search, solved_for, f"{number(limit)} {probe.unit}")
        others = f", and the {len(labels) - 1} other figures like it" * (len(labels) > 1)
        analysis.findings.append(f"What must fit: {probe.describe(labels[-1])}{others}.")
        return analysis

    return analyse
