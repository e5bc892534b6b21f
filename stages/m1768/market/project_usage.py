"""Before step 1: usage figures are grown to the years of the study."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, floats, refuse
from specneed.stages.m1768.market.volumes import GB_PER_PB, usage_rows
from specneed.stages.m1768.schema import volume_tables as volume
from specneed.stages.m1768.schema.settings import MOST_YEARS, YearSettings


def _years(usage: pd.DataFrame, settings: YearSettings) -> pd.DataFrame:
    """Every region gets every year, since a year's result is the largest of all regions."""
    stated = Groups(usage, [CASE, "year"]).keys
    if settings.first_year is None and settings.last_year is None:
        return stated
    spans = {}
    for case, years in stated.groupby(CASE)["year"]:
        first = settings.first_year or min(years.min(), settings.last_year or 0)
        spans[case] = range(first, (settings.last_year or max(years.max(), first)) + 1)
    cause = f"first_year to last_year is beyond the limit of {MOST_YEARS} years; set both"
    refuse((case, Problem(cause)) for case, span in spans.items() if len(span) > MOST_YEARS)  # type: ignore[misc]
    pairs = [(case, year) for case, span in spans.items() for year in span]
    return pd.DataFrame(pairs, columns=[CASE, "year"])


def project_usage(usage: pd.DataFrame, settings: YearSettings) -> Frames:
    places = Groups(usage, [CASE, "region", "environment"]).keys
    places = places.merge(_years(usage, settings), on=CASE)
    base = usage.take(usage_rows(places, usage)).reset_index(drop=True)
    elapsed = (places["year"] - base["year"]).to_numpy()

    def grown(values: np.ndarray, growth: str) -> np.ndarray:
        return np.asarray(values * (1 + floats(base, growth) / 100) ** elapsed)

    subscribers = floats(base, "population") * floats(base, "penetration_pct") / 100
    subscribers = grown(subscribers, "subscriber_growth_pct")
    gb_per_subscriber = grown(floats(base, "gb_per_subscriber_month"), "growth_pct")
    projection = base.assign(
        base_year=base["year"],
        base_gb_per_subscriber_month=base["gb_per_subscriber_month"],
        year=places["year"],
        subscribers=subscribers,
        gb_per_subscriber_month=gb_per_subscriber,
        pb_per_month=subscribers * gb_per_subscriber / GB_PER_PB,
    )
    return {"projection": projection}


PROJECT_USAGE = Step(
    project_usage,
    inputs={"usage": ALL},
    outputs=(volume.PROJECTION,),
    settings=YearSettings,
    when="usage",
)
