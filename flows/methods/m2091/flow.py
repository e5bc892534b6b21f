"""ITU-R M.2091-0: spectrum for aeronautical safety communications, from call and data records."""

from datetime import timedelta
from typing import Any

from specneed.pipeline.schema.corrections import Correction
from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.method import Method
from specneed.stages.m2091 import settings, tables
from specneed.stages.m2091.average_busy_hours import AVERAGE_BUSY_HOURS
from specneed.stages.m2091.check_inputs import (
    CHECK_FIGURES,
    CHECK_NETWORK,
    CHECK_RECORDS,
    review_study,
)
from specneed.stages.m2091.count_channels import COUNT_CHANNELS
from specneed.stages.m2091.find_busy_hours import FIND_BUSY_HOURS
from specneed.stages.m2091.grow_traffic import GROW_TRAFFIC
from specneed.stages.m2091.multiply_figures import MULTIPLY_FIGURES
from specneed.stages.m2091.sum_hours import SUM_HOURS
from specneed.stages.m2091.sum_spectrum import SUM_SPECTRUM

FROM_RECORDS = (SUM_HOURS, FIND_BUSY_HOURS, AVERAGE_BUSY_HOURS)


def _spans_two_hours_at_most(view: Any) -> bool:
    if "record_counts" not in view.run.tables:
        return "records" in view.settings["inputs"]  # an analysis keeps no such table
    counts = view.rows("record_counts")
    first = min(row["first_start"] for row in counts)
    return all(row["last_end"] - first <= timedelta(hours=2) for row in counts)


METHOD = Method(
    name="m2091",
    title="ITU-R M.2091-0, aeronautical mobile-satellite (R) service",
    settings=settings.Study,
    inputs=(
        tables.RECORDS,
        tables.BUSY_HOUR_FIGURES,
        tables.CARRIERS,
        tables.STATIONS,
        tables.SATELLITES,
    ),
    review=review_study,
    checks=(CHECK_NETWORK, CHECK_RECORDS, CHECK_FIGURES),
    steps=(*FROM_RECORDS, MULTIPLY_FIGURES, GROW_TRAFFIC, COUNT_CHANNELS, SUM_SPECTRUM),
    headline=Headline(
        table="network",
        parts="result",
        value="spectrum_khz",
        unrounded="unrounded_khz",
        across="direction",
        limit="",
        beside=("unrounded_khz",),
        traffic=("traffic_factor",),
        fixed=("period_hours",),
    ),
    corrections=(
        Correction(
            name="short-records",
            text=(
                "Records of one or two hours were averaged with hours that they do not cover, as"
                " if those were empty. Now only the covered hours count."
            ),
            tables=("traffic",),
            applies=_spans_two_hours_at_most,
        ),
    ),
)
