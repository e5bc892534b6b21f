"""ITU-R M.2101-0: Monte Carlo simulation of an IMT network that shares its band."""

from specneed.pipeline.method import Headline, Method, Step
from specneed.stages.m2101 import settings, tables
from specneed.stages.m2101.assess_protection import assess_protection
from specneed.stages.m2101.average_efficiency import average_efficiency
from specneed.stages.m2101.check_study import check_study
from specneed.stages.m2101.collect_distributions import collect_distributions
from specneed.stages.m2101.merge_histograms import merge_histograms
from specneed.stages.m2101.plan_batches import plan_batches
from specneed.stages.m2101.simulate_snapshots import simulate_snapshots
from specneed.stages.m2101.sketch_scene import sketch_scene
from specneed.stages.m2101.sum_interference import sum_interference

SCENE: dict[str, tuple[str, ...]] = {
    **{table.name: () for table in tables.INPUTS},
    "segments": ("x_m", "y_m"),  # so that other `copies` need no new simulation
}

CHECKS = (
    Step(
        check_study,
        {**SCENE, "interferers": ("row",), "segments": ()},
        (),
        settings=settings.Study,
        rows_per_partition=1,
    ),
)
# These three are all that another method needs for a spectral efficiency.
EFFICIENCY_STEPS = (
    Step(plan_batches, {}, (tables.BATCHES,), settings=settings.Count),
    Step(
        simulate_snapshots,
        {"batches": (), **SCENE},
        tables.SIMULATED,
        per=("batch",),
        settings=settings.Simulation,
        equations="1-23",
        rows_per_partition=1,
    ),
    Step(average_efficiency, {"tallies": ()}, (tables.EFFICIENCY,), settings=settings.Averaging),
)
STEPS = (
    *EFFICIENCY_STEPS,
    Step(
        sum_interference,
        {"segment_samples": (), "segments": ("copies",)},
        (tables.VICTIM_SAMPLES, tables.VICTIM_SUMMARY),
        settings=settings.Summation,
        equations="7, 15",
        rows_per_partition=1,
    ),
    Step(merge_histograms, {"histograms": ()}, (tables.HISTOGRAMS,)),
    Step(
        collect_distributions,
        {"histograms": (), "snapshot_samples": ("worst_i_over_n_db",), "victim_samples": ()},
        (tables.PERCENTILES, tables.CDF),
        settings=settings.Reporting,
    ),
    Step(
        sketch_scene,
        SCENE,
        (tables.LAYOUT, tables.ANTENNA_PATTERNS),
        settings=settings.Scene,
        rows_per_partition=1,
    ),
    Step(
        assess_protection,
        {"histograms": (), "victim_samples": (), "victim_summary": (), "efficiency": ()},
        (tables.RESULT,),
        settings=settings.Assessment,
    ),
)

METHOD = Method(
    name="m2101",
    title="ITU-R M.2101-0, IMT network simulation",
    settings=settings.Study,
    inputs=tables.INPUTS,
    checks=CHECKS,
    steps=STEPS,
    headline=Headline("i_over_n_db", limit="criterion.i_over_n_db"),
    groups={"deployment": "macro_urban", "simplifications": None},
)
