"""A run's answer in brief, whatever its kind. Every run that is printed comes here: no charts."""

from typing import Any

from specneed.flows.methods.registry import find_method, headline_of, part_of
from specneed.flows.presenting.blocks import Sheet, Tile
from specneed.flows.presenting.formatting import amount, cell, earned
from specneed.flows.presenting.scenarios import Scenarios
from specneed.flows.presenting.sheets import MOST_ROWS, cut, result_sheet, table_sheet, without
from specneed.flows.presenting.summary import Summary
from specneed.flows.presenting.trace import Explanation
from specneed.flows.presenting.view import View, rows_of
from specneed.flows.presenting.wording import Wording
from specneed.pipeline.runs.stored import Run, holding, record_of, table_entry
from specneed.pipeline.schema.titles import capitalised

_MOST_SENTENCES = 12


def wording_of(run: Run) -> Wording:
    return Wording(find_method(run.method).for_keys(record_of(run)["inputs"]), run)


def scenarios_of(run: Run) -> Scenarios:
    return Scenarios(wording_of(run), headline_of(run))


def scenario_summary(view: View) -> Summary:
    summary: Summary = part_of(view.run.method, "summary").summarise(view)
    return summary


def figure_tile(explanation: Explanation) -> Tile:
    figure = explanation.lines[0]
    return Tile(earned(figure.value, figure.unit), figure.unit, capitalised(figure.quantity))


def answer_tiles(
    scenarios: Scenarios, name: str, summary: Summary, explanation: Explanation
) -> list[Tile]:
    """The scenario's figure, and those that its method puts beside it."""
    tile = figure_tile(explanation)
    if row := scenarios.answers.get(name):
        ends = scenarios.ends(row)
        interval = ends and f"{scenarios.interval_title} {ends} {scenarios.unit}"
        label = [scenarios.title, scenarios.place(row), interval]
        value = scenarios.figure(row, scenarios.limit(name))
        tile = Tile(value, scenarios.unit, ", ".join(filter(None, label)))
    return [tile, *summary.tiles]


def _sweep_summary(scenarios: Scenarios) -> Summary:
    run, named = scenarios.run, scenarios.wording.named
    computed = [name for name in scenarios.wording.swept if name not in scenarios.failures]
    few = computed if len(computed) <= _MOST_SENTENCES else []
    remarks = [f"{named(name)}: {scenario_summary(View(run, name)).sentence}" for name in few]
    if len(scenarios.values) < 2:
        sentence = scenario_summary(View(run, scenarios.worst)).sentence
        first = f"{named(scenarios.worst)}: {sentence}"
        sheets = [result_sheet(scenarios.wording)]
        return Summary(first, sheets=sheets, remarks=[each for each in remarks if each != first])
    sheet = result_sheet(scenarios.wording) if few and scenarios.headline.across else None
    whole = sheet and len(sheet.rows) <= MOST_ROWS
    return Summary(
        scenarios.sentence(),
        sheets=[sheet if sheet and whole else scenarios.sheet()],
        remarks=remarks,
    )


def cut_result(sheet: Sheet) -> Sheet:
    return cut(sheet, "the run's tables; `specneed show RUN` lists them")


def analysis_sheet(run: Run, table: str, most_rows: int = MOST_ROWS) -> Sheet:
    """Its rows show their rank, and `input` holds keys. In a value found, every digit counts."""
    sheet, wording = table_sheet(run, table, most_rows), wording_of(run)
    columns = dict(zip(sheet.headers, zip(*sheet.rows, strict=True), strict=False))
    unrounded = [name for name in columns if name.startswith("unrounded_")]
    repeat = all(columns[n] == columns.get(n.removeprefix("unrounded_")) for n in unrounded)
    sheet = without(sheet, "rank", *unrounded * repeat)

    def shown(name: str, value: Any) -> Any:
        return (
            wording.key(value)
            if name == "input"
            else cell(value)
            if name.endswith("_at")
            else value
        )

    return sheet._replace(
        rows=[list(map(shown, sheet.headers, row)) for row in sheet.rows],
        digits=4 if record_of(run)["kind"] in ("solve", "diff") else 3,
    )


def summary_of(run: Run) -> Summary:
    record = record_of(run)
    if record["kind"] == "explain":
        figure = rows_of(run, "trace")[0]
        shown = amount(figure["value"], figure["unit"])
        return Summary(f"{capitalised(figure['quantity'])} comes to {shown}.")
    if record["kind"] != "run":
        first, *others = run.findings or [f"{table_entry(run, 'result')['description']}."]
        return Summary(first, sheets=[analysis_sheet(run, "result")], remarks=others)
    if record["is_sweep"]:
        with holding(run):
            summary = _sweep_summary(scenarios_of(run))
    else:
        summary = scenario_summary(View(run, record["scenarios"][0]["name"]))
    sheets = summary.sheets or [result_sheet(wording_of(run))]
    return summary._replace(sheets=list(map(cut_result, sheets)))
