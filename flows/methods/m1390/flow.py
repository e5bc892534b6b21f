"""ITU-R M.1390: spectrum for terrestrial IMT-2000, from people and their calls."""

from specneed.pipeline.schema.corrections import Correction
from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.method import Method
from specneed.stages.common.regions import PICK_LARGEST_REGION
from specneed.stages.m1390 import settings, tables
from specneed.stages.m1390.check_usage import CHECK_USAGE
from specneed.stages.m1390.count_users import COUNT_USERS
from specneed.stages.m1390.estimate_traffic import ESTIMATE_TRAFFIC
from specneed.stages.m1390.size_spectrum import SIZE_SPECTRUM
from specneed.stages.m1390.sum_spectrum import SUM_SPECTRUM

METHOD = Method(
    name="m1390",
    title="ITU-R M.1390, terrestrial IMT-2000",
    settings=settings.Study,
    inputs=(tables.ENVIRONMENTS, tables.SERVICES, tables.USAGE),
    cases_from=("usage", "environments"),
    groups={"services": "imt2000", "environments": None},
    checks=(CHECK_USAGE,),
    steps=(ESTIMATE_TRAFFIC, SIZE_SPECTRUM, SUM_SPECTRUM, COUNT_USERS, PICK_LARGEST_REGION),
    headline=Headline(
        value="spectrum_mhz",
        unrounded="unrounded_mhz",
        where={"scope": "total"},
        beside=("unrounded_mhz",),
        parts="by_region",
        traffic=("scale.environments.people_per_km2",),
        fixed=("available_mhz", "usage.group_channels"),
    ),
    corrections=(
        Correction(
            name="served-with-operators",
            text=(
                "With several operators, β makes the need fall before it rises, and the search"
                " for the users that a band serves could miss them. It now finds the largest"
                " number that fits."
            ),
            tables=("served",),
            kinds=("run",),
            applies=lambda view: view.settings["operators"] > 1 and view.settings["beta"] is None,
        ),
    ),
)
