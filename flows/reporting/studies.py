"""The sections of a study's run: the answer first, then what stands behind it."""

from collections.abc import Mapping

from specneed.flows.audit.explaining import explanation_of, pick_scenario
from specneed.flows.methods.registry import headline_of, part_of
from specneed.flows.presenting.blocks import Block, Section, Sheet, Text, Tile
from specneed.flows.presenting.charts import MOST_SERIES
from specneed.flows.presenting.derivation import figure_tile
from specneed.flows.presenting.formatting import number
from specneed.flows.presenting.headline import Figures, figures_of
from specneed.flows.presenting.sheets import cut, items, result_grid, table_sheet
from specneed.flows.presenting.summary import Subject, Summary
from specneed.flows.presenting.trace import Explanation
from specneed.flows.presenting.view import View, largest
from specneed.flows.reporting import sweeps
from specneed.pipeline.runs.stored import Run, record_of


def _result_sheet(view: View) -> Sheet:
    if record_of(view.run)["is_sweep"] or not record_of(view.run)["headline"]["across"]:
        return table_sheet(view.run, "result", scenario=view.scenario)
    return cut(result_grid(view.run), "`specneed show RUN --csv`")


def _answer(
    view: View, explanation: Explanation, figures: Figures, values: Mapping[str, float]
) -> Section:
    scenarios = record_of(view.run)["scenarios"]
    summary: Summary = part_of(view.run.method, "summary").summarise(view)
    tiles = [figure_tile(explanation), *summary.tiles]
    blocks: list[Block] = [*tiles]
    if len(values) > 1:
        blocks = [tile._replace(label=f"{tile.label} (largest scenario)") for tile in tiles]
        span = f"{number(min(values.values()))} to {number(max(values.values()))}"
        blocks.insert(0, Tile(span, figures.unit, f"over {len(values):,} scenarios"))
    if record_of(view.run)["is_sweep"]:
        why = ", which has the largest figure" * (len(values) > 1)
        blocks.append(
            Text(
                f"Unless scenarios are compared, this page is about the scenario {view.scenario}"
                f"{why}."
            )
        )
    if failed := sum(bool(each["failure"]) for each in scenarios):
        text = f"{failed:,} of the {len(scenarios):,} scenarios failed; no figure includes them."
        blocks.append(Text(text, "bad"))
    if (empty := len(scenarios) - failed - len(values)) and len(scenarios) > 1:
        blocks.append(
            Text(f"Scenarios without {figures.column}, which are not compared: {empty:,}.")
        )
    blocks += [Text(summary.sentence), items(summary.remarks)]
    if len(values) < 2:
        blocks += summary.sheets or [_result_sheet(view)]
    return Section("The answer", blocks)


def study_sections(run: Run) -> tuple[View, list[Section]]:
    """Also gives the scenario that the sections are about."""
    figures = figures_of(run, headline_of(run))
    tops = {name: largest(rows, figures.column) for name, rows in figures.by_scenario.items()}
    values = {name: row[figures.column] for name, row in tops.items()}
    view = View(run, max(values, key=values.__getitem__, default=pick_scenario(run, None)))
    explanation = explanation_of(view)
    sections = [_answer(view, explanation, figures, values)]
    if len(values) > 1:
        sections.append(sweeps.comparison(run, figures, tops))
    sections.append(sweeps.failures(run))
    compared = sweeps.short_names(
        run, values if 1 < len(values) <= MOST_SERIES else [view.scenario]
    )
    subject = Subject(view, explanation, figures, compared)
    return view, [*sections, *part_of(run.method, "sections").sections(subject)]
