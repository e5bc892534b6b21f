"""Section 2: the three busy hours of each beam, GES and service."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, floats
from specneed.stages.common.rounding import Floats, Integers, at_most
from specneed.stages.m2091 import tables
from specneed.stages.m2091.tables import VOLUMES

BUSY_HOURS_TAKEN = 3


def find_busy_hours(hourly_parts: pd.DataFrame) -> Frames:
    """Add up the groups of aircraft, then rank hours by minutes or by forward plus return kbit."""
    hours = Groups(hourly_parts, [CASE, "ges", "service", "hour"])
    sums = {name: hours.sum(hourly_parts[name]) for name in ("aes_count", *VOLUMES)}
    hourly = hours.keys.assign(**sums).astype({"aes_count": np.int64})
    services = Groups(hourly, [CASE, "ges", "service"])
    remaining = np.sum([floats(hourly, name) for name in VOLUMES], axis=0)
    ranked = []
    for rank in range(1, BUSY_HOURS_TAKEN + 1):
        rows = _busiest(services, remaining)
        ranked.append(_empty_unless(hourly.take(rows), remaining[rows]).assign(rank=rank))
        remaining[rows] = 0
    busy_hours = pd.concat(ranked).sort_values([CASE, "ges", "service", "rank"], ignore_index=True)
    return {"hourly": hourly, "busy_hours": busy_hours}


def _busiest(services: Groups, traffic: Floats) -> Integers:
    """Each service's row with most traffic. Rows are in time order, so a tie takes the earlier."""
    tied = np.flatnonzero(at_most(services.max(traffic)[services.ids], traffic))
    return tied[np.searchsorted(services.ids[tied], np.arange(services.count))]


def _empty_unless(hours: pd.DataFrame, traffic: Floats) -> pd.DataFrame:
    figures = {name: hours[name].where(traffic > 0, 0) for name in ("aes_count", *VOLUMES)}
    return hours.assign(hour=hours["hour"].where(traffic > 0), **figures)


FIND_BUSY_HOURS = Step(
    find_busy_hours,
    inputs={"hourly_parts": ALL},
    outputs=(tables.HOURLY, tables.BUSY_HOURS),
    per=("satellite", "beam"),
    when="records",
    rows_per_partition=500_000,
)
