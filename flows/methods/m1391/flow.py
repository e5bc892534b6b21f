"""ITU-R M.1391-1: spectrum for the satellite component of IMT-2000, from monthly forecasts."""

from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.method import Method
from specneed.stages.common.regions import PICK_LARGEST_REGION
from specneed.stages.m1391 import settings, tables
from specneed.stages.m1391.check_forecast import CHECK_FORECAST
from specneed.stages.m1391.convert_forecast import CONVERT_FORECAST
from specneed.stages.m1391.count_carriers import COUNT_CARRIERS
from specneed.stages.m1391.sum_systems import SUM_SYSTEMS

METHOD = Method(
    name="m1391",
    title="ITU-R M.1391-1, satellite IMT-2000",
    settings=settings.Study,
    inputs=(tables.FORECAST, tables.CARRIERS),
    cases_from=("forecast",),
    checks=(CHECK_FORECAST,),
    steps=(CONVERT_FORECAST, COUNT_CARRIERS, SUM_SYSTEMS, PICK_LARGEST_REGION),
    headline=Headline(
        value="spectrum_mhz",
        unrounded="unrounded_mhz",
        where={"scope": "total"},
        beside=("unrounded_mhz",),
        parts="by_region",
        limit="",
        traffic=("traffic_factor",),
    ),
)
