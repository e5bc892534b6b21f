"""The sections of a study's run: the answer first, then what stands behind it."""

from collections.abc import Iterator, Mapping

from specneed.flows.explaining import explanation_of, pick_scenario
from specneed.flows.explanations.trace import Explanation, Row, View, largest
from specneed.flows.formatting import number
from specneed.flows.reporting import m1768, sweeps
from specneed.flows.reporting.blocks import Block, Chart, Section, Sheet, Text, Tile
from specneed.flows.reporting.charts import MOST_BARS, MOST_SERIES, bars
from specneed.flows.reporting.derivation import derivation, figure_tile
from specneed.flows.reporting.headline import Figures, figures_of
from specneed.flows.reporting.sheets import MOST_ROWS, items, table_sheet
from specneed.flows.summaries import band_lines, plausibility_line, result_grid
from specneed.pipeline.runs import Run, record_of

_ROWS_OF_A_LONG_TABLE = 10


def _sufficiency_tiles(view: View) -> Iterator[Tile]:
    rows = view.rows("sufficiency", scope="total") if "sufficiency" in view.run.tables else []
    if not rows:
        return
    worst = min(rows, key=lambda row: row["surplus_mhz"])
    when = f" in {worst['year']}" * bool(worst["year"])
    against = f"{when}, of {number(worst['available_mhz'])} MHz available"
    if worst["surplus_mhz"] >= 0:
        yield Tile(number(worst["surplus_mhz"]), "MHz", f"surplus{against}", "good")
        return
    yield Tile(number(-worst["surplus_mhz"]), "MHz", f"shortfall{against}", "bad")
    if len(rows) > 1:
        first = min(row["year"] for row in rows if row["surplus_mhz"] < 0)
        yield Tile(str(first), "", "first year of shortage", "bad")


def _result_sheet(view: View) -> Sheet:
    if record_of(view.run)["is_sweep"] or not record_of(view.run)["headline"]["across"]:
        return table_sheet(view.run, "result", scenario=view.scenario)
    grid = result_grid(view.run)
    more = len(grid.rows) - MOST_ROWS
    rest = f"`specneed show RUN result --csv` prints {more:,} more rows." * (more > 0)
    return Sheet(grid.title, grid.headers, grid.rows[:MOST_ROWS], rest=rest)


def _answer(
    view: View, explanation: Explanation, figures: Figures, values: Mapping[str, float]
) -> Section:
    scenarios = record_of(view.run)["scenarios"]
    tiles = [figure_tile(explanation), *_sufficiency_tiles(view)]
    if view.run.method == "m2101":
        from specneed.flows.reporting.m2101 import verdict_tiles

        tiles += verdict_tiles(view)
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
    if line := plausibility_line(view.run):
        blocks.append(Text(line + " These are the highest of all scenarios." * (len(values) > 1)))
    if len(values) < 2:
        blocks += [items(band_lines(view.run)), _result_sheet(view)]
    return Section("The answer", blocks)


def _bars(caption: str, rows: list[Row], labels: list[str], figures: Figures) -> Iterator[Chart]:
    pairs = [(label, row[figures.column]) for label, row in zip(labels, rows, strict=True)]
    if len(pairs) > MOST_BARS:
        caption += f": the {MOST_BARS} largest of {len(pairs):,}"
        pairs = sorted(pairs, key=lambda pair: -pair[1])[:MOST_BARS]
    if len(pairs) > 1:
        names, values = zip(*pairs, strict=True)
        yield Chart(caption, bars(names, {"": values}, figures.unit or figures.column))


def _overview(view: View) -> Section:
    figures = figures_of(view.run)
    rows = figures.by_scenario.get(view.scenario, [])
    keys = [key for key in figures.keys if len({row[key] for row in rows}) > 1]
    labels = [", ".join(str(row[key]) for key in keys) for row in rows]
    blocks = list(_bars(f"By {', '.join(keys)}", rows, labels, figures))
    if rows and "by_region" in view.run.tables:
        top = largest(rows, figures.column)
        own = {key: top[key] for key in [*figures.keys, *record_of(view.run)["headline"]["where"]]}
        regions = view.rows("by_region", **own)
        caption = ", ".join(filter(None, ["By region", figures.label(top)]))
        blocks += _bars(caption, regions, [row["region"] for row in regions], figures)
    return Section("The result in detail", blocks)


def _step_tables(view: View) -> Section:
    sheets = []
    for name, entry in record_of(view.run)["tables"].items():
        if name != "notes" and (name != "result" or record_of(view.run)["is_sweep"]):
            most_rows = MOST_ROWS if entry["rows"] <= MOST_ROWS else _ROWS_OF_A_LONG_TABLE
            sheet = table_sheet(view.run, name, most_rows, scenario=view.scenario)
            sheets.append(sheet._replace(caption=f"{name}: {sheet.caption}"))
    return Section("Step by step", [sheet for sheet in sheets if sheet.rows])


def study_sections(run: Run) -> tuple[View, list[Section]]:
    """Also gives the scenario that the sections are about."""
    # M.2091's `result` has a row for each beam; the figure that it explains is their sum.
    figures = figures_of(run, "network" if run.method == "m2091" else "result")
    tops = {name: largest(rows, figures.column) for name, rows in figures.by_scenario.items()}
    values = {name: row[figures.column] for name, row in tops.items()}
    view = View(run, max(values, key=values.__getitem__, default=pick_scenario(run, None)))
    explanation = explanation_of(view)
    sections = [_answer(view, explanation, figures, values)]
    if len(values) > 1:
        sections.append(sweeps.comparison(run, figures, tops))
    sections.append(sweeps.failures(run))
    if run.method == "m1768":
        year = tops[view.scenario]["year"]
        return view, [
            *sections,
            m1768.spectrum(view, year),
            derivation(explanation),
            m1768.simulated_efficiency(view),
            m1768.traffic(view, year),
            m1768.plausibility(view),
        ]
    if run.method == "m2101":
        from specneed.flows.reporting import m2101

        compared = sweeps.short_names(
            run, values if 1 < len(values) <= MOST_SERIES else [view.scenario]
        )
        return view, [
            *sections,
            derivation(explanation),
            m2101.layout(view),
            m2101.antennas(view),
            m2101.distributions(view, compared),
        ]
    return view, [*sections, _overview(view), derivation(explanation), _step_tables(view)]
