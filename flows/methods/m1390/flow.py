"""ITU-R M.1390: spectrum for terrestrial IMT-2000, from people and their calls."""

from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW, Method, Step
from specneed.stages.common.regions import RESULT, pick_largest_region
from specneed.stages.m1390 import settings, tables
from specneed.stages.m1390.check_usage import check_usage
from specneed.stages.m1390.count_users import count_users
from specneed.stages.m1390.estimate_traffic import estimate_traffic
from specneed.stages.m1390.size_spectrum import size_spectrum
from specneed.stages.m1390.sum_spectrum import sum_spectrum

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
            inputs={"cases": ALL, "usage": ALL_WITH_ROW, "environments": ALL, "services": ALL},
            per=EACH,
            settings=settings.Operators,
        ),
    ),
    steps=(
        Step(
            estimate_traffic,
            inputs={"cases": ALL, "environments": ALL, "usage": ALL},
            outputs=(tables.TRAFFIC,),
            per=EACH,
            settings=settings.Reuse,
            equations="2-9",
        ),
        Step(
            size_spectrum,
            inputs={"traffic": ALL, "services": ALL},
            outputs=(tables.SPECTRUM,),
            per=EACH,
            equations="10-12",
        ),
        Step(
            sum_spectrum,
            inputs={"spectrum": ALL},
            outputs=(tables.BY_SERVICE, tables.BY_REGION, tables.SPECTRUM_EFFICIENCY),
            per=EACH,
            settings=settings.Operators,
            equations="1, 13-16",
        ),
        Step(
            count_users,
            inputs={"spectrum": ALL, "traffic": ALL},
            outputs=(tables.SERVED,),
            per=EACH,
            settings=settings.Band,
            equations="6-14, inverted",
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
