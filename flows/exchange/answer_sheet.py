"""The sheet that an exported workbook opens on: the answer, and a native chart."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from specneed.flows.audit.explaining import explanation_of
from specneed.flows.presenting.scenarios import Scenarios
from specneed.flows.presenting.sheets import result_sheet
from specneed.flows.presenting.trace import summed
from specneed.flows.presenting.view import View
from specneed.flows.reporting.answers import analysis_sheet, scenarios_of, summary_of, wording_of
from specneed.pipeline.files.workbooks.writing import Book, Plot
from specneed.pipeline.runs.stored import Run, record_of
from specneed.pipeline.schema.titles import capitalised, with_unit

ANSWER = "answer"
_MOST_ROWS = 40
_MOST_LINES = 30
# Of an analysis. Without these, it shows the columns in its first figure's unit.
_TELLING_COLUMNS = re.compile(r"(swing|p5|p50|p95|change)(_.*)?")


class _Figures(NamedTuple):
    labels: Sequence[str]
    series: Mapping[str, Sequence[Any]]  # by their titles
    title: str
    unit: str
    limit: str = ""  # the series that the others are held against


def _of_scenario(scenarios: Scenarios, name: str) -> _Figures:
    """Its figures, such as one for each year, and those that the method shows beside them."""
    headline, wording = scenarios.headline, scenarios.wording
    rows = scenarios.figures.by_scenario.get(name, [])
    series: dict[str, Sequence[Any]] = {scenarios.title: [row[headline.value] for row in rows]}
    if headline.across in headline.where and headline.table == "result":
        whole = result_sheet(wording)
        if whole.titles and len(whole.rows) == len(rows):
            columns = dict(zip(whole.headers, zip(*whole.rows, strict=True), strict=True))
            series = {title: columns[label] for label, title in whole.titles.items()}
    for end, column in zip(("Low", "High"), headline.interval, strict=False):
        series[f"{end} end of the 95 % interval"] = [row.get(column) for row in rows]
    limits = [row.get(headline.limit, scenarios.limit(name)) for row in rows]
    labels = [capitalised(scenarios.place(row)) or "Answer" for row in rows]
    if limits == [None] and len(series) == 1 and not scenarios.unit.startswith("dB"):
        explanation = explanation_of(View(scenarios.run, name))  # one bar would say nothing
        if len(parts := summed(explanation.parts)) > 1:
            labels = [capitalised(wording.label("term", each)) for each in parts]
            values = {scenarios.title: list(parts.values())}
            return _Figures(labels, values, scenarios.title, explanation.lines[0].unit)
    return _with_limits(scenarios, labels, series, limits)


def _with_limits(
    scenarios: Scenarios, labels: list[str], series: dict[str, Sequence[Any]], limits: list[Any]
) -> _Figures:
    limit = capitalised(scenarios.limit_title) if any(each is not None for each in limits) else ""
    series |= {limit: limits} if limit else {}
    return _Figures(labels, series, scenarios.title, scenarios.unit, limit)


def _of_analysis(run: Run) -> _Figures:
    sheet = analysis_sheet(run, "result", _MOST_ROWS + 1)
    columns = {name: [row[at] for row in sheet.rows] for at, name in enumerate(sheet.headers)}
    strips = dict(zip(sheet.headers, wording_of(run).grid(sheet).strips, strict=True))
    numbers = [
        name
        for name, values in columns.items()
        if name not in sheet.keys and any(isinstance(each, float) for each in values)
    ]
    shown = list(filter(_TELLING_COLUMNS.fullmatch, numbers)) or numbers
    shown = [name for name in shown if strips[name].unit == strips[shown[0]].unit]
    keys = [strips[name].cells for name in sheet.keys if name in strips]
    labels = [", ".join(filter(None, each)) for each in zip(*keys, strict=True)]
    series: dict[str, Sequence[Any]] = {strips[name].title: columns[name] for name in shown}
    title = next(iter(series)) if len(series) == 1 else "Result"
    unit = strips[shown[0]].unit if shown else ""
    return _Figures(labels or ["Answer"] * len(sheet.rows), series, title, unit)


def _figures(run: Run) -> _Figures:
    record = record_of(run)
    if record["kind"] != "run":
        return _of_analysis(run)
    scenarios = scenarios_of(run)
    if not record["is_sweep"]:
        return _of_scenario(scenarios, record["scenarios"][0]["name"])
    names = list(scenarios.values)[: _MOST_ROWS + 1]
    series: dict[str, Sequence[Any]] = {scenarios.title: [scenarios.values[n] for n in names]}
    labels = list(map(scenarios.wording.named, names))
    return _with_limits(scenarios, labels, series, list(map(scenarios.limit, names)))


def write_answer(book: Book, run: Run) -> None:
    record, summary, figures = record_of(run), summary_of(run), _figures(run)
    sheet = book.add_sheet(ANSWER)
    sheet.start_page(record.get("title") or f"specneed run {run.id}", len(figures.series))
    row = sheet.write_paragraphs(1, [summary.sentence], "lead") + 1
    if figures.series and figures.labels:
        series = {with_unit(t, figures.unit): v[:_MOST_ROWS] for t, v in figures.series.items()}
        axis = with_unit(figures.title, figures.unit)
        # The zero of a scale in decibels means nothing, so it gets no bars.
        plot = Plot(axis, bool(figures.limit), as_points=figures.unit.startswith("dB"))
        row = sheet.write_plotted(row, figures.labels[:_MOST_ROWS], series, plot) + 1
    cut = [f"These are the first {_MOST_ROWS}; the sheet result has all."]
    remarks = cut * (len(figures.labels) > _MOST_ROWS) + list(filter(None, summary.remarks))
    for title, lines in (("Remarks", remarks), ("Warnings", run.warnings)):
        if lines:
            more = [f"... and {len(lines) - _MOST_LINES:,} more."] * (len(lines) > _MOST_LINES)
            sheet.write_row(row, [title], "title")
            row = sheet.write_paragraphs(row + 1, [*lines[:_MOST_LINES], *more]) + 1
