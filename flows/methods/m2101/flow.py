"""ITU-R M.2101-0: Monte Carlo simulation of an IMT network that shares its band."""

from collections.abc import Collection
from dataclasses import replace

from specneed.flows.methods.m2101.mixing import GROUPS, Study, preset_sources, review
from specneed.flows.methods.m2101.stopping import refine
from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.method import Method
from specneed.stages.m2101.answers.assess_protection import ASSESS_PROTECTION
from specneed.stages.m2101.answers.check_external_study import CHECK_EXTERNAL_STUDY
from specneed.stages.m2101.answers.collect_distributions import COLLECT_DISTRIBUTIONS
from specneed.stages.m2101.answers.draw_up_budgets import DRAW_UP_BUDGETS
from specneed.stages.m2101.answers.list_references import LIST_REFERENCES
from specneed.stages.m2101.answers.merge_histograms import MERGE_HISTOGRAMS
from specneed.stages.m2101.answers.sum_interference import SUM_INTERFERENCE
from specneed.stages.m2101.average_efficiency import AVERAGE_EFFICIENCY
from specneed.stages.m2101.check_study import CHECK_STUDY
from specneed.stages.m2101.checks.corrections import CORRECTIONS
from specneed.stages.m2101.plan_batches import PLAN_BATCHES
from specneed.stages.m2101.rate_equipment import RATE_EQUIPMENT
from specneed.stages.m2101.schema import tables
from specneed.stages.m2101.schema.external_results import ends_of
from specneed.stages.m2101.schema.external_tables import CRITERIA
from specneed.stages.m2101.simulate_snapshots import SIMULATE_SNAPSHOTS
from specneed.stages.m2101.sketch_scene import SKETCH_SCENE

CHECKS = (CHECK_STUDY,)
# These three are all that another method needs for a spectral efficiency.
EFFICIENCY_STEPS = (PLAN_BATCHES, SIMULATE_SNAPSHOTS, AVERAGE_EFFICIENCY)
STEPS = (
    LIST_REFERENCES,
    *EFFICIENCY_STEPS,
    SUM_INTERFERENCE,
    MERGE_HISTOGRAMS,
    COLLECT_DISTRIBUTIONS,
    RATE_EQUIPMENT,
    SKETCH_SCENE,
    DRAW_UP_BUDGETS,
    ASSESS_PROTECTION,
)

_FIXED = ("seed", "snapshots", "confidence_pct", "most_snapshots", "precision_db", "rings")
_INTERFERENCE = Headline(
    value="i_over_n_db",
    interval=ends_of("i_over_n", "_db"),
    limit="criterion.i_over_n_db",
    verdict="verdict",
    confidence="criterion.confidence_pct",
    fixed=_FIXED,
    beside=("exceedance_pct", "verdict", "worst_station_exceedance_pct", "throughput_loss_pct"),
)
# Criteria of several kinds have only their margins in common.
_MARGIN = replace(
    _INTERFERENCE,
    value="margin_db",
    interval=ends_of("margin", "_db"),
    better="higher",
    limit="",
    fits="is_met",
    fits_words="every criterion",
    beside=("deciding_criterion", *_INTERFERENCE.beside),
)
_ALONE = Headline(
    value="efficiency_bps_per_hz",
    interval=ends_of("efficiency", "_bps_per_hz"),
    better="higher",
    limit="",
    fixed=_FIXED,
)


def _headline(study: Study, given: Collection[str]) -> Headline:
    if study.role == "alone":
        return _ALONE
    return _MARGIN if CRITERIA.name in given else _INTERFERENCE


METHOD = Method(
    name="m2101",
    title="ITU-R M.2101-0, IMT network simulation",
    settings=Study,
    inputs=(*tables.INPUTS, CRITERIA),
    checks=(*CHECKS, CHECK_EXTERNAL_STUDY),
    steps=STEPS,
    headline=_INTERFERENCE,
    pick_headline=_headline,
    groups=GROUPS,
    preset_sources=preset_sources,
    refine=refine,
    review=review,
    corrections=CORRECTIONS,
)
