"""The command that writes a run as a workbook."""

from pathlib import Path

import click

from specneed.flows.cli import options
from specneed.flows.cli.output import warn, write
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.runs.stored import find_run


@click.command()
@click.argument("name", metavar="RUN")
@click.argument("file", metavar="FILE.xlsx", type=click.Path(path_type=Path))
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@options.workspace
def export(name: str, file: Path, force: bool, workspace: Workspace) -> None:
    """Write a run's results, intermediate tables and inputs as a workbook."""
    from specneed.flows.exchange.exporting import export_run

    run = find_run(name, workspace)
    warn(export_run(run, file, force))
    write(f"Wrote run {run.id} to {file}.")


COMMANDS = (export,)
