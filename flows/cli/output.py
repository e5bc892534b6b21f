"""Results go to standard output; progress and warnings go to standard error."""

import json
import sys
from typing import Any

import click

from specneed.flows.formatting import printable, text_table
from specneed.flows.summaries import (
    Grid,
    band_lines,
    plausibility_line,
    result_grid,
    rows_of,
    shortage_lines,
    table_grid,
)
from specneed.pipeline.runs import Run, record_of

MOST_ROWS_SHOWN = 60


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def write(text: str = "") -> None:
    click.echo(printable(text))


def write_json(content: Any) -> None:
    click.echo(json.dumps(content, ensure_ascii=False, default=str))


def write_grid(grid: Grid, most_rows: int = MOST_ROWS_SHOWN) -> None:
    write(grid.title)
    write(text_table(grid.headers, grid.rows[:most_rows]))
    if len(grid.rows) > most_rows:
        write(
            f"... and {len(grid.rows) - most_rows:,} more rows; `specneed show` with --csv has all"
        )


def warn(warnings: list[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}")


def run_as_json(run: Run, *tables: str) -> dict[str, Any]:
    record = record_of(run)
    content: dict[str, Any] = {
        "run": run.id,
        **{name: rows_of(run, name) for name in ("result", *tables)},
    }
    content |= {"steps": run.steps, "warnings": run.warnings}
    if failed := {s["name"]: s["failure"] for s in record.get("scenarios", []) if s["failure"]}:
        content["failures"] = failed
    if "findings" in record:
        content["findings"] = record["findings"]
    return content


def write_run(run: Run, as_json: bool, *tables: str) -> None:
    """What every command that stores a run prints. It includes the `tables` named."""
    record = record_of(run)
    warn(run.warnings)
    if as_json:
        write_json(run_as_json(run, *tables))
        return
    if record.get("title"):
        write(record["title"])
    for grid in (result_grid(run), *(table_grid(run, name) for name in tables)):
        write_grid(grid)
        write()
    remarks = [*record.get("findings", []), *shortage_lines(run), plausibility_line(run)]
    remarks += band_lines(run)
    if defaults := [name for name, entry in record["inputs"].items() if entry["default"]]:
        remarks.append(f"Default tables: {', '.join(defaults)}; `specneed show` has their sources.")
    for remark in list(filter(None, remarks))[:MOST_ROWS_SHOWN]:
        write(remark)
    write(f"Run {run.id}, stored in {run.folder}")
