"""A run's tables on the page. A large one is cut, and says so."""

from collections.abc import Sequence
from typing import Any

from specneed.flows.presenting.blocks import Items, Sheet
from specneed.flows.presenting.view import Row
from specneed.pipeline.runs.stored import Run, table_entry, table_parts
from specneed.pipeline.schema.labels import UNSTATED

MOST_ROWS = 40
_MOST_LINES = 30


def _says_something(name: str, rows: Sequence[Row]) -> bool:
    return any(row[name] is not None and row[name] != UNSTATED.get(name) for row in rows)


def sheet_of(run: Run, table: str, rows: Sequence[Row], more: bool = False) -> Sheet:
    """Rows of a table, without the columns that are empty or unstated throughout."""
    entry, shown = table_entry(run, table), rows[:MOST_ROWS]
    headers = [name for name in next(iter(shown), {}) if _says_something(name, shown)]
    rest = (
        f"Only {len(shown)} rows are shown. `specneed show RUN {table} --csv` prints all"
        f" {entry['rows']:,}."
    )
    return Sheet(
        entry["description"],
        headers,
        [[row[name] for name in headers] for row in shown],
        entry["units"],
        rest if more or len(rows) > len(shown) else "",
        keys=entry["keys"],
    )


def table_sheet(run: Run, table: str, most_rows: int = MOST_ROWS, **labels: Any) -> Sheet:
    """The first rows that have the labels; no more of the table is read."""
    rows: list[Row] = []
    for part in table_parts(run, table, labels):
        own = part.drop_columns([name for name in labels if name in part.column_names])
        rows += own.slice(0, most_rows + 1 - len(rows)).to_pylist()
        if len(rows) > most_rows:
            break
    return sheet_of(run, table, rows[:most_rows], more=len(rows) > most_rows)


def items(lines: Sequence[str]) -> Items:
    more = len(lines) - _MOST_LINES
    return Items(lines[:_MOST_LINES], f"{more:,} more are not shown." * (more > 0))
