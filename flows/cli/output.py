"""Results go to standard output; progress and warnings go to standard error."""

import json
import sys
from typing import Any

import click

from specneed.flows.presenting.blocks import Sheet
from specneed.flows.presenting.formatting import printable, text_table
from specneed.flows.presenting.sheets import cut, result_grid, table_sheet
from specneed.flows.presenting.summary import Summary
from specneed.flows.presenting.view import View, rows_of
from specneed.pipeline.runs.stored import Run, record_of

MOST_ROWS_SHOWN = 60
_MOST_SUMMARIES = 12


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def write(text: str = "") -> None:
    click.echo(printable(text))


def write_json(content: Any) -> None:
    click.echo(json.dumps(content, ensure_ascii=False, default=str))


def write_grid(grid: Sheet) -> None:
    write("\n".join(filter(None, [grid.caption, text_table(grid.headers, grid.rows), grid.rest])))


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


def _summaries(run: Run) -> dict[str, Summary]:
    """By scenario, if they are few."""
    from specneed.flows.methods.registry import part_of

    record = record_of(run)
    if record["kind"] != "run" or len(record["scenarios"]) > _MOST_SUMMARIES:
        return {}
    names = [each["name"] for each in record["scenarios"] if not each["failure"]]
    return {name: part_of(run.method, "summary").summarise(View(run, name)) for name in names}


def write_run(run: Run, as_json: bool, *tables: str) -> None:
    """What every command that stores a run prints. It includes the `tables` named."""
    record = record_of(run)
    warn(run.warnings)
    if as_json:
        write_json(run_as_json(run, *tables))
        return
    if record.get("title"):
        write(record["title"])
    summaries = _summaries(run)
    only = None if record.get("is_sweep") else next(iter(summaries.values()), None)
    if only:
        write(f"{only.sentence}\n")
    own = only.sheets if only and only.sheets else [result_grid(run)]
    for grid in (*own, *(table_sheet(run, name, MOST_ROWS_SHOWN) for name in tables)):
        write_grid(cut(grid, "`specneed show RUN --csv`", MOST_ROWS_SHOWN))
        write()
    remarks = [*record.get("findings", []), *(only.remarks if only else ())]
    if not only:
        remarks += [f"{name}: {each.sentence}" for name, each in summaries.items()]
    if defaults := [name for name, entry in record["inputs"].items() if entry["default"]]:
        remarks.append(f"Default tables: {', '.join(defaults)}; `specneed show` has their sources.")
    for remark in list(filter(None, remarks))[:MOST_ROWS_SHOWN]:
        write(remark)
    write(f"Run {run.id}, stored in {run.folder}")
