"""A run's headline figures, whatever its method."""

from typing import NamedTuple

from specneed.flows.explanations.trace import Row, place
from specneed.flows.summaries import rows_of
from specneed.pipeline.runs import Run, record_of, table_entry


class Figures(NamedTuple):
    table: str
    column: str
    unit: str
    keys: list[str]  # what tells one scenario's figures apart
    by_scenario: dict[str, list[Row]]  # of the scenarios that have any

    def label(self, row: Row) -> str:
        return place(row, *self.keys)


def figures_of(run: Run, table: str = "result") -> Figures:
    record, entry = record_of(run), table_entry(run, table)
    headline, first = record["headline"], record["scenarios"][0]
    rows = rows_of(run, table, **headline["where"])
    column = headline["value"]
    if "efficiency_bps_per_hz" in entry["units"] and all(row[column] is None for row in rows):
        column = "efficiency_bps_per_hz"  # a simulated network that is alone has no I/N
    by_scenario: dict[str, list[Row]] = {}
    for row in rows:
        if row[column] is not None:
            by_scenario.setdefault(row.get("scenario", first["name"]), []).append(row)
    others = {"scenario", *first["swept"], *headline["where"]}
    keys = [key for key in entry["keys"] if key not in others]
    return Figures(table, column, entry["units"][column], keys, by_scenario)
