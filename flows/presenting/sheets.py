"""A run's tables for people. A large one is cut, and says so."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from specneed.flows.presenting.blocks import Items, Sheet
from specneed.flows.presenting.view import Row
from specneed.pipeline.runs.stored import Run, record_of, table_entry, table_parts
from specneed.pipeline.schema.labels import UNSTATED
from specneed.pipeline.schema.titles import capitalised

if TYPE_CHECKING:
    from specneed.flows.presenting.wording import Wording

MOST_ROWS = 40
_MOST_ROWS_ACROSS = 2_000
_MOST_LINES = 30


def _says_something(name: str, rows: Sequence[Row]) -> bool:
    """Not if it is empty, or names the whole in every row."""
    return {row[name] for row in rows} - {None} not in (
        set(),
        {UNSTATED.get(name, "all")},
        {"total"},
    )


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
        table=table.removeprefix("inputs/"),
        titles=entry.get("titles", {}),
        digits=0 if "originals" in entry else 3,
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


def result_sheet(wording: "Wording", scenario: str = "") -> Sheet:
    """The table `result`; where the method says so, with one key's labels as columns."""
    run, own = wording.run, {"scenario": scenario} if scenario else {}
    across, value = (record_of(run)["headline"][key] for key in ("across", "value"))
    sheet = table_sheet(run, "result", _MOST_ROWS_ACROSS, **own)
    if sheet.rest or not across:
        sheet = table_sheet(run, "result", MOST_ROWS, **own)
    rows = [dict(zip(sheet.headers, row, strict=True)) for row in sheet.rows]
    for row in rows:  # a sweep's own columns say the rest of a scenario's name
        row["scenario"] = wording.own_name(row.get("scenario", ""))
    said = wording.swept.get(scenario, ())
    headers = [
        name for name in sheet.headers if name not in said and any(r[name] != "" for r in rows)
    ]
    if sheet.rest or not {across, value} <= set(headers):
        return sheet._replace(headers=headers, rows=[[row[h] for h in headers] for row in rows])
    keys = [name for name in headers if name in sheet.keys and name != across]
    labels = {row[across]: capitalised(wording.label(across, row[across])) for row in rows}
    values: dict[tuple[Any, ...], dict[Any, Any]] = {}
    for row in rows:
        values.setdefault(tuple(row[key] for key in keys), {})[row[across]] = row[value]
    return Sheet(
        sheet.caption,
        [*keys, *labels],
        [[*key, *map(by_label.get, labels)] for key, by_label in values.items()],
        dict.fromkeys(labels, sheet.units[value]),
        keys=keys,
        titles=labels,
    )


def without(sheet: Sheet, *headers: str) -> Sheet:
    kept = [index for index, name in enumerate(sheet.headers) if name not in headers]
    rows = [[row[index] for index in kept] for row in sheet.rows]
    return sheet._replace(headers=[sheet.headers[index] for index in kept], rows=rows)


def cut(sheet: Sheet, where: str, most_rows: int = MOST_ROWS) -> Sheet:
    """`where` says what has the rest."""
    more = len(sheet.rows) - most_rows
    rest = f"{more:,} more rows are in {where}." if more > 0 else sheet.rest
    return sheet._replace(rows=sheet.rows[:most_rows], rest=rest)


def items(lines: Sequence[str]) -> Items:
    more = len(lines) - _MOST_LINES
    return Items(lines[:_MOST_LINES], f"{more:,} more are not shown." * (more > 0))
