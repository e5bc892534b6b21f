"""When a schedule fires."""

import asyncio
from datetime import datetime, timedelta

from prefect.server.schemas.schedules import CronSchedule, IntervalSchedule

from specneed.pipeline.schema.errors import InputError

Timetable = CronSchedule | IntervalSchedule


def next_times(timetable: Timetable) -> list[datetime]:
    """The next three, by the code that the server's scheduler runs."""
    return list(asyncio.run(timetable.get_dates(n=3)))


def checked_timetable(when: str | timedelta, timezone: str) -> Timetable:
    """`when` is a cron line or an interval."""
    if isinstance(when, timedelta):
        return IntervalSchedule(interval=when, timezone=timezone)
    try:
        if len(when.split()) != 5 and not when.startswith("@"):  # Prefect takes a sixth as seconds
            raise ValueError(when)
        timetable = CronSchedule(cron=when, timezone=timezone)
    except ValueError:
        remedy = 'give five fields: minute, hour, day, month and weekday, as in "0 6 * * 1"'
        raise InputError(f"--cron {when!r} is not valid; {remedy}") from None
    try:
        next_times(timetable)
    except ValueError:
        raise InputError(f"--cron {when!r} never fires; its month has no such day") from None
    return timetable
