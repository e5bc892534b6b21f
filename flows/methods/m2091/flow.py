"""ITU-R M.2091-0: spectrum for aeronautical safety communications, from call and data records."""

from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW, Method, Step
from specneed.stages.m2091 import settings, tables
from specneed.stages.m2091.average_busy_hours import average_busy_hours
from specneed.stages.m2091.check_inputs import check_figures, check_network, check_records
from specneed.stages.m2091.count_channels import count_channels
from specneed.stages.m2091.find_busy_hours import find_busy_hours
from specneed.stages.m2091.grow_traffic import grow_traffic
from specneed.stages.m2091.multiply_figures import multiply_figures
from specneed.stages.m2091.sum_hours import sum_hours
from specneed.stages.m2091.sum_spectrum import sum_spectrum

FROM_RECORDS = (
    Step(
        sum_hours,
        inputs={"records": ALL, "satellites": ALL},
        outputs=(tables.HOURLY_PARTS, tables.OVERLAPS, tables.RECORD_COUNTS),
        per=("bucket",),
        settings=settings.Counting,
        when="records",
        rows_per_partition=500_000,
    ),
    Step(
        find_busy_hours,
        inputs={"hourly_parts": ALL},
        outputs=(tables.HOURLY, tables.BUSY_HOURS),
        per=("satellite", "beam"),
        when="records",
        rows_per_partition=500_000,
    ),
    Step(
        average_busy_hours,
        inputs={"busy_hours": ALL, "record_counts": ALL},
        outputs=(tables.TRAFFIC,),
        settings=settings.Counting,
        equations="1-7",
        when="records",
    ),
)
FROM_FIGURES = Step(
    multiply_figures,
    inputs={"busy_hour_figures": ALL},
    outputs=(tables.TRAFFIC,),
    equations="5-7",
    unless="records",
)
TO_SPECTRUM = (
    Step(
        grow_traffic,
        inputs={"traffic": ALL},
        outputs=(tables.DEMAND,),
        settings=settings.Growth,
        equations="8-12, 15, 31",
    ),
    Step(
        count_channels,
        inputs={"demand": ALL, "carriers": ALL},
        outputs=(tables.CHANNELS,),
        settings=settings.Blocking,
        equations="13, 14, 16-25, 28, 29, 32-60",
    ),
    Step(
        sum_spectrum,
        inputs={"channels": ALL, "stations": ALL, "satellites": ALL},
        outputs=(tables.BY_STATION, tables.RESULT, tables.NETWORK),
        settings=settings.Broadband,
        equations="26, 27, 30, 61-64",
    ),
)

# Only the labels of these two matter, so a change of their figures rereads no record.
_NETWORK = {"carriers": ("service",), "stations": ("beam",)}
CHECKS = (
    Step(
        check_network,
        inputs={"carriers": ALL_WITH_ROW, "stations": ALL, "satellites": ALL_WITH_ROW},
    ),
    Step(
        check_records,
        inputs={"records": ALL_WITH_ROW, **_NETWORK},
        per=("bucket",),
        settings=settings.Counting,
        when="records",
        rows_per_partition=500_000,
    ),
    Step(check_figures, inputs={"busy_hour_figures": ALL_WITH_ROW, **_NETWORK}, unless="records"),
)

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
    one_of=(("records", "busy_hour_figures"),),
    traffic_keys=("scale.busy_hour_figures.aes_count", "peak_factor"),
    checks=CHECKS,
    steps=(*FROM_RECORDS, FROM_FIGURES, *TO_SPECTRUM),
    headline=Headline(
        table="network",
        value="spectrum_khz",
        unrounded="unrounded_khz",
        across="direction",
        beside=("unrounded_khz",),
    ),
)
