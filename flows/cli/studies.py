"""The commands that take a study: init, check and run."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from specneed.flows.cli import options
from specneed.flows.cli.output import say, warn, write, write_run
from specneed.pipeline.runs.stored import Run, record_of
from specneed.pipeline.schema.errors import SweepError

if TYPE_CHECKING:
    from specneed.pipeline.orchestration.engine import Engine


@click.command()
@click.argument("method")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--xlsx", is_flag=True, help="Write the whole study as one workbook.")
def init(method: str, folder: Path, xlsx: bool) -> None:
    """Copy a method's example into DIR, as a study to edit."""
    from specneed.flows.exchange.templates import copy_example, example_as_workbook

    path = (example_as_workbook if xlsx else copy_example)(method, folder)
    write(f"Wrote {path}. Edit it and its tables, then: specneed run {folder}")


@click.command()
@options.study
@options.workspace
def check(study: str, overrides: tuple[str, ...], workspace: object) -> None:
    """Validate all inputs; compute and store nothing."""
    from specneed.flows.studies.running import check_study

    checked = check_study(study, overrides)
    warn(checked.warnings)
    accounts = checked.loader.findings.accounts
    for account in dict.fromkeys(str(a) for a in accounts if a.source.recipe or a.left_out):
        write(account)
    count = len(checked.members)
    write(f"{study} is valid: {checked.study.method.name}, {count:,} scenario{'s' * (count > 1)}.")


def _write_run(stored: Run, as_json: bool) -> None:
    from specneed.pipeline.runs.inputs import accounts_in

    for account in accounts_in(record_of(stored)):
        say(account)
    write_run(stored, as_json)


@click.command()
@options.study
@options.as_json
@options.engine
def run(study: str, overrides: tuple[str, ...], as_json: bool, engine: "Engine") -> None:
    """Compute a study, and store the run.

    \b
    Overrides reach settings, config groups and every table:
      channel_kbps=32   efficiencies=high
      set.ratgs.ratg2.operators=4   scale.market.users_per_km2=2
    A list or a range sweeps: set.ratgs.operators=1,2,3 or "range(1,4)".
    """
    from specneed.flows.studies.running import run_study

    try:
        _write_run(run_study(study, overrides, engine), as_json)
    except SweepError as error:
        _write_run(error.run, as_json)
        raise


COMMANDS = (init, check, run)
