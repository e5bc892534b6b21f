"""A run's tables, whole, for the terminal."""

from typing import Any

from specneed.flows.presenting.blocks import Sheet
from specneed.flows.presenting.view import rows_of
from specneed.pipeline.runs.stored import Run, record_of, table_entry


def table_grid(run: Run, table: str) -> Sheet:
    entry = table_entry(run, table)
    rows = rows_of(run, table)
    filled = [name for name in entry["units"] if not rows or any(r[name] is not None for r in rows)]
    return Sheet(entry["description"], filled, [[row[name] for name in filled] for row in rows])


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
