"""Corrections that move a figure. `verify` names the one that explains an older run's."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Correction:
    """A run records the names of those that it was made with, so a name never changes."""

    name: str
    text: str  # a sentence or two: what was wrong, and what holds now
    # The tables in which the difference first shows, in the order of the steps. `inputs` stands
    # for any input as it was read, and `all` for a study that is now refused. There are none if the
    # run stored the fault in its study, so that it is recomputed alike.
    tables: tuple[str, ...]
    kinds: tuple[str, ...] = ("run", "sensitivity", "uncertainty", "solve")  # of runs that it moves
    # Says whether the fault could touch a scenario of the older run. It takes the View, which
    # also has the run's `record` and today's `headline`.
    applies: Callable[[Any], bool] = lambda _: True


def _read_from(view: Any, suffixes: tuple[str, ...] = ("",), fewest: int = 1) -> bool:
    """Whether one of the run's inputs had that many files of the kind."""
    return any(
        sum(each["name"].lower().endswith(suffixes) for each in entry["originals"]) >= fewest
        for entry in view.record["inputs"].values()
    )


def _overlapping_edits(view: Any) -> list[tuple[list[str], list[str]]]:
    """The parts of the keys of two edits of one column, of which one sets it. Samples count too."""
    request = view.record.get("request", {})
    stored = (key for edit in view.settings["edits"] for key in edit)
    keys = dict.fromkeys([*stored, *request.get("distributions", ()), request.get("key") or ""])
    pairs = combinations((key.split(".") for key in keys), 2)
    return [
        (a, b) for a, b in pairs if (a[1:2], a[-1]) == (b[1:2], b[-1]) and "set" in (a[0], b[0])
    ]


# Of code that every method uses.
SHARED = (
    Correction(
        name="override-in-place",
        text="An override, or a scenario's edit, came after all the study's edits and could erase"
        " an exception. It now takes the place of the edit with its key.",
        tables=(),
        applies=lambda view: (
            bool(view.record["overrides"] or view.record["is_sweep"])
            and any(b[0] == "set" and {*b[1:]} <= {*a[1:]} for a, b in _overlapping_edits(view))
        ),
    ),
    Correction(
        name="samples-in-place",
        text="The edits of a sample or a trial value were sorted, and came after the study's own."
        " They now stand where `run` would put them.",
        tables=("result", "samples", "points"),
        kinds=("uncertainty", "solve"),
        applies=lambda view: bool(_overlapping_edits(view)),
    ),
    Correction(
        name="one-answer",
        text="The analyses took single rows of `result`, and took less for better. They now take"
        " the figure that `run` leads with, and the method's own meaning of traffic.",
        tables=("result", "samples", "points"),
        kinds=("sensitivity", "uncertainty", "solve"),
        applies=lambda view: view.headline.table != "result" or view.headline.better == "higher",
    ),
    Correction(
        name="solve-at-turns",
        text="`solve` could miss a dip between two of the values that it scanned. It now looks"
        " more closely wherever the result turns.",
        tables=("result", "points"),
        kinds=("solve",),
        applies=lambda view: any("not monotonic" in text for text in view.record["warnings"]),
    ),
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
