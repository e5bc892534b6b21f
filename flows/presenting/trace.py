"""What a method's explanation gives: a trace of figures, and the parts of the first."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple


class Line(NamedTuple):
    """One figure of a trace. It follows from the lines below it that are one level deeper."""

    level: int
    equation: str
    quantity: str
    value: float
    unit: str
    detail: str = ""


class Part(NamedTuple):
    """The parts of an explanation add up to its figure."""

    term: str  # which summand of the figure it belongs to
    part: str
    value: float


@dataclass
class Explanation:
    """The first line is the figure that is explained."""

    lines: list[Line] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)

    def add(
        self, level: int, equation: str, quantity: str, value: float, unit: str, detail: str = ""
    ) -> None:
        self.lines.append(Line(level, equation, quantity, value, unit, detail))


def summed(parts: Iterable[Part]) -> dict[str, float]:
    """By part, over all terms."""
    sums: dict[str, float] = {}
    for _, part, value in parts:
        sums[part] = sums.get(part, 0.0) + value
    return sums
