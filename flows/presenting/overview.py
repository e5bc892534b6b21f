"""The sections that suit any method: its figures as bars, its trace, and every step's table."""

from collections.abc import Iterator

from specneed.flows.presenting.blocks import Chart, Section
from specneed.flows.presenting.charts import MOST_BARS, levels
from specneed.flows.presenting.derivation import derivation
from specneed.flows.presenting.headline import Figures
from specneed.flows.presenting.sheets import MOST_ROWS, table_sheet
from specneed.flows.presenting.summary import Subject
from specneed.flows.presenting.view import Row, View
from specneed.pipeline.runs.stored import record_of
from specneed.pipeline.schema.titles import Titles, with_unit

_ROWS_OF_A_LONG_TABLE = 10


def _bars(
    caption: str, rows: list[Row], labels: list[str], figures: Figures, titles: Titles
) -> Iterator[Chart]:
    pairs = [(label, row[figures.column]) for label, row in zip(labels, rows, strict=True)]
    if len(pairs) > MOST_BARS:
        caption += f": the {MOST_BARS} largest of {len(pairs):,}"
        pairs = sorted(pairs, key=lambda pair: -pair[1])[:MOST_BARS]
    if len(pairs) > 1:
        axis = with_unit(titles.column(figures.column, figures.headline.table), figures.unit)
        names, values = zip(*pairs, strict=True)
        yield Chart(caption, levels(names, values, axis))


def overview(subject: Subject) -> Section:
    view, figures, titles = subject.view, subject.figures, subject.titles
    rows = figures.by_scenario.get(view.scenario, [])
    keys = [key for key in figures.keys if len({row[key] for row in rows}) > 1]
    labels = [titles.place(row, *keys) for row in rows]
    caption = f"By {' and '.join(titles.column(key).lower() for key in keys)}"
    blocks = list(_bars(caption, rows, labels, figures, titles))
    top, own = figures.answer(view.scenario), [*figures.keys, *figures.headline.where]
    for table, entry in record_of(view.run)["tables"].items():
        finer = set(entry["keys"]) - {"scenario", *own}
        if top and finer == {"region"} and figures.column in entry["units"]:
            regions = view.rows(table, **{key: top[key] for key in own})
            caption = ", ".join(filter(None, ["By region", titles.place(top, *figures.keys)]))
            blocks += _bars(caption, regions, [row["region"] for row in regions], figures, titles)
    return Section("The result in detail", blocks)


def step_tables(view: View, *left_out: str) -> Section:
    sheets = []
    for name, entry in record_of(view.run)["tables"].items():
        if name not in ("notes", "result", *left_out):
            most_rows = MOST_ROWS if entry["rows"] <= MOST_ROWS else _ROWS_OF_A_LONG_TABLE
            sheets.append(table_sheet(view.run, name, most_rows, scenario=view.scenario))
    return Section("Step by step", [sheet for sheet in sheets if sheet.rows])


def plain_sections(subject: Subject, *tables_left_out: str) -> list[Section]:
    why = derivation(subject.explanation, subject.titles)
    return [overview(subject), why, step_tables(subject.view, *tables_left_out)]
