"""How a month's volume relates to the busy hour, and which stated figures hold where."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, find_narrowest, floats
from specneed.stages.common.rounding import Floats, Integers

KBIT_PER_GB = 8e6  # 1 GB is 10^9 bytes
GB_PER_PB = 1e6


def busy_hours_per_month(stated: pd.DataFrame) -> Floats:
    """A month's traffic over that of its busy hour."""
    return floats(stated, "days_per_month") * 100 / floats(stated, "busy_hour_pct")


def usage_rows(places: pd.DataFrame, usage: pd.DataFrame) -> Integers:
    """For each place and year, its latest row of `usage` up to that year, or else its earliest."""
    keys = [CASE, "region", "environment"]
    pairs = (
        places[keys]
        .assign(place=np.arange(len(places)), wanted=places["year"])
        .merge(usage[[*keys, "year"]].assign(position=np.arange(len(usage))), on=keys)
    )
    age = (pairs["wanted"] - pairs["year"]).to_numpy()
    best = Groups(pairs, ["place"]).argmax((age >= 0).astype(int), -np.abs(age))
    return np.asarray(pairs["position"].to_numpy()[best])


def calibration_rows(places: pd.DataFrame, calibration: pd.DataFrame) -> Integers:
    """For each region and year, its own row of `calibration`, else the year's total, else -1."""
    return find_narrowest(places, calibration, ["year"], ["region"])
