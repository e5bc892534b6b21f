"""The commands that look at stored runs."""

import csv
import sys
from typing import Any

import click

from specneed.flows.cli import options
from specneed.flows.cli.output import (
    MOST_ROWS_SHOWN,
    say,
    warn,
    write,
    write_json,
    write_path,
    write_sheets,
)
from specneed.flows.presenting.formatting import terminal_width, text_table
from specneed.flows.presenting.sheets import table_sheet
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.runs.stored import (
    Run,
    find_run,
    record_of,
    run_folders,
    table_entry,
    table_parts,
)
from specneed.pipeline.schema.errors import InputError

_ROWS_PER_WRITE = 50_000
_WIDE = 130


def _listed(run: Run) -> dict[str, Any]:
    record = record_of(run)
    scenarios = record.get("scenarios", [])
    return {
        "run": run.id,
        "created": record["created"],
        "kind": record["kind"],
        "method": run.method,
        "scenarios": len(scenarios),
        "failed": sum(bool(each["failure"]) for each in scenarios),
        "study": " ".join([record.get("study", ""), *record.get("overrides", [])]),
    }


def _write_runs(rows: list[dict[str, Any]]) -> None:
    """A narrow terminal does without what the id and the study already say."""
    if (terminal_width(sys.stdout) or _WIDE) < _WIDE:
        rows = [
            {name: row[name] for name in ("run", "kind")}
            | {"study": row["study"] + f" ({row['failed']:,} failed)" * bool(row["failed"])}
            for row in rows
        ]
    write(text_table([name.capitalize() for name in rows[0]], [[*row.values()] for row in rows]))


@click.group(invoke_without_command=True)
@options.as_json
@options.workspace
@click.pass_context
def runs(context: click.Context, as_json: bool, workspace: Workspace) -> None:
    """List the stored runs, or remove some."""
    context.obj = workspace
    if context.invoked_subcommand:
        return
    rows = []
    for folder in run_folders(workspace):
        try:
            rows.append(_listed(Run(folder)))
        except InputError as error:
            warn([str(error)])
    if as_json:
        write_json({"runs": rows})
    elif rows:
        _write_runs(rows)
    else:
        say(f"There are no runs in {workspace.folder}.")


@runs.command()
@click.argument("names", metavar="RUN...", nargs=-1, required=True)
@click.option("--workspace", metavar="DIR", help="Holds runs and cache.")
@click.pass_obj
def remove(outer: Workspace, names: tuple[str, ...], workspace: str | None) -> None:
    """Delete stored runs for good."""
    from specneed.pipeline.runs.housekeeping import remove_runs

    for run_id in remove_runs(Workspace(workspace) if workspace else outer, names):
        write(f"Removed run {run_id}.")


def _write_csv(run: Run, table: str) -> None:
    """`repr` of a float reads back as the same float."""
    import pyarrow as pa

    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(table_entry(run, table)["units"])
    for part in table_parts(run, table):
        for batch in part.to_batches(_ROWS_PER_WRITE):
            columns = [
                (c if pa.types.is_floating(c.type) else c.cast(pa.string())).to_pylist()
                for c in batch.columns
            ]
            writer.writerows(zip(*columns, strict=True))


def _write_overview(run: Run) -> None:
    record = record_of(run)
    listed = _listed(run)
    write(
        f"Run {run.id}: {record['kind']} of {listed['study']} ({run.method}), {record['created']}"
    )
    for heading, entries in (("Tables", record["tables"]), ("Inputs", record["inputs"])):
        write(f"\n{heading}" if entries else "")
        for name, entry in entries.items():
            units = entry["units"].items()
            write(f"\n  {name}, {entry['rows']:,} rows: {entry['description']}")
            write(f"    {', '.join(f'{c} [{unit}]' if unit else c for c, unit in units)}")
            write_path(run.folder / entry["path"], "    ")
            if "default" in entry:
                names = [each["name"] for each in entry["originals"]]
                origin = "Default table" if entry["default"] else f"From {', '.join(names[:3])}"
                write(f"    {origin}. Source: {entry['source'] or 'not stated'}")
    warn(run.warnings)


@click.command()
@click.argument("name", metavar="RUN")
@click.argument("table", required=False)
@click.option("--csv", "as_csv", is_flag=True, help="Print every row, at full precision.")
@click.option("--rows", type=click.IntRange(1), default=MOST_ROWS_SHOWN, help="Rows to print.")
@options.workspace
def show(name: str, table: str | None, as_csv: bool, rows: int, workspace: Workspace) -> None:
    """List a run's tables with units, rows and Parquet paths, or print one."""
    run = find_run(name, workspace)
    if as_csv:
        _write_csv(run, table or "result")
    elif table:
        from specneed.flows.reporting.answers import wording_of

        sheet = table_sheet(run, table, rows)
        write_sheets(wording_of(run), [sheet._replace(digits=sheet.digits and 4)])
        write_path(run.folder / table_entry(run, table)["path"])
    else:
        _write_overview(run)


COMMANDS = (runs, show)
