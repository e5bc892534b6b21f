"""The commands `serve` and `schedule`."""

import re
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from zoneinfo import available_timezones

import click

from specneed.flows.cli import options
from specneed.flows.cli.output import say, warn, write, write_json
from specneed.flows.presenting.formatting import text_table
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.schema.errors import InputError, suggest

_INTERVAL = options.Quantity("duration", {"": 1, **options.SECONDS_PER_UNIT})
_LONGEST_INTERVAL = timedelta(days=3660)


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="Address to listen on.")
@click.option("--port", default=4200, type=click.IntRange(0, 65535), help="Default 4200; 0 is any.")
@click.option("--stop", is_flag=True, help="End this workspace's server instead.")
@options.workspace
def serve(host: str, port: int, stop: bool, workspace: Workspace) -> None:
    """Start a Prefect server with its UI, and run the schedules.

    With PREFECT_API_URL set, it runs this workspace's schedules on that server instead.
    """
    from specneed.pipeline.orchestration import serving

    if stop:
        say("Stopped." if serving.stop(workspace) else f"No server is up in {workspace.folder}.")
        return
    with suppress(KeyboardInterrupt):
        serving.serve(workspace, host, port, say)
    say("Stopped.")


@click.group()
def schedule() -> None:
    """Run studies on a timetable, while `specneed serve` is running."""


def _checked_time(cron: str | None, interval_s: float | None, timezone: str) -> str | timedelta:
    if timezone not in available_timezones():
        raise InputError(
            f"unknown time zone {timezone!r}; {suggest(timezone, available_timezones())}"
        )
    if cron is not None and interval_s is None:
        return cron
    if cron is not None or interval_s is None:
        raise InputError("give either --cron or --interval")
    if not 1 <= interval_s <= _LONGEST_INTERVAL.total_seconds():
        raise InputError("--interval must be between a second and ten years")
    return timedelta(seconds=interval_s)


@schedule.command()
@options.study
@click.option("--cron", help='When to run, such as "0 6 * * 1" for Mondays at 6:00.')
@click.option("--timezone", default="UTC", show_default=True, help="Of --cron: Europe/Oslo, ...")
@click.option("--interval", type=_INTERVAL, help="Instead of --cron: every 30min, 6h, 1d, ...")
@click.option("--name", help="Default: the study's.")
@options.workers
@options.cluster
@options.workspace
def add(
    study: str,
    overrides: tuple[str, ...],
    cron: str | None,
    timezone: str,
    interval: float | None,
    name: str | None,
    workspace: Workspace,
    **computing: object,
) -> None:
    """Check a study and schedule it. Each run reads its files anew."""
    from specneed.flows.studies.running import check_study
    from specneed.pipeline.orchestration.servers import served_url
    from specneed.pipeline.orchestration.serving import as_prefects_client, schedules_of

    when = _checked_time(cron, interval, timezone)
    if name is not None and not re.fullmatch(r"\w[\w .-]*", name):
        raise InputError("--name takes letters, digits, spaces, dots and hyphens")
    with as_prefects_client(workspace):
        from specneed.pipeline.orchestration.timetables import checked_timetable, next_times

        timetable = checked_timetable(when, timezone)
    checked = check_study(study, overrides)
    warn(checked.warnings)
    path = Path(study).resolve()
    parameters = {
        "study": study if checked.study.file.name.startswith("example ") else str(path),
        "overrides": list(overrides),
        "folder": str(Path.cwd()),
        "workspace": str(workspace.folder),
        **computing,
    }
    stem = path.parent.name if path.stem == "study" and path.is_file() else path.stem
    with schedules_of(workspace, say) as schedules:
        name = schedules.add(parameters, name, stem, timetable)
    write(f"Added the schedule {name}. Its next three times ({timezone}):")
    for time in next_times(timetable):
        write(f"  {time:%a %Y-%m-%d %H:%M:%S}".removesuffix(":00"))
    if not served_url(workspace):
        warn(["nothing is serving this schedule; it fires only while `specneed serve` is running"])


@schedule.command("list")
@options.as_json
@options.workspace
def list_(as_json: bool, workspace: Workspace) -> None:
    """List this workspace's schedules."""
    from specneed.pipeline.orchestration.serving import schedules_of

    rows = []
    if workspace.work_pool_file.exists():
        with schedules_of(workspace, say) as schedules:
            rows = schedules.rows()
    if as_json:
        write_json({"schedules": rows})
    elif rows:
        lines = [list({**row, "overrides": " ".join(row["overrides"])}.values()) for row in rows]
        write(text_table(list(rows[0]), lines))
    else:
        say("There are no schedules.")


@schedule.command()
@click.argument("name")
@options.workspace
def remove(name: str, workspace: Workspace) -> None:
    """Remove a schedule. Its stored runs stay."""
    from specneed.pipeline.orchestration.serving import schedules_of

    with schedules_of(workspace, say) as schedules:
        schedules.remove(name)
    write(f"Removed the schedule {name}.")


COMMANDS = (serve, schedule)
