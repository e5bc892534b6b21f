"""Eq. 1-7: the mean busy hour, and what one aircraft sends in it."""

import math
from collections.abc import Iterator

import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, notes, refuse
from specneed.stages.m2091 import tables
from specneed.stages.m2091.find_busy_hours import BUSY_HOURS_TAKEN
from specneed.stages.m2091.settings import Averaging
from specneed.stages.m2091.tables import SERVICE_KEYS, VOLUMES, with_volumes_per_aes

_FEW_RECORDS = 10


def _spanned_hours(counts: pd.DataFrame) -> float:
    """A record of no length at the last start still shows that its moment is covered."""
    last = max(counts["last_end"].max(), counts["last_start"].max() + pd.Timedelta(seconds=1))
    return float((last - counts["first_start"].min()) / pd.Timedelta(hours=1))


def _hours_averaged(counts: pd.DataFrame, settings: Averaging) -> int:
    """Three, unless the records cover fewer: an hour outside them is unknown, not empty."""
    spanned = _spanned_hours(counts)
    if settings.period_hours is None and spanned < 1 and counts["records"].sum() < _FEW_RECORDS:
        return BUSY_HOURS_TAKEN  # a few records within an hour do not show their period
    return min(settings.period_hours or math.ceil(spanned), BUSY_HOURS_TAKEN)


def average_busy_hours(
    busy_hours: pd.DataFrame, record_counts: pd.DataFrame, settings: Averaging
) -> Frames:
    """ACa (eq. 1), Y_ave in min (eq. 2), Z_ave in kbit (eq. 3, 4), and those per AES (eq. 5-7)."""
    services = Groups(busy_hours, [CASE, *SERVICE_KEYS])
    by_case = {int(counts[CASE].iloc[0]): counts for _, counts in record_counts.groupby(CASE)}
    refuse(_beyond_the_period(by_case, settings))
    hours = services.keys[CASE].map(
        {case: _hours_averaged(counts, settings) for case, counts in by_case.items()}
    )
    traffic = services.keys.assign(
        **{name: services.sum(busy_hours[name]) / hours for name in ("aes_count", *VOLUMES)}
    )
    found = [
        (case, kind, message)
        for case, counts in by_case.items()
        for kind, message in _remarks(counts, settings)
    ]
    return {"traffic": with_volumes_per_aes(traffic), NOTES: notes(found)}


def _beyond_the_period(
    by_case: dict[int, pd.DataFrame], settings: Averaging
) -> Iterator[tuple[int, Problem]]:
    for case, counts in by_case.items():
        hours = (counts["last_start"].max() - counts["first_start"].min()) / pd.Timedelta(hours=1)
        if hours > (settings.period_hours or math.inf):
            cause = (
                f"period_hours is {settings.period_hours}, but the records start over {hours:,.1f}"
                " hours; raise it, or leave it out"
            )
            yield case, Problem(cause)


def _short_period(counts: pd.DataFrame, settings: Averaging) -> Iterator[tuple[str, str]]:
    spanned, hours = _spanned_hours(counts), _hours_averaged(counts, settings)
    short = f"the records are short: they span {spanned:.3g} h, and M.2091 asks for a year"
    if hours < BUSY_HOURS_TAKEN:
        stated = "; if they cover more hours, give period_hours" * (settings.period_hours is None)
        yield "period", f"{short}. The busy hour is the mean of {hours} h, not of three{stated}"
    elif settings.period_hours is None and spanned <= BUSY_HOURS_TAKEN - 1:
        yield (
            "period",
            f"{short}. So few do not show their period, so two more hours count as empty; if"
            " they cover just this hour, the traffic is three times as high: give"
            " period_hours=1",
        )


def _remarks(counts: pd.DataFrame, settings: Averaging) -> Iterator[tuple[str, str]]:
    first, last = counts["first_start"].min(), counts["last_end"].max()
    if last > first + pd.DateOffset(years=1):
        yield (
            "period",
            f"the records span more than a year ({first:%Y-%m-%d} to {last:%Y-%m-%d}); the busy "
            "hours are taken from all of it, as one period",
        )
    yield from _short_period(counts, settings)
    if disagreeing := counts["other_duration"].sum():
        yield (
            "durations",
            "duration_s is not used where a record has an end, and differs from it in"
            f" {disagreeing:,} records",
        )
    if counts["records"].sum() > 1 and not counts["timed"].any():
        yield "period", "every record starts at midnight UTC; check that `start` has a time of day"
    if duplicates := counts["duplicates"].sum():
        done = "dropped" if settings.duplicate_records == "drop" else "kept"
        yield "duplicates", f"duplicate records {done}, as the study asks: {duplicates:,}"
    if overlaps := counts["overlaps"].sum():
        yield (
            "overlaps",
            "aircraft that two satellites would both count in one hour are counted once; the "
            f"table `overlaps` lists them ({overlaps:,} in all)",
        )
    if mirrored := counts["mirrored"].sum():
        yield (
            "overlaps",
            f"records that another satellite has too carry their traffic once ({mirrored:,} in "
            "all); mark a satellite as hot_standby in `satellites` to size it for them",
        )


AVERAGE_BUSY_HOURS = Step(
    average_busy_hours,
    inputs={"busy_hours": ALL, "record_counts": ALL},
    outputs=(tables.TRAFFIC,),
    settings=Averaging,
    equations="1-7",
    when="records",
)
