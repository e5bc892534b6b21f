"""Finds where along one input a result passes its limit.

The result moves in steps and need not be monotonic, so no root finder is trusted with it. A
range is scanned, and every crossing is narrowed to a bracket.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from specneed.flows.analyses.figures import Figure, Labels

_SCAN_POINTS = 25
_REFINING_POINTS = 9
_TOLERANCE = 1e-4  # of a bracket, relative
_MOST_ROUNDS = 8
_MOST_CROSSINGS = 8
_MOST_TURNS = 4
_REACH = 2  # a dip between two values is taken to be no deeper than this many times its sides
Bracket = tuple[float, float]


class Point(NamedTuple):
    """The figure that decides at one value of the input: one that does not fit, or the closest."""

    labels: Labels
    figure: Figure
    warnings: tuple[str, ...] = ()


def _grid(low: float, high: float, count: int, whole: bool) -> list[float]:
    spread = np.geomspace if low > 0 else np.linspace
    if whole:
        points = np.arange(low, high + 1) if high - low < 2 * count else spread(low, high, count)
        return sorted({round(point) for point in points})
    # Short numbers, so that what is printed can be typed in again to give the same result.
    return sorted({low, high, *(float(f"{point:.6g}") for point in spread(low, high, count)[1:-1])})


class Search:
    """Making one searches. `evaluate` gives each value's point, or why it is not valid."""

    def __init__(
        self,
        evaluate: Callable[[Sequence[float]], Sequence[Point | str]],
        between: Bracket,
        whole: bool,
    ) -> None:
        self.points: dict[float, Point] = {}  # by the input's value, rising
        self.refused: dict[float, str] = {}
        self._evaluate, self._whole = evaluate, whole
        self._visit(_grid(*between, _SCAN_POINTS, whole))
        self._narrow(self._open, _REFINING_POINTS)
        # A point of a random figure is costly, and noise blurs where its verdict changes.
        self._narrow(lambda: self.crossings(lambda f: f.verdict)[:_MOST_CROSSINGS], 3)

    def _visit(self, values: Sequence[float]) -> None:
        for value, found in zip(values, self._evaluate(values), strict=True):
            if isinstance(found, str):
                self.refused[value] = found
            else:
                self.points[value] = found
        self.points = dict(sorted(self.points.items()))

    def _narrow(self, brackets: Callable[[], list[Bracket]], count: int) -> None:
        for _ in range(_MOST_ROUNDS):
            wide = [(a, b) for a, b in brackets() if b - a > _TOLERANCE * max(abs(a), abs(b))]
            grid = {value for each in wide for value in _grid(*each, count, self._whole)}
            if not (new := grid - self.points.keys() - self.refused.keys()):
                return
            self._visit(sorted(new))

    def fits(self, value: float) -> bool:
        return bool(self.points[value].figure.fits)

    def excess(self, value: float) -> float:
        return self.points[value].figure.excess

    def crossings(self, side: Callable[[Figure], object] = lambda f: f.fits) -> list[Bracket]:
        sides = {value: side(point.figure) for value, point in self.points.items()}
        return [(a, b) for a, b in pairwise(sides) if sides[a] != sides[b]]

    def _turns(self) -> Iterator[tuple[float, Bracket]]:
        """Where the result comes towards the limit and turns away, and how near it comes."""
        levels = groupby(self.points, lambda value: float(f"{self.excess(value):.9g}"))
        runs = [(level, list(values)) for level, values in levels]
        if len(runs) > 1:  # a turn may also hide just inside an end
            runs = [(runs[1][0], runs[0][1][:1]), *runs, (runs[-2][0], runs[-1][1][-1:])]
        for (left, a), (level, own), (right, b) in zip(runs, runs[1:], runs[2:], strict=False):
            turns = level > max(left, right) if self.fits(own[0]) else level < min(left, right)
            in_reach = abs(level) <= _REACH * max(abs(left - level), abs(right - level))
            if turns and in_reach and self.fits(a[-1]) == self.fits(own[0]) == self.fits(b[0]):
                yield abs(level), (a[-1], b[0])

    def _open(self) -> list[Bracket]:
        """Crossings, and where one may hide: at a turn, or else at an edge of what is valid."""
        neighbours = pairwise(sorted([*self.points, *self.refused]))
        edges = [(a, b) for a, b in neighbours if (a in self.points) != (b in self.points)]
        is_random = any(point.figure.verdict is not None for point in self.points.values())
        turns = [] if is_random else sorted(self._turns())[:_MOST_TURNS]  # noise turns everywhere
        return (self.crossings() or edges)[:_MOST_CROSSINGS] + [bracket for _, bracket in turns]

    def is_monotonic(self) -> bool:
        excess = [float(f"{self.excess(value):.9g}") for value in self.points]
        return sorted(excess) in (excess, excess[::-1])
