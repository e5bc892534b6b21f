"""What a method's explanation reads, and what it gives."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from specneed.flows.summaries import rows_of
from specneed.pipeline.errors import InputError, suggest
from specneed.pipeline.layers import merged
from specneed.pipeline.run_inputs import STUDY_FILE
from specneed.pipeline.runs import Run, inside, read_table
from specneed.pipeline.yaml_files import read_yaml

Row = dict[str, Any]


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


@dataclass(frozen=True)
class View:
    """One scenario of a stored run, and what the user asked about; None leaves the choice open."""

    run: Run
    scenario: str
    year: int | None = None
    region: str | None = None
    scope: str | None = None

    def rows(self, table: str, **labels: Any) -> list[Row]:
        """The rows that have the labels. A label for a column that the table lacks is ignored."""
        return rows_of(self.run, table, scenario=self.scenario, **labels)

    def labels(self, table: str, column: str, **labels: Any) -> list[Any]:
        rows = read_table(self.run, table, {"scenario": self.scenario, **labels})
        return list(dict.fromkeys(rows[column].to_pylist()))

    @cached_property
    def settings(self) -> dict[str, Any]:
        study = read_yaml(inside(self.run, STUDY_FILE), STUDY_FILE)
        return merged(study, study.get("scenarios", {}).get(self.scenario, {}))

    def require(self, option: str, valid: Iterable[Any]) -> None:
        """Refuse an option that names nothing in the run."""
        asked, known = getattr(self, option), list(map(str, valid))
        if asked is not None and str(asked) not in known:
            raise InputError(f"the run has no {option} {asked!r}; {suggest(str(asked), known)}")


def largest(rows: Iterable[Row], column: str) -> Row:
    """The last of the rows with the largest value."""
    return max(reversed(list(rows)), key=lambda row: row[column] or 0)


def place(row: Row, *keys: str) -> str:
    """`region north, year 2030`, without labels that the study left unstated."""
    unstated = {("region", "all"), ("interval", "all"), ("year", 0)}
    stated = (key for key in keys if key in row and (key, row[key]) not in unstated)
    return ", ".join(f"{key} {row[key]}" for key in stated)
