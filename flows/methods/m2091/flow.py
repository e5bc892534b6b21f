"""ITU-R M.2091-0: spectrum for aeronautical safety communications, from call and data records."""

from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.method import Method
from specneed.stages.m2091 import settings, tables
from specneed.stages.m2091.average_busy_hours import AVERAGE_BUSY_HOURS
from specneed.stages.m2091.check_inputs import CHECK_FIGURES, CHECK_NETWORK, CHECK_RECORDS
from specneed.stages.m2091.count_channels import COUNT_CHANNELS
from specneed.stages.m2091.find_busy_hours import FIND_BUSY_HOURS
from specneed.stages.m2091.grow_traffic import GROW_TRAFFIC
from specneed.stages.m2091.multiply_figures import MULTIPLY_FIGURES
from specneed.stages.m2091.sum_hours import SUM_HOURS
from specneed.stages.m2091.sum_spectrum import SUM_SPECTRUM

FROM_RECORDS = (SUM_HOURS, FIND_BUSY_HOURS, AVERAGE_BUSY_HOURS)
TO_SPECTRUM = (GROW_TRAFFIC, COUNT_CHANNELS, SUM_SPECTRUM)

CHECKS = (CHECK_NETWORK, CHECK_RECORDS, CHECK_FIGURES)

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
    steps=(*FROM_RECORDS, MULTIPLY_FIGURES, *TO_SPECTRUM),
    headline=Headline(
        table="network",
        value="spectrum_khz",
        unrounded="unrounded_khz",
        across="direction",
        beside=("unrounded_khz",),
    ),
)
