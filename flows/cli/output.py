"""Results go to standard output; progress and warnings go to standard error.

Text is wrapped only for a terminal, so that a pipe gets whole lines. Tables always fit.
"""

import json
import sys
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from specneed.flows.presenting.blocks import Sheet
from specneed.flows.presenting.formatting import printable, terminal_width, text_table
from specneed.flows.presenting.view import rows_of
from specneed.pipeline.runs.stored import Run, record_of

if TYPE_CHECKING:
    from specneed.flows.presenting.wording import Wording

MOST_ROWS_SHOWN = 60
USUAL_WIDTH = 80


def _wrapped(text: str, width: int | None) -> str:
    """A line's own indent stays, and a path or a key is never broken."""

    def fitted(line: str) -> str:
        if width is None or len(line) <= width:
            return line
        indent = " " * (len(line) - len(line.lstrip(" -")))
        unbroken: Any = {"break_long_words": False, "break_on_hyphens": False}
        return textwrap.fill(line, width, subsequent_indent=indent, **unbroken)

    return "\n".join(map(fitted, printable(text).split("\n")))


def say(message: str) -> None:
    width = terminal_width(sys.stderr) if sys.stderr.isatty() else None  # logs are read by line
    print(_wrapped(message, width), file=sys.stderr, flush=True)


def write(text: str = "", width: int | None = None) -> None:
    click.echo(_wrapped(text, width or terminal_width(sys.stdout)))


def write_path(path: Path, indent: str = "") -> None:
    """On one line, whatever spaces it has."""
    click.echo(printable(f"{indent}{path}"))


def write_json(content: Any) -> None:
    click.echo(json.dumps(content, ensure_ascii=False, default=str))


def write_sheets(wording: "Wording", sheets: Iterable[Sheet]) -> None:
    from specneed.flows.presenting.wording import pieces

    width = terminal_width(sys.stdout) or USUAL_WIDTH
    for sheet in sheets:
        for grid in pieces(wording.grid(sheet), width):
            headers = [strip.header for strip in grid.strips]
            table = text_table(headers, grid.rows, width) if grid.rows else "It has no rows."
            rest = grid.rest.replace("RUN", wording.run.id)
            write("\n".join(filter(None, [grid.caption, table, rest])) + "\n")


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


def _write_answer(run: Run, tables: Iterable[str]) -> None:
    from specneed.flows.reporting.answers import analysis_sheet, summary_of, wording_of

    record, summary = record_of(run), summary_of(run)
    write(f"{summary.sentence}\n")
    further = [analysis_sheet(run, name, MOST_ROWS_SHOWN) for name in tables]
    write_sheets(wording_of(run), [each for each in (*summary.sheets, *further) if each.rows])
    remarks = list(filter(None, summary.remarks))
    for remark in remarks[:MOST_ROWS_SHOWN]:
        write(f"- {remark}")
    if len(remarks) > MOST_ROWS_SHOWN:
        write(f"- {len(remarks) - MOST_ROWS_SHOWN:,} more are in the run's run.json.")
    if remarks:
        write()
    if record.get("title"):
        write(f"Study: {record['title']}")
    if defaults := [name for name, entry in record["inputs"].items() if entry["default"]]:
        write(f"Default tables: {', '.join(defaults)}; `specneed show` has their sources.")
    fits = len(str(run.folder)) <= (terminal_width(sys.stdout) or sys.maxsize)
    write(f"Run {run.id}, stored in {run.folder if fits else 'the workspace'}")


def write_run(run: Run, as_json: bool, *tables: str) -> None:
    """What every command that stores a run prints. It includes the `tables` named."""
    if as_json:
        write_json(run_as_json(run, *tables))
    else:
        _write_answer(run, tables)
    warn(run.warnings)  # last, where they are seen
