"""ITU-R M.2091-0: spectrum for aeronautical safety communications, from call and data records."""

from specneed.pipeline.method import Headline, Method, Step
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
        {"records": (), "satellites": ()},
        (tables.HOURLY_PARTS, tables.OVERLAPS, tables.RECORD_COUNTS),
        ("bucket",),
        settings.Counting,
        when="records",
        rows_per_partition=500_000,
    ),
    Step(
        find_busy_hours,
        {"hourly_parts": ()},
        (tables.HOURLY, tables.BUSY_HOURS),
        ("satellite", "beam"),
        when="records",
        rows_per_partition=500_000,
    ),
    Step(
        average_busy_hours,
        {"busy_hours": (), "record_counts": ()},
        (tables.TRAFFIC,),
        settings=settings.Counting,
        equations="1-7",
        when="records",
    ),
)
FROM_FIGURES = Step(
    multiply_figures,
    {"busy_hour_figures": ()},
    (tables.TRAFFIC,),
    equations="5-7",
    unless="records",
)
TO_SPECTRUM = (
    Step(
        grow_traffic,
        {"traffic": ()},
        (tables.DEMAND,),
        settings=settings.Growth,
        equations="8-12, 15, 31",
    ),
    Step(
        count_channels,
        {"demand": (), "carriers": ()},
        (tables.CHANNELS,),
        settings=settings.Blocking,
        equations="13, 14, 16-25, 28, 29, 32-60",
    ),
    Step(
        sum_spectrum,
        {"channels": (), "stations": (), "satellites": ()},
        (tables.BY_STATION, tables.RESULT, tables.NETWORK),
        settings=settings.Broadband,
        equations="26, 27, 30, 61-64",
    ),
)

# Only the labels of these two matter, so a change of their figures rereads no record.
_NETWORK = {"carriers": ("service",), "stations": ("beam",)}
CHECKS = (
    Step(check_network, {"carriers": ("row",), "stations": (), "satellites": ("row",)}, ()),
    Step(
        check_records,
        {"records": ("row",), **_NETWORK},
        (),
        ("bucket",),
        settings.Counting,
        when="records",
        rows_per_partition=500_000,
    ),
    Step(check_figures, {"busy_hour_figures": ("row",), **_NETWORK}, (), unless="records"),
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
    headline=Headline("spectrum_khz", "unrounded_khz", across="direction"),
)
