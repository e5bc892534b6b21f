"""The scenarios of a sweep, side by side."""

from collections.abc import Collection, Iterator, Mapping
from statistics import median
from typing import Any

from specneed.flows.audit.explaining import explanation_of
from specneed.flows.presenting.blocks import Block, Chart, Section, Sheet, Text
from specneed.flows.presenting.charts import MOST_BARS, MOST_SERIES, bars, curves, ranges
from specneed.flows.presenting.derivation import parts_chart
from specneed.flows.presenting.headline import Figures
from specneed.flows.presenting.sheets import MOST_ROWS, cut
from specneed.flows.presenting.trace import summed
from specneed.flows.presenting.view import Row, View, rows_of
from specneed.pipeline.runs.stored import Run, record_of, table_entry
from specneed.pipeline.study.scenarios import as_text

_MOST_KEYS = 6
_LONGEST_NAME = 44  # that a chart shows whole


def short_names(run: Run, names: Collection[str]) -> dict[str, str]:
    """For charts. If names are long, the swept values stand for them, in the same order."""
    short = {name: name for name in names}
    if max(map(len, names)) > _LONGEST_NAME:
        for key in record_of(run)["scenarios"][0]["swept"]:
            short = {name: text.replace(f"{key}=", "| ", 1) for name, text in short.items()}
    short = {name: text.removeprefix("| ") for name, text in short.items()}
    return short if len(set(short.values())) == len(short) else {name: name for name in names}


def _against_key(key: str, groups: Mapping[Any, list[float]], unit: str) -> Iterator[Chart]:
    """`groups` has the figures for each value of the key."""
    several = any(len(each) > 1 for each in groups.values())
    caption = f"Against {key}" + ", over all that else varies" * several
    if all(type(value) in (int, float) for value in groups):
        x = sorted(groups)
        picks: Any = {"median": median, "most": max, "least": min} if several else {"": max}
        series = {name: (x, [pick(groups[each]) for each in x]) for name, pick in picks.items()}
        yield Chart(caption, curves(series, key, unit, points=True))
    elif several and len(groups) <= MOST_BARS:
        spans = [(min(each), median(each), max(each)) for each in groups.values()]
        yield Chart(caption, ranges(list(groups), spans, ("least to most", "median"), unit))


def _charts(run: Run, figures: Figures, values: Mapping[str, float]) -> Iterator[Chart]:
    unit, scenarios = figures.unit or figures.column, record_of(run)["scenarios"]
    short = short_names(run, values)
    if len(values) <= MOST_BARS:
        labels = list(short.values())
        svg = (
            ranges(labels, [(each,) * 3 for each in values.values()], ("", ""), unit)
            if unit == "dB"  # a bar would start at a zero that means nothing
            else bars(labels, {"": list(values.values())}, unit)
        )
        yield Chart("The largest figure of each scenario", svg)
    else:
        ranked = {"": (range(1, len(values) + 1), sorted(values.values(), reverse=True))}
        svg = curves(ranked, "Rank of the scenario", unit, points=True)
        yield Chart(f"The largest figure of each of the {len(values):,} scenarios", svg)
    for key in list(scenarios[0]["swept"])[:_MOST_KEYS]:
        groups: dict[Any, list[float]] = {}
        for each in scenarios:
            if each["name"] in values:
                value = each["swept"][key]
                label = value if type(value) in (int, float) else as_text(value)
                groups.setdefault(label, []).append(values[each["name"]])
        yield from _against_key(key, groups, unit)
    if len(values) > MOST_SERIES:
        return
    by_year = {
        short[name]: ([row["year"] for row in rows], [row[figures.column] for row in rows])
        for name, rows in figures.by_scenario.items()
        if figures.keys == ["year"] and len(rows) > 1
    }
    if by_year:
        yield Chart("By year", curves(by_year, "Year", unit, points=True, ylim=(0, None)))
    explained = {name: explanation_of(View(run, name)) for name in values}
    parts = {short[name]: summed(each.parts) for name, each in explained.items()}
    yield from parts_chart("What the figures are made of", parts, unit)


def _sheet(run: Run, figures: Figures, largest: Mapping[str, Row]) -> Sheet:
    units = {**table_entry(run, figures.headline.table)["units"], "surplus_mhz": "MHz"}
    rows = [{**row, "scenario": name, "of": figures.label(row)} for name, row in largest.items()]
    if "sufficiency" in run.tables:
        margins = rows_of(run, "sufficiency", scope="total")
        surplus = {(each["scenario"], each["year"]): each["surplus_mhz"] for each in margins}
        rows = [row | {"surplus_mhz": surplus.get((row["scenario"], row["year"]))} for row in rows]
    names = ("scenario", "of", figures.column, *figures.headline.beside, "surplus_mhz")
    headers = [name for name in names if any(row.get(name) not in (None, "") for row in rows)]
    rest, half = "", MOST_ROWS // 2
    if len(rows) > MOST_ROWS:
        rest = f"These are the {half} largest and the {half} smallest of {len(rows):,}."
        rest += f" `specneed show RUN {figures.headline.table} --csv` prints all."
        rows.sort(key=lambda row: -row[figures.column])
        rows = rows[:half] + rows[-half:]
    cells = [[row[name] for name in headers] for row in rows]
    return Sheet("The largest figure of each scenario", headers, cells, units, rest)


def comparison(run: Run, figures: Figures, largest: Mapping[str, Row]) -> Section:
    values = {name: row[figures.column] for name, row in largest.items()}
    blocks: list[Block] = [*_charts(run, figures, values), _sheet(run, figures, largest)]
    if len(values) <= MOST_BARS and list(short_names(run, values).values()) != list(values):
        keys = " | ".join(record_of(run)["scenarios"][0]["swept"])
        blocks.insert(0, Text(f"The charts name a scenario by its values of {keys}."))
    return Section("Scenarios compared", blocks)


def failures(run: Run) -> Section:
    failed = [[s["name"], s["failure"]] for s in record_of(run)["scenarios"] if s["failure"]]
    sheet = cut(Sheet("They are in no figure", ["scenario", "why"], failed), "the run's run.json")
    return Section("Scenarios that failed", [sheet] if failed else [])
