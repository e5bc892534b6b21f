"""The command that makes a page of a stored run."""

from pathlib import Path

import click

from specneed.flows.cli import options
from specneed.flows.cli.output import run_as_json, warn, write, write_json
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.runs.stored import find_run


@click.command()
@click.argument("name", metavar="RUN")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="The page to write. Default: report.html in the run's folder.",
)
@options.as_json
@options.workspace
def report(name: str, output: Path | None, as_json: bool, workspace: Workspace) -> None:
    """Write a run as one HTML page that works offline and prints well."""
    from specneed.flows.reporting.writing import write_report

    run = find_run(name, workspace)
    path = write_report(run, output)
    warn(run.warnings)
    if as_json:
        write_json({**run_as_json(run), "path": str(path)})
    else:
        write(str(path))


COMMANDS = (report,)
