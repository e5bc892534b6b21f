"""A run's tables for people. A large one is cut, and says so."""

from collections.abc import Sequence
from typing import Any

from specneed.flows.presenting.blocks import Items, Sheet
from specneed.flows.presenting.view import Row, rows_of
from specneed.pipeline.runs.stored import Run, record_of, table_entry, table_parts
from specneed.pipeline.schema.labels import UNSTATED

MOST_ROWS = 40
_MOST_LINES = 30


def _says_something(name: str, rows: Sequence[Row]) -> bool:
    return any(row[name] is not None and row[name] != UNSTATED.get(name) for row in rows)


def sheet_of(run: Run, table: str, rows: Sequence[Row], most_rows: int = MOST_ROWS) -> Sheet:
    """Rows of a table, without the columns that are empty or unstated throughout."""
    entry, shown = table_entry(run, table), rows[:most_rows]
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
        rest if len(rows) > len(shown) else "",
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
    return sheet_of(run, table, rows, most_rows)


def result_grid(run: Run) -> Sheet:
    """The table `result`; where the method says so, with one key's labels as columns."""
    record, entry = record_of(run), table_entry(run, "result")
    rows = rows_of(run, "result")
    for row in rows:
        if row.get("year") == 0:
            row["year"] = "any"
    headers = list(entry["units"])
    scenarios = record.get("scenarios", [])
    # A sweep's own columns say the same as a name that is made of them.
    if "scenario" in headers and all(
        each["swept"] and each["name"].startswith(f"{next(iter(each['swept']))}=")
        for each in scenarios
    ):
        headers.remove("scenario")
    across, value = (record.get("headline", {}).get(key) for key in ("across", "value"))
    if record["kind"] != "run" or not across:
        return Sheet(entry["description"], headers, [[row[h] for h in headers] for row in rows])
    keys = [name for name in headers if name in entry["keys"] and name != across]
    labels = list(dict.fromkeys(row[across] for row in rows))
    values: dict[tuple[Any, ...], dict[Any, Any]] = {}
    for row in rows:
        values.setdefault(tuple(row[key] for key in keys), {})[row[across]] = row[value]
    return Sheet(
        f"{entry['description']}, in {entry['units'][value]}",
        [*keys, *map(str, labels)],
        [[*key, *map(by_label.get, labels)] for key, by_label in values.items()],
    )


def cut(sheet: Sheet, where: str, most_rows: int = MOST_ROWS) -> Sheet:
    """`where` says what has the rest."""
    more = len(sheet.rows) - most_rows
    rest = f"{more:,} more rows are in {where}." if more > 0 else sheet.rest
    return sheet._replace(rows=sheet.rows[:most_rows], rest=rest)


def items(lines: Sequence[str]) -> Items:
    more = len(lines) - _MOST_LINES
    return Items(lines[:_MOST_LINES], f"{more:,} more are not shown." * (more > 0))
