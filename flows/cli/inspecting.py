"""The commands that examine stored runs: explain, diff and verify."""

import sys
from typing import TYPE_CHECKING, Any

import click

from specneed.flows.cli import options
from specneed.flows.cli.output import (
    USUAL_WIDTH,
    run_as_json,
    warn,
    write,
    write_json,
    write_run,
    write_sheets,
)
from specneed.flows.presenting.blocks import Sheet
from specneed.flows.presenting.formatting import amount, terminal_width
from specneed.flows.presenting.view import Row, View, rows_of
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.runs.stored import Run, find_run, record_of
from specneed.pipeline.schema.titles import capitalised

if TYPE_CHECKING:
    from specneed.flows.presenting.wording import Wording
    from specneed.pipeline.orchestration.engine import Engine

_MOST_TERMS, _WIDEST_TRACE = 6, 120


def _parts_sheet(explained: Run, wording: "Wording") -> Sheet:
    parts, unit = rows_of(explained, "parts"), rows_of(explained, "trace")[0]["unit"]
    terms = list(dict.fromkeys(row["term"] for row in parts))
    terms = terms if 1 < len(terms) <= _MOST_TERMS else []
    values = {(row["term"], row["part"]): row["value"] for row in parts}
    rows = [
        [capitalised(row["part"]), *(values.get((t, row["part"])) for t in terms), row["value"]]
        for row in rows_of(explained, "result")
    ]
    sums = [sum(filter(None, column), 0.0) for column in list(zip(*rows, strict=True))[1:]]
    headers = ["Part", *(wording.label("term", term) for term in terms), "All"]
    units = dict.fromkeys(headers[1:], str(unit))
    sheet = Sheet("", headers, [*rows, ["Sum", *sums]], units, keys=["Part"], digits=4)
    return sheet._replace(titles={name: name for name in headers})  # a term may be a user's label


def _write_trace(trace: list[Row]) -> None:
    """The words of each line go below it, so that no figure is pushed off the screen."""
    width = min(terminal_width(sys.stdout) or USUAL_WIDTH, _WIDEST_TRACE)
    write("Each figure follows from the indented lines below it.", width)
    for row in trace:
        indent = "  " * row["level"]
        figure = amount(row["value"], row["unit"], digits=4)
        source = ("eq. " * row["equation"][:1].isdigit() + row["equation"]).strip()
        line = f"{indent}{row['quantity']}: {figure}" + f"  [{source}]" * bool(source)
        write(line, width)
        if row["detail"]:
            write(f"{indent}    {row['detail']}", width)


def _write_explanation(explained: Run, answer: View | None) -> None:
    """`answer` is the scenario, unless another figure than its answer was asked for."""
    from specneed.flows.reporting.answers import scenario_summary, summary_of, wording_of

    write(f"{(scenario_summary(answer) if answer else summary_of(explained)).sentence}\n")
    if len(rows_of(explained, "parts")) > 1:
        wording = wording_of(explained)
        write_sheets(wording, [_parts_sheet(explained, wording)])
    _write_trace(rows_of(explained, "trace"))
    write(f"\n{record_of(explained)['title']}")


@click.command()
@click.argument("name", metavar="RUN")
@click.option("--year", type=int, help="Default: the year that needs most.")
@click.option("--region", help="Explain this region's own figure.")
@click.option("--scenario", help="A sweep's member, by name or number. Default: the first.")
@click.option("--scope", help="Another figure of the result, by its label.")
@options.as_json
@options.workspace
def explain(name: str, as_json: bool, workspace: Workspace, **selection: Any) -> None:
    """Trace a run's headline figure to its inputs, equation by equation."""
    from specneed.flows.audit.explaining import explain_run, pick_scenario

    run = find_run(name, workspace, ["run"])
    explained = explain_run(workspace, run, **selection)
    if as_json:
        write_json(run_as_json(explained, "trace", "parts"))
    else:
        view = View(run, pick_scenario(run, selection.pop("scenario")))
        _write_explanation(explained, view if set(selection.values()) == {None} else None)
    warn(explained.warnings)


@click.command()
@click.argument("a", metavar="RUN")
@click.argument("b", metavar="RUN")
@click.option("--scenario-a", help="A member of the first run, by name or number.")
@click.option("--scenario-b", help="A member of the second run.")
@options.as_json
@options.workspace
def diff(a: str, b: str, as_json: bool, workspace: Workspace, **scenarios: str | None) -> None:
    """Show which inputs differ, where the results part, and by how much."""
    from specneed.flows.audit.diffing import diff_runs

    first, second = (find_run(name, workspace, ["run"]) for name in (a, b))
    write_run(
        diff_runs(workspace, first, second, **scenarios), as_json, "input_changes", "table_changes"
    )


@click.command()
@click.argument("name", metavar="RUN")
@options.as_json
@options.engine
def verify(name: str, as_json: bool, engine: "Engine") -> int:
    """Recompute a run from its own inputs, without the cache. Exits 1 if it is refuted."""
    from specneed.flows.audit.verifying import verify_run

    verdict = verify_run(find_run(name, engine.workspace), engine)
    write_run(verdict, as_json)
    return 0 if all(row["confirmed"] for row in rows_of(verdict, "result")) else 1


COMMANDS = (explain, diff, verify)
