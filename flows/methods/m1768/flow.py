"""Recommendation ITU-R M.1768-1: spectrum for terrestrial IMT."""

from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.method import Block, Method
from specneed.stages.m1768.adjust_spectrum import ADJUST_SPECTRUM
from specneed.stages.m1768.aggregate_market import AGGREGATE_MARKET
from specneed.stages.m1768.aggregate_spectrum import AGGREGATE_SPECTRUM, TOTAL_SPECTRUM
from specneed.stages.m1768.checks.check_parameters import CHECK_PARAMETERS
from specneed.stages.m1768.checks.review_study import review_study
from specneed.stages.m1768.compute_spectrum import COMPUTE_SPECTRUM
from specneed.stages.m1768.distribute_traffic import DISTRIBUTE_TRAFFIC
from specneed.stages.m1768.market.calibrate_market import (
    CALIBRATE_MARKET,
    FIND_FACTORS,
    MEASURE_MARKET,
)
from specneed.stages.m1768.market.derive_market import DERIVE_MARKET
from specneed.stages.m1768.market.project_usage import PROJECT_USAGE
from specneed.stages.m1768.plausibility import CHECK_USAGE
from specneed.stages.m1768.schema import inputs
from specneed.stages.m1768.schema import volume_tables as volume
from specneed.stages.m1768.schema.settings import M1768Settings
from specneed.stages.m1768.size_capacity import SIZE_CAPACITY

# These run only for a study that states traffic volumes.
MAKE_MARKET = (PROJECT_USAGE, DERIVE_MARKET, MEASURE_MARKET, FIND_FACTORS, CALIBRATE_MARKET)

_TO_SPECTRUM = (
    AGGREGATE_MARKET,
    DISTRIBUTE_TRAFFIC,
    SIZE_CAPACITY,
    COMPUTE_SPECTRUM,
    ADJUST_SPECTRUM,
)
CORE_STEPS = (*_TO_SPECTRUM, TOTAL_SPECTRUM)  # eq. 1-53 alone, for use inside another method
STEPS = (*MAKE_MARKET, *_TO_SPECTRUM, AGGREGATE_SPECTRUM)
# The checks do not depend on the number of sessions, so they need no calibrated market.
CHECKS = (*MAKE_MARKET[:-1], CHECK_USAGE, *CHECK_PARAMETERS)

SIMULATION = Block(
    "simulation", "m2101", "simulation_layers", "specneed.flows.methods.m1768.simulated"
)

METHOD = Method(
    name="m1768",
    title="Terrestrial IMT, by Recommendation ITU-R M.1768-1",
    settings=M1768Settings,
    inputs=(inputs.MARKET, *inputs.PARAMETERS, *volume.INPUTS),
    steps=STEPS,
    checks=CHECKS,
    headline=Headline(
        unrounded="unrounded_mhz",
        where={"scope": "total"},
        parts="by_region",
        across="scope",
        beside=("unrounded_mhz", "minimum_deployment_pct", "minimum_deployment_layer"),
        traffic=(
            "scale.calibration.pb_per_month",
            "scale.usage.gb_per_subscriber_month",
            "scale.market.users_per_km2",
        ),
        fixed=(
            "first_year",
            "last_year",
            "available_mhz",
            "plausibility",
            "categories.priority",
            "seed",
            "snapshots",
        ),
    ),
    review=review_study,
    one_of=(("market", "usage"),),
    groups={"defaults": "recommendation", "efficiencies": "middle"},
    block=SIMULATION,
)
