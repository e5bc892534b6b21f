"""ITU-R M.1391-1: spectrum for the satellite component of IMT-2000, from monthly forecasts."""

from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW, Method, Step
from specneed.stages.common.regions import RESULT, pick_largest_region
from specneed.stages.m1391 import settings, tables
from specneed.stages.m1391.check_forecast import check_forecast
from specneed.stages.m1391.convert_forecast import convert_forecast
from specneed.stages.m1391.count_carriers import count_carriers
from specneed.stages.m1391.sum_systems import sum_systems

EACH = ("region", "year")

METHOD = Method(
    name="m1391",
    title="ITU-R M.1391-1, satellite IMT-2000",
    settings=settings.Study,
    inputs=(tables.FORECAST, tables.CARRIERS),
    cases_from=("forecast",),
    checks=(
        Step(
            check_forecast,
            inputs={"cases": ALL, "forecast": ALL_WITH_ROW, "carriers": ALL_WITH_ROW},
            per=EACH,
        ),
    ),
    steps=(
        Step(
            convert_forecast,
            inputs={"cases": ALL, "forecast": ALL, "carriers": ("kind", "beams", "rate_kbps")},
            outputs=(tables.TRAFFIC,),
            per=EACH,
            equations="2b, 2c, 4, 6",
        ),
        Step(
            count_carriers,
            inputs={"traffic": ALL, "carriers": ALL},
            outputs=(tables.SPECTRUM,),
            per=EACH,
            equations="1, 2a, 3, 5",
        ),
        Step(
            sum_systems,
            inputs={"spectrum": ALL},
            outputs=(tables.BY_SYSTEM, tables.BY_REGION),
            per=EACH,
            equations="7",
        ),
        Step(pick_largest_region, inputs={"by_region": ALL}, outputs=(RESULT,), per=("year",)),
    ),
    headline=Headline(
        value="spectrum_mhz",
        unrounded="unrounded_mhz",
        where={"scope": "total"},
        beside=("unrounded_mhz",),
    ),
)
