"""Eq. 1-7: the mean busy hour, and what one aircraft sends in it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, notes
from specneed.stages.m2091 import tables
from specneed.stages.m2091.find_busy_hours import BUSY_HOURS_TAKEN
from specneed.stages.m2091.settings import Counting
from specneed.stages.m2091.tables import SERVICE_KEYS, VOLUMES, VOLUMES_PER_AES


def average_busy_hours(
    busy_hours: pd.DataFrame, record_counts: pd.DataFrame, settings: Counting
) -> Frames:
    """ACa (eq. 1), Y_ave in min (eq. 2), Z_ave in kbit (eq. 3, 4), and those per AES (eq. 5-7)."""
    services = Groups(busy_hours, [CASE, *SERVICE_KEYS])
    traffic = services.keys.assign(
        **{
            name: services.sum(busy_hours[name]) / BUSY_HOURS_TAKEN
            for name in ("aes_count", *VOLUMES)
        }
    )
    # Traffic may come only from aircraft that count at another satellite.
    aircraft = traffic["aes_count"].replace(0, np.nan)
    for volume, per_aes in zip(VOLUMES, VOLUMES_PER_AES, strict=True):
        traffic[per_aes] = (traffic[volume] / aircraft).where(traffic[volume] > 0, 0.0)
    found = [
        (int(counts[CASE].iloc[0]), kind, message)
        for _, counts in record_counts.groupby(CASE)
        for kind, message in _remarks(counts, settings)
    ]
    return {"traffic": traffic, NOTES: notes(found)}


def _remarks(counts: pd.DataFrame, settings: Counting) -> Iterator[tuple[str, str]]:
    first, last = counts["first_start"].min(), counts["last_end"].max()
    if last > first + pd.DateOffset(years=1):
        yield (
            "period",
            f"the records span more than a year ({first:%Y-%m-%d} to {last:%Y-%m-%d}); the busy "
            "hours are taken from all of it, as one period",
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
    settings=Counting,
    equations="1-7",
    when="records",
)
