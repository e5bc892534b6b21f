"""The sections of the runs that examine a study or another run."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from specneed.flows.audit.explaining import pick_scenario
from specneed.flows.methods.registry import headline_of
from specneed.flows.presenting.blocks import Block, Chart, Section, Text, Tile
from specneed.flows.presenting.charts import MOST_BARS, MOST_SERIES, Mark, bars, curves, ranges
from specneed.flows.presenting.derivation import derivation
from specneed.flows.presenting.formatting import earned, number
from specneed.flows.presenting.sheets import items, sheet_of
from specneed.flows.presenting.tornado import PANELS, tornado
from specneed.flows.presenting.trace import Explanation, Line, Part
from specneed.flows.presenting.view import Row, View, rows_of
from specneed.flows.presenting.wording import Wording
from specneed.flows.reporting.answers import analysis_sheet, figure_tile, summary_of
from specneed.pipeline.runs.stored import Run, read_table, record_of, table_entry
from specneed.pipeline.schema.titles import with_unit

_PLOTTED_PERCENTILES = np.linspace(0, 100, 201)
_SPAN_FOR_A_LOG_AXIS = 30


def _column(run: Run, table: str, stem: str) -> tuple[str, str]:
    """The name and unit of a column whose name ends in the headline's unit, if that has one."""
    units = table_entry(run, table)["units"]
    name = next(name for name in units if name in (stem, f"{stem}_{units[name].lower()}"))
    return name, units[name]


def _answer(run: Run, *tiles: Tile) -> Section:
    summary = summary_of(run)
    return Section("The answer", [Text(summary.sentence, "lead"), *tiles, items(summary.remarks)])


def _axis(wording: Wording, unit: str) -> str:
    headline = headline_of(wording.run)
    return with_unit(wording.column(headline.value, headline.table), unit)


def _limit(run: Run) -> Mark | None:
    """The one that was asked for, else the study's own if that is a setting and was not varied."""
    request, key = record_of(run)["request"], headline_of(run).limit
    limit = request["available"]
    if limit is None and key not in (*request.get("distributions", ()), request.get("key")):
        limit = View(run, pick_scenario(run, None)).setting(key)
    return None if limit is None else Mark("Limit", limit)


def _sensitivity(wording: Wording) -> Iterator[Section]:
    run = wording.run
    ranking, (swing, unit) = run.result, _column(run, "result", "swing")
    ranking["input"] = list(map(wording.key, ranking["input"]))
    moving = ranking[(ranking.iloc[:, 3:].fillna(0) != 0).any(axis=1)]
    blocks: list[Block] = []
    if moving.empty:
        yield _answer(run, Tile("None", "", "of the inputs that were varied moves the result"))
    else:
        first = moving.iloc[0]
        label = f"the largest swing, by {first['input']} {first['step']}"
        yield _answer(run, Tile(earned(first[swing], unit), unit, label))
        which = f", for the first {MOST_BARS} of {len(moving)} inputs" * (len(moving) > MOST_BARS)
        blocks += [
            Chart(f"Change of the figure{which}", tornado(ranking, unit, {name: column}))
            for name, column in PANELS.items()
            if name == "Result" or (ranking[swing] != ranking.iloc[:, -1]).any()
        ]
    yield Section("Inputs ranked by their effect", [*blocks, analysis_sheet(run, "result")])


def _sobol(wording: Wording, labels: Row) -> Section:
    run = wording.run
    rows = [row for row in rows_of(run, "sobol", **labels) if row["total_order"] is not None]
    rows = sorted(rows, key=lambda row: -row["total_order"])[:MOST_BARS]
    where = f", {wording.place(labels, *labels)}".rstrip(", ")
    blocks: list[Block] = [
        Chart(
            words + where,
            bars(
                [wording.key(row["input"]) for row in rows],
                {"": [round(row[column], 3) for row in rows]},
                "Share of the variance",
            ),
        )
        for column, words in (("first_order", "Alone"), ("total_order", "With its interactions"))
        if rows
    ]
    return Section("Which input causes the spread", [*blocks, analysis_sheet(run, "sobol")])


def _uncertainty(wording: Wording) -> Iterator[Section]:
    run = wording.run
    keys, rows = table_entry(run, "result")["keys"], rows_of(run, "result")
    (low, unit), (middle, _), (high, _) = (_column(run, "result", p) for p in ("p5", "p50", "p95"))
    rows = [row for row in rows if None not in (row[low], row[middle], row[high])]
    if not rows:
        yield _answer(run)
        return
    headline, mark = headline_of(run), _limit(run)
    sign = headline.sign * (1 if headline.answer == "worst" else -1)
    first = sorted(rows, key=lambda row: sign * row[high if sign > 0 else low])[::-1]
    top = first[0]
    where = f", {wording.place(top, *keys)}".rstrip(", ")
    tiles = [
        Tile(earned(top[middle], unit), unit, f"median{where}"),
        Tile(f"{earned(top[low], unit)} to {earned(top[high], unit)}", unit, f"P5 to P95{where}"),
    ]
    if top.get("sufficient_pct") is not None:
        label = f"of the samples are within the limit{where}"
        tiles.append(Tile(earned(top["sufficient_pct"]), "%", label))
    yield _answer(run, *tiles)

    def highest(count: int) -> tuple[list[Row], str]:
        kept = first[:count]
        words = f", for the {count} leading ones of {len(rows)} figures" * (len(rows) > count)
        return [row for row in rows if row in kept], words

    shown, which = highest(MOST_BARS)
    spans = [(row[low], row[middle], row[high]) for row in shown]
    labels = [wording.place(row, *keys) or "result" for row in shown]
    drawing = ranges(labels, spans, ("P5 to P95", "median"), _axis(wording, unit), mark)
    blocks: list[Block] = [Chart(f"The spread of the samples{which}", drawing)]
    shown, which = highest(MOST_SERIES)
    result, series = _column(run, "samples", "result")[0], {}
    for row in shown:
        values = read_table(run, "samples", {key: row[key] for key in keys})[result].drop_null()
        levels = np.percentile(values, _PLOTTED_PERCENTILES, method="inverted_cdf")
        series[wording.place(row, *keys)] = (levels.tolist(), _PLOTTED_PERCENTILES.tolist())
    drawing = curves(
        series, _axis(wording, unit), "Samples at or below, %", x_mark=mark, ylim=(0, 100)
    )
    blocks += [Chart(f"Their distribution{which}", drawing), analysis_sheet(run, "result")]
    yield Section("How uncertain the result is", blocks)
    if "sobol" in run.tables:
        yield _sobol(wording, {key: top[key] for key in keys})


def _solve(wording: Wording) -> Iterator[Section]:
    run = wording.run
    rows, (result, unit) = rows_of(run, "result"), _column(run, "points", "result")
    key = rows[0]["input"]

    def chosen(value: float) -> str:
        return wording.choice(key, float(number(value)))

    tiles = [
        Tile(
            chosen(row["fits_at"]),
            "",
            f"{wording.key(key)} fits; {chosen(row['exceeds_at'])} does not",
        )
        if row["outcome"] == "solved"
        else Tile("No solution", "", f"the result {row['outcome']} in the range searched", "bad")
        for row in rows
    ]
    yield _answer(run, *tiles)
    points = [row for row in rows_of(run, "points") if row[result] is not None]
    limit = result.replace("result", "limit")  # a run of the first release has no such column

    def chart(caption: str, shown: list[Row], log_x: bool) -> Chart:
        x, limits = [row["value"] for row in shown], [row.get(limit) for row in shown]
        series: dict[str, Any] = {"": (x, [row[result] for row in shown])}
        mark = _limit(run) if None in limits else Mark("Limit", shown[0][limit])
        if None not in limits and len(set(limits)) > 1:
            series, mark = {"Result": series[""], "Limit": (x, limits)}, None
        axes = wording.axis(key), _axis(wording, unit)
        return Chart(caption, curves(series, *axes, y_mark=mark, points=True, log_x=log_x))

    x = [row["value"] for row in points]
    wide = min(x, default=0) > 0 and max(x) > _SPAN_FOR_A_LOG_AXIS * min(x)
    blocks: list[Block] = [chart("Every valid value that was tried", points, wide)] if x else []
    for solved in [row["fits_at"] for row in rows if row["outcome"] == "solved"][:wide]:
        if near := [row for row in points if solved / 3 <= row["value"] <= solved * 3]:
            blocks.append(chart(f"Those near {chosen(solved)}", near, False))
    yield Section("The search", [*blocks, analysis_sheet(run, "result")])


def _diff(wording: Wording) -> Iterator[Section]:
    run = wording.run
    keys, (change, unit) = table_entry(run, "result")["keys"], _column(run, "result", "change")
    rows = [row for row in rows_of(run, "result") if row[change]]
    shown = sorted(rows, key=lambda row: (-abs(row[change]), row.get("scope") != "total"))
    blocks: list[Block] = []
    if shown:
        label = ", ".join(
            filter(
                None,
                [
                    "the largest change from the first run to the second",
                    wording.place(shown[0], *keys),
                ],
            )
        )
        yield _answer(
            run, Tile("+" * (shown[0][change] > 0) + earned(shown[0][change], unit), unit, label)
        )
        which = f": the {MOST_BARS} largest of {len(rows):,} changes" * (len(rows) > MOST_BARS)
        rows = [row for row in rows if row in shown[:MOST_BARS]]
        labels = [wording.place(row, *keys) or "result" for row in rows]
        blocks.append(
            Chart(
                f"The second run less the first{which}",
                bars(labels, {"": [r[change] for r in rows]}, with_unit("Change", unit)),
            )
        )
    else:
        yield _answer(run, Tile("No change", "", "in the figures that both runs have"))
    yield Section("The results", [*blocks, analysis_sheet(run, "result")])
    sheets = [analysis_sheet(run, name) for name in ("input_changes", "table_changes")]
    yield Section("What differs", [sheet for sheet in sheets if sheet.rows])


def _verify(wording: Wording) -> Iterator[Section]:
    run = wording.run
    rows = sorted(rows_of(run, "result"), key=lambda row: row["confirmed"])
    verdict = summary_of(run).sentence.partition(":")[0]
    if failed := sum(not row["confirmed"] for row in rows):
        yield _answer(run, Tile(verdict, "", f"{failed} of {len(rows)} checks fail", "bad"))
    else:
        yield _answer(run, Tile("Confirmed", "", f"all {len(rows)} checks hold", "good"))
    caution = Text("This is the record of a past check. To rely on it, verify the run yourself.")
    yield Section("The checks", [caution, sheet_of(run, "result", rows)])


def _explain(wording: Wording) -> Iterator[Section]:
    run = wording.run
    explanation = Explanation(
        [Line(*(row[name] for name in Line._fields)) for row in rows_of(run, "trace")],
        [Part(*(row[name] for name in Part._fields)) for row in rows_of(run, "parts")],
    )
    yield _answer(run, figure_tile(explanation))
    yield derivation(explanation, wording)


SECTIONS_OF_KIND: dict[str, Callable[[Wording], Iterator[Section]]] = {
    "sensitivity": _sensitivity,
    "uncertainty": _uncertainty,
    "solve": _solve,
    "diff": _diff,
    "verify": _verify,
    "explain": _explain,
}
