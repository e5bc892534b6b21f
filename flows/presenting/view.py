"""One scenario of a stored run, as explanations, summaries and sections read it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from specneed.pipeline.runs.stored import Run, inside, read_table, remembered
from specneed.pipeline.schema.errors import InputError, suggest

Row = dict[str, Any]


def rows_of(run: Run, table: str, **where: Any) -> list[Row]:
    rows: list[Row] = read_table(run, table, where).to_pylist()
    return rows


@dataclass(frozen=True)
class View:
    """One scenario of a stored run, and what the user asked about; None leaves the choice open."""

    run: Run
    scenario: str
    year: int | None = None
    region: str | None = None
    scope: str | None = None
    in_brief: bool = False  # an explanation may then leave out its lines below level 2

    def rows(self, table: str, **labels: Any) -> list[Row]:
        """The rows that have the labels. A label for a column that the table lacks is ignored."""
        return rows_of(self.run, table, scenario=self.scenario, **labels)

    def labels(self, table: str, column: str, **labels: Any) -> list[Any]:
        rows = read_table(self.run, table, {"scenario": self.scenario, **labels})
        return list(dict.fromkeys(rows[column].to_pylist()))

    @cached_property
    def settings(self) -> dict[str, Any]:
        # Late, since these import pandas and `--help` imports this module.
        from specneed.pipeline.files.yaml_files import read_yaml
        from specneed.pipeline.runs.inputs import STUDY_FILE
        from specneed.pipeline.study.layers import merged

        study = remembered(
            self.run, STUDY_FILE, lambda: read_yaml(inside(self.run, STUDY_FILE), STUDY_FILE)
        )
        return merged(study, study.get("scenarios", {}).get(self.scenario, {}))

    def setting(self, key: str) -> Any:
        """By its dotted key; None if there is none."""
        found: Any = self.settings
        for part in key.split("."):
            found = (found or {}).get(part)
        return found

    def require(self, option: str, valid: Iterable[Any]) -> None:
        """Refuse an option that names nothing in the run."""
        asked, known = getattr(self, option), list(map(str, valid))
        if asked is not None and str(asked) not in known:
            raise InputError(f"the run has no {option} {asked!r}; {suggest(str(asked), known)}")


def largest(rows: Iterable[Row], column: str) -> Row:
    """The last of the rows with the largest value."""
    return max(reversed(list(rows)), key=lambda row: row[column] or 0)
