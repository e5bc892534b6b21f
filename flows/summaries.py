"""A run's answer in brief, for the terminal and the report."""

from typing import Any, NamedTuple

from specneed.flows.formatting import number
from specneed.pipeline.runs import Run, read_table, record_of, table_entry


class Grid(NamedTuple):
    """A small table to show."""

    title: str
    headers: list[str]
    rows: list[list[Any]]


def rows_of(run: Run, table: str, **where: Any) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = read_table(run, table, where).to_pylist()
    return rows


def table_grid(run: Run, table: str) -> Grid:
    entry = table_entry(run, table)
    rows = rows_of(run, table)
    filled = [name for name in entry["units"] if not rows or any(r[name] is not None for r in rows)]
    return Grid(entry["description"], filled, [[row[name] for name in filled] for row in rows])


def result_grid(run: Run) -> Grid:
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
        return Grid(entry["description"], headers, [[row[h] for h in headers] for row in rows])
    keys = [name for name in headers if name in entry["keys"] and name != across]
    labels = list(dict.fromkeys(row[across] for row in rows))
    values: dict[tuple[Any, ...], dict[Any, Any]] = {}
    for row in rows:
        values.setdefault(tuple(row[key] for key in keys), {})[row[across]] = row[value]
    return Grid(
        f"{entry['description']}, in {entry['units'][value]}",
        [*keys, *map(str, labels)],
        [[*key, *map(by_label.get, labels)] for key, by_label in values.items()],
    )


def shortage_lines(run: Run) -> list[str]:
    """For each scenario: the first year in which the available spectrum falls short."""
    by_scenario: dict[str, list[dict[str, Any]]] = {}
    if "sufficiency" in run.tables:
        for row in rows_of(run, "sufficiency", scope="total"):
            by_scenario.setdefault(row.get("scenario", ""), []).append(row)
    lines = []
    for scenario, rows in by_scenario.items():
        short = [row["year"] for row in rows if row["surplus_mhz"] < 0]
        verdict = f"first falls short in {short[0] or 'the year studied'}" if short else "suffices"
        margins = ", ".join(
            f"{row['year'] or 'total'}: {'surplus' if row['surplus_mhz'] >= 0 else 'shortfall'}"
            f" {number(abs(row['surplus_mhz']))}"
            for row in rows
        )
        available = f"The available {number(rows[0]['available_mhz'])} MHz {verdict} ({margins})."
        lines.append(f"{scenario}: {available}" if scenario else available)
    return lines


def band_lines(run: Run) -> list[str]:
    """M.2091: whether the network fits its bands. M.1390: the users that a band serves."""
    lines = []
    for row in rows_of(run, "network") if run.method == "m2091" and "network" in run.tables else []:
        verdict = "fits" if row["fits_band"] else "does not fit"
        line = (
            f"The network needs {number(row['spectrum_khz'])} kHz in the {row['direction']}"
            f" direction, assuming no reuse between beams. That {verdict} {row['band']}."
        )
        lines.append((row.get("scenario"), line))
    for row in rows_of(run, "served") if "served" in run.tables else []:
        case = (row.get("scenario"), row["region"] != "all" and row["region"], row["year"])
        line = (
            f"{number(row['available_mhz'])} MHz serve {number(row['user_factor'])} times the"
            " study's users; the table `served` counts them."
        )
        lines.append((", ".join(map(str, filter(None, case))), line))
    return [f"{case}: {line}" if case else line for case, line in dict.fromkeys(lines)]


def plausibility_line(run: Run) -> str | None:
    if "plausibility" not in run.tables:
        return None
    import pyarrow.compute as pc

    implied = read_table(run, "plausibility")
    if not implied.num_rows:
        return None
    most = {name: pc.max(implied[name]).as_py() for name in implied.column_names[-6:]}
    least_pct = pc.min(implied["busy_hour_pct"]).as_py()
    least = f"{least_pct:g}-" if least_pct < most["busy_hour_pct"] else ""
    return (
        f"The market implies up to {most['gb_per_user_month']:,.1f} GB per user and month and"
        f" {most['tb_per_km2_month']:,.1f} TB per km² and month, with up to"
        f" {most['offloaded_pct']:.0f} % offloaded and {most['unserved_pct']:.3g} % unserved"
        f" (busy hour {least}{most['busy_hour_pct']:g} % of a day;"
        f" {most['days_per_month']:g} days a month)."
    )
