"""The commands that make something to hand over: report, charts and what-if."""

from pathlib import Path
from typing import Any

import click

from specneed.flows.cli import options
from specneed.flows.cli.output import run_as_json, warn, write, write_json
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.runs.stored import find_run

_PATH = click.Path(path_type=Path)
_scenario = click.option(
    "--scenario", help="The sweep's member to detail, by name or number. Default: the worst."
)


def _output(metavar: str, text: str) -> options.Command:
    return click.option("-o", "--output", metavar=metavar, type=_PATH, help=text)


@click.command()
@click.argument("name", metavar="RUN")
@_output("FILE", "A .html or .docx file. Default: report.html in the run's folder.")
@click.option("--template", metavar="FILE", type=_PATH, help="A Word file with your styles.")
@_scenario
@click.option("--force", is_flag=True, help="Replace a Word file even if it was edited.")
@options.as_json
@options.workspace
def report(name: str, as_json: bool, workspace: Workspace, **choices: Any) -> None:
    """Write a run as an HTML page or as a Word file.

    The page is one file, works offline and prints well. That of a sweep has a control for each
    swept key.
    """
    from specneed.flows.reporting.writing import write_report

    run = find_run(name, workspace)
    path = write_report(run, **choices)
    warn(run.warnings)
    if as_json:
        write_json({**run_as_json(run), "path": str(path)})
    else:
        write(str(path))


@click.command()
@click.argument("name", metavar="RUN")
@_output("DIR", "The folder to write to. Default: charts in the run's folder.")
@_scenario
@options.as_json
@options.workspace
def charts(
    name: str, output: Path | None, scenario: str | None, as_json: bool, workspace: Workspace
) -> None:
    """Write a report's charts as SVG, PNG and CSV."""
    from specneed.flows.reporting.writing import write_charts

    run = find_run(name, workspace)
    captions = write_charts(run, output, scenario)
    warn(run.warnings)
    if as_json:
        listed = [{"caption": caption, "stem": str(stem)} for stem, caption in captions.items()]
        write_json({"run": run.id, "charts": listed})
        return
    folder = f" in {next(iter(captions)).parent}" if captions else ""
    write(f"Wrote {len(captions)} charts{folder}, each as .svg, .png and its data as .csv.")
    for stem, caption in captions.items():
        write(f"  {stem.name}\n    {caption}")


COMMANDS = (report, charts)
