"""Finds settings and edits that would have no effect, given where the market comes from."""

from collections.abc import Collection, Iterator

from specneed.pipeline.schema.errors import Problem
from specneed.stages.m1768.market.calibrate_market import TRAFFIC_COLUMNS
from specneed.stages.m1768.schema.settings import YearSettings


def review_study(
    settings: YearSettings, given: Collection[str], edited: Collection[str]
) -> Iterator[Problem | str]:
    if "usage" in given:
        if "calibration" in given:
            yield Problem("usage states the traffic already; remove calibration, or give a market")
        if any(key.startswith("market.") for key in edited):
            yield Problem(
                "the market is derived from usage; to change its traffic, scale"
                " usage.population or usage.gb_per_subscriber_month"
            )
        return
    if settings.first_year is not None or settings.last_year is not None:
        yield Problem("first_year and last_year need the table usage; a market has its own years")
    for column in TRAFFIC_COLUMNS:
        if "calibration" in given and f"market.{column}" in edited:
            yield (
                f"calibration undoes what a change of market.{column} does to the total traffic;"
                " to change the total, scale calibration.pb_per_month"
            )
