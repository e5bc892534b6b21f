"""The commands that make something to hand over: report, charts and what-if."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from specneed.flows.cli import options
from specneed.flows.cli.output import run_as_json, say, warn, write, write_json, write_path
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.runs.stored import find_run, record_of

if TYPE_CHECKING:
    from specneed.pipeline.orchestration.engine import Engine

_MANY_SCENARIOS = 200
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
    if (count := len(record_of(run).get("scenarios", []))) > _MANY_SCENARIOS:
        say(f"Reading {count:,} scenarios; a page takes up to a minute for each thousand.")
    path = write_report(run, **choices)
    warn(run.warnings)
    if as_json:
        write_json({**run_as_json(run), "path": str(path)})
    else:
        write_path(path)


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


@click.command("what-if")
@options.study
@click.option("--vary", metavar="KEY", multiple=True, help="An input to vary; may be repeated.")
@click.option(
    "--most",
    type=click.IntRange(2),
    default=125,
    metavar="N",
    help="How many scenarios to compute at most. Default: 125.",
)
@_output("FILE", "The page to write. Default: report.html in the run's folder.")
@options.as_json
@options.engine
def what_if(
    study: str,
    overrides: tuple[str, ...],
    vary: tuple[str, ...],
    most: int,
    output: Path | None,
    as_json: bool,
    engine: "Engine",
) -> None:
    """Make a page with sliders for the inputs that matter most.

    It ranks the study's inputs, picks up to three and a range for each, computes every
    combination, and writes the report of that sweep. The page opens on the study as it stands.
    """
    from specneed.flows.analyses.what_if import what_if_overrides
    from specneed.flows.presenting.view import View
    from specneed.flows.reporting.answers import scenario_summary, summary_of, wording_of
    from specneed.flows.reporting.writing import check_output, write_report
    from specneed.flows.studies.running import run_study

    check_output(output, None, False)
    chosen = what_if_overrides(study, overrides, engine, vary=vary, most_scenarios=most)
    run = run_study(study, chosen.overrides, engine)
    wording = wording_of(run)
    own = next(name for name, swept in wording.swept.items() if swept == chosen.own)
    path = write_report(run, output, scenario=own)
    if as_json:
        write_json({**run_as_json(run), "path": str(path), "overrides": chosen.overrides})
    else:
        write(f"{scenario_summary(View(run, own)).sentence}\n\n{summary_of(run).sentence}\n")
        for key in chosen.own:
            values = sorted({swept[key] for swept in wording.swept.values()})
            write(f"- {wording.key(key)}: {key}={','.join(map(str, values))}")
        write(f"\nRun {run.id}; its page is")
        write_path(path)
    warn(run.warnings)


COMMANDS = (report, charts, what_if)
