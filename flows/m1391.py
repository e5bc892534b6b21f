"""ITU-R M.1391-1: spectrum for the satellite component of IMT-2000, from monthly forecasts."""

from specneed.pipeline.method import Headline, Method, Step
from specneed.stages.m1391 import settings, tables
from specneed.stages.m1391.check_forecast import check_forecast
from specneed.stages.m1391.convert_forecast import convert_forecast
from specneed.stages.m1391.count_carriers import count_carriers
from specneed.stages.m1391.sum_systems import sum_systems
from specneed.stages.regions import RESULT, pick_largest_region

EACH = ("region", "year")

METHOD = Method(
    name="m1391",
    title="ITU-R M.1391-1, satellite IMT-2000",
    settings=settings.Study,
    inputs=(tables.FORECAST, tables.CARRIERS),
    cases_from=("forecast",),
    checks=(
        Step(check_forecast, {"cases": (), "forecast": ("row",), "carriers": ("row",)}, (), EACH),
    ),
    steps=(
        Step(
            convert_forecast,
            {"cases": (), "forecast": (), "carriers": ("kind", "beams", "rate_kbps")},
            (tables.TRAFFIC,),
            EACH,
            equations="2b, 2c, 4, 6",
        ),
        Step(
            count_carriers,
            {"traffic": (), "carriers": ()},
            (tables.SPECTRUM,),
            EACH,
            equations="1, 2a, 3, 5",
        ),
        Step(
            sum_systems, {"spectrum": ()}, (tables.BY_SYSTEM, tables.BY_REGION), EACH, equations="7"
        ),
        Step(pick_largest_region, {"by_region": ()}, (RESULT,), ("year",)),
    ),
    headline=Headline("spectrum_mhz", "unrounded_mhz", {"scope": "total"}),
)
