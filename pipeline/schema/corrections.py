"""Corrections that move a figure. `verify` names the one that explains an older run's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Correction:
    """A run records the names of those that it was made with, so a name never changes."""

    name: str
    text: str  # a sentence or two: what was wrong, and what holds now
    # The tables in which the difference first shows, in the order of the steps. `inputs` stands
    # for any input as it was read.
    tables: tuple[str, ...]
    kinds: tuple[str, ...] = ("run", "sensitivity", "uncertainty", "solve")  # of runs that it moves
    # Takes the View of a scenario of the older run, and says whether the fault could touch it.
    applies: Callable[[Any], bool] = lambda _: True


def _read_from(view: Any, suffixes: tuple[str, ...] = ("",), fewest: int = 1) -> bool:
    """Whether one of the run's inputs had that many files of the kind."""
    return any(
        sum(each["name"].lower().endswith(suffixes) for each in entry["originals"]) >= fewest
        for entry in view.record["inputs"].values()
    )


# Of code that every method uses.
SHARED = (
    Correction(
        name="parquet-columns-by-name",
        text="In a Parquet file with a pandas index, later columns were read one place off, a"
        " named range index was lost, and a part with two columns of one name was dropped."
        " Columns now go by name.",
        tables=("inputs",),
        applies=lambda view: _read_from(view, (".parquet",)),
    ),
    Correction(
        name="parts-with-the-same-columns",
        text="A part of a table that lacked a column took that column's default. Such parts are"
        " now refused.",
        tables=("inputs",),
        applies=lambda view: _read_from(view, fewest=2),
    ),
    Correction(
        name="uncalculated-formulas",
        text="Array formulas, and those of a workbook in manual mode, were read as 0 if they had"
        " never been calculated. They are now refused.",
        tables=("inputs",),
        applies=lambda view: _read_from(view, (".xlsx", ".xlsm")),
    ),
)
