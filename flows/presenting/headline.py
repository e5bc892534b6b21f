"""A run's headline figures, whatever its method."""

from typing import NamedTuple

from specneed.flows.presenting.view import Row, rows_of
from specneed.pipeline.runs.stored import Run, record_of, table_entry
from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.labels import place


class Figures(NamedTuple):
    headline: Headline
    column: str
    unit: str
    keys: list[str]  # what tells one scenario's figures apart
    by_scenario: dict[str, list[Row]]  # of the scenarios that have any

    def answer(self, scenario: str) -> Row | None:
        """The row of the figure that a scenario leads with; the last of equals."""
        pick = max if self.headline.answer == "worst" else min
        rows = reversed(self.by_scenario.get(scenario, []))
        return pick(rows, key=lambda row: self.headline.sign * row[self.column], default=None)

    def label(self, row: Row) -> str:
        return place(row, *self.keys)


def figures_of(run: Run, headline: Headline) -> Figures:
    table, column = headline.table, headline.value
    entry, first = table_entry(run, table), record_of(run)["scenarios"][0]
    rows = rows_of(run, table, **headline.where)
    by_scenario: dict[str, list[Row]] = {}
    for row in rows:
        if headline.holds(row):
            by_scenario.setdefault(row.get("scenario", first["name"]), []).append(row)
    others = {"scenario", *first["swept"], *headline.where}
    keys = [key for key in entry["keys"] if key not in others]
    return Figures(headline, column, entry["units"][column], keys, by_scenario)
