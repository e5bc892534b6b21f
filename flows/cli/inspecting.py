"""The commands that examine stored runs: explain, diff and verify."""

from typing import TYPE_CHECKING, Any

import click

from specneed.flows.cli import options
from specneed.flows.cli.output import run_as_json, warn, write, write_json, write_run
from specneed.flows.presenting.formatting import number, text_table
from specneed.flows.presenting.view import rows_of
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.runs.stored import Run, find_run, record_of

if TYPE_CHECKING:
    from specneed.pipeline.orchestration.engine import Engine


def _write_explanation(explained: Run) -> None:
    trace, parts = rows_of(explained, "trace"), rows_of(explained, "parts")
    figure = trace[0]
    write(record_of(explained)["title"])
    write(f"{number(figure['value'])} {figure['unit']}: {figure['quantity']}\n")
    if len(parts) > 1:
        terms = list(dict.fromkeys(row["term"] for row in parts))
        terms = terms if 1 < len(terms) <= 6 else []
        values = {(row["term"], row["part"]): row["value"] for row in parts}
        rows = [
            [row["part"], *(values.get((term, row["part"])) for term in terms), row["value"]]
            for row in rows_of(explained, "result")
        ]
        rows.append(
            ["sum", *(sum(filter(None, column)) for column in list(zip(*rows, strict=True))[1:])]
        )
        write(text_table([figure["unit"], *terms, "all"], rows) + "\n")
    lines = [
        [
            "  " * row["level"] + row["quantity"],
            row["value"],
            row["unit"],
            row["equation"],
            row["detail"],
        ]
        for row in trace
    ]
    write(text_table(["quantity", "value", "unit", "eq.", "how"], lines))


@click.command()
@click.argument("name", metavar="RUN")
@click.option("--year", type=int, help="Default: the year that needs most.")
@click.option("--region", help="Explain this region's own figure.")
@click.option("--scenario", help="A sweep's member, by name or number. Default: the first.")
@click.option("--scope", help="Another figure of the result, such as ratg2 or total_fsu.")
@options.as_json
@options.workspace
def explain(name: str, as_json: bool, workspace: Workspace, **selection: Any) -> None:
    """Trace a run's headline figure to its inputs, equation by equation."""
    from specneed.flows.audit.explaining import explain_run

    explained = explain_run(workspace, find_run(name, workspace, ["run"]), **selection)
    warn(explained.warnings)
    if as_json:
        write_json(run_as_json(explained, "trace", "parts"))
    else:
        _write_explanation(explained)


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
