"""ITU-R M.2101-0: Monte Carlo simulation of an IMT network that shares its band."""

from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW, Method, Step
from specneed.stages.m2101.assess_protection import assess_protection
from specneed.stages.m2101.average_efficiency import average_efficiency
from specneed.stages.m2101.check_study import check_study
from specneed.stages.m2101.collect_distributions import collect_distributions
from specneed.stages.m2101.merge_histograms import merge_histograms
from specneed.stages.m2101.plan_batches import plan_batches
from specneed.stages.m2101.schema import external_tables, settings, tables
from specneed.stages.m2101.simulate_snapshots import simulate_snapshots
from specneed.stages.m2101.sketch_scene import sketch_scene
from specneed.stages.m2101.sum_interference import sum_interference

SCENE: dict[str, tuple[str, ...]] = {
    **{table.name: ALL for table in tables.INPUTS},
    "segments": ("x_m", "y_m"),  # so that other `copies` need no new simulation
}

CHECKS = (
    Step(
        check_study,
        inputs={**SCENE, "interferers": ALL_WITH_ROW, "segments": ALL},
        settings=settings.Study,
        rows_per_partition=1,
    ),
)
# These three are all that another method needs for a spectral efficiency.
EFFICIENCY_STEPS = (
    Step(plan_batches, inputs={}, outputs=(tables.BATCHES,), settings=settings.Count),
    Step(
        simulate_snapshots,
        inputs={"batches": ALL, **SCENE},
        outputs=tables.SIMULATED,
        per=("batch",),
        settings=settings.Simulation,
        equations="1-23",
        rows_per_partition=1,
    ),
    Step(
        average_efficiency,
        inputs={"tallies": ALL},
        outputs=(tables.EFFICIENCY,),
        settings=settings.Averaging,
    ),
)
STEPS = (
    *EFFICIENCY_STEPS,
    Step(
        sum_interference,
        inputs={"segment_samples": ALL, "segments": ("copies",)},
        outputs=(external_tables.VICTIM_SAMPLES, external_tables.VICTIM_SUMMARY),
        settings=settings.Summation,
        equations="7, 15",
        rows_per_partition=1,
    ),
    Step(merge_histograms, inputs={"histograms": ALL}, outputs=(tables.HISTOGRAMS,)),
    Step(
        collect_distributions,
        inputs={
            "histograms": ALL,
            "snapshot_samples": ("worst_i_over_n_db",),
            "victim_samples": ALL,
        },
        outputs=(external_tables.PERCENTILES, external_tables.CDF),
        settings=settings.Reporting,
    ),
    Step(
        sketch_scene,
        inputs=SCENE,
        outputs=(tables.LAYOUT, tables.ANTENNA_PATTERNS),
        settings=settings.Scene,
        rows_per_partition=1,
    ),
    Step(
        assess_protection,
        inputs={"histograms": ALL, "victim_samples": ALL, "victim_summary": ALL, "efficiency": ALL},
        outputs=(external_tables.RESULT,),
        settings=settings.Assessment,
    ),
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
