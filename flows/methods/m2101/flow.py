"""ITU-R M.2101-0: Monte Carlo simulation of an IMT network that shares its band."""

from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.method import ALL, Method, Step
from specneed.stages.m2101.assess_protection import ASSESS_PROTECTION
from specneed.stages.m2101.average_efficiency import average_efficiency
from specneed.stages.m2101.check_study import CHECK_STUDY
from specneed.stages.m2101.collect_distributions import COLLECT_DISTRIBUTIONS
from specneed.stages.m2101.merge_histograms import MERGE_HISTOGRAMS
from specneed.stages.m2101.plan_batches import PLAN_BATCHES
from specneed.stages.m2101.schema import settings, tables
from specneed.stages.m2101.simulate_snapshots import SIMULATE_SNAPSHOTS
from specneed.stages.m2101.sketch_scene import SKETCH_SCENE
from specneed.stages.m2101.sum_interference import SUM_INTERFERENCE

AVERAGE_EFFICIENCY = Step(
    average_efficiency,
    inputs={"tallies": ALL},
    outputs=(tables.EFFICIENCY,),
    settings=settings.Averaging,
)
CHECKS = (CHECK_STUDY,)
# These three are all that another method needs for a spectral efficiency.
EFFICIENCY_STEPS = (PLAN_BATCHES, SIMULATE_SNAPSHOTS, AVERAGE_EFFICIENCY)
STEPS = (
    *EFFICIENCY_STEPS,
    SUM_INTERFERENCE,
    MERGE_HISTOGRAMS,
    COLLECT_DISTRIBUTIONS,
    SKETCH_SCENE,
    ASSESS_PROTECTION,
)

_INTERFERENCE = Headline(
    value="i_over_n_db",
    limit="criterion.i_over_n_db",
    beside=("exceedance_pct", "verdict", "throughput_loss_pct"),
)
_ALONE = Headline(value="efficiency_bps_per_hz", better="higher", limit="")

METHOD = Method(
    name="m2101",
    title="ITU-R M.2101-0, IMT network simulation",
    settings=settings.Study,
    inputs=tables.INPUTS,
    checks=CHECKS,
    steps=STEPS,
    headline=_INTERFERENCE,
    pick_headline=lambda study, _: _ALONE if study.role == "alone" else _INTERFERENCE,
    groups={"deployment": "macro_urban", "simplifications": None},
)
