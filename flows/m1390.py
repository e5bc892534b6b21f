"""ITU-R M.1390: spectrum for terrestrial IMT-2000, from people and their calls."""

from specneed.pipeline.method import Headline, Method, Step
from specneed.stages.m1390 import settings, tables
from specneed.stages.m1390.check_usage import check_usage
from specneed.stages.m1390.count_users import count_users
from specneed.stages.m1390.estimate_traffic import estimate_traffic
from specneed.stages.m1390.size_spectrum import size_spectrum
from specneed.stages.m1390.sum_spectrum import sum_spectrum
from specneed.stages.regions import RESULT, pick_largest_region

EACH = ("region", "year")

METHOD = Method(
    name="m1390",
    title="ITU-R M.1390, terrestrial IMT-2000",
    settings=settings.Study,
    inputs=(tables.ENVIRONMENTS, tables.SERVICES, tables.USAGE),
    cases_from=("usage", "environments"),
    traffic_keys=("scale.environments.people_per_km2",),
    groups={"services": "imt2000", "environments": None},
    checks=(
        Step(
            check_usage,
            {"cases": (), "usage": ("row",), "environments": (), "services": ()},
            (),
            EACH,
            settings.Operators,
        ),
    ),
    steps=(
        Step(
            estimate_traffic,
            {"cases": (), "environments": (), "usage": ()},
            (tables.TRAFFIC,),
            EACH,
            settings.Reuse,
            equations="2-9",
        ),
        Step(
            size_spectrum,
            {"traffic": (), "services": ()},
            (tables.SPECTRUM,),
            EACH,
            equations="10-12",
        ),
        Step(
            sum_spectrum,
            {"spectrum": ()},
            (tables.BY_SERVICE, tables.BY_REGION, tables.SPECTRUM_EFFICIENCY),
            EACH,
            settings.Operators,
            equations="1, 13-16",
        ),
        Step(
            count_users,
            {"spectrum": (), "traffic": ()},
            (tables.SERVED,),
            EACH,
            settings.Band,
            equations="6-14, inverted",
        ),
        Step(pick_largest_region, {"by_region": ()}, (RESULT,), ("year",)),
    ),
    headline=Headline("spectrum_mhz", "unrounded_mhz", {"scope": "total"}),
)
