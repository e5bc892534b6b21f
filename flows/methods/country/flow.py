"""A country's need by three models, against what its operators hold. Not an ITU method."""

from collections.abc import Collection
from dataclasses import replace

from specneed.flows.methods.m1768.flow import CORE_STEPS
from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.method import Method, Step
from specneed.stages.country.back_test import RUN_BACK_TEST
from specneed.stages.country.check_study import CHECK_STUDY, models_of, review_study
from specneed.stages.country.classify_districts import CLASSIFY_DISTRICTS
from specneed.stages.country.compare_models import COMPARE_MODELS
from specneed.stages.country.derive_m1768 import BUSY, DERIVE_CELLS, DERIVE_MARKETS, MEAN
from specneed.stages.country.list_holdings import LIST_HOLDINGS
from specneed.stages.country.load_sites import LOAD_SITES
from specneed.stages.country.project_years import PROJECT_YEARS
from specneed.stages.country.scale_in_use import SCALE_IN_USE
from specneed.stages.country.settings import CountrySettings
from specneed.stages.country.tables import INPUTS
from specneed.stages.country.weigh_evidence import WEIGH_EVIDENCE

# M.1768's other tables say nothing here: there is one RATG, one layer and one category.
_KEPT_OF_M1768 = ("spectrum", "deployment", "peaks")


def _m1768_steps(block: str) -> list[Step]:
    return [
        replace(
            step.within(block, when="districts"),
            outputs=tuple(replace(t, kept=t.name in _KEPT_OF_M1768) for t in step.outputs),
            warm_up=None,  # no circuit traffic, so nothing is compiled
        )
        for step in CORE_STEPS
    ]


STEPS = (
    PROJECT_YEARS,
    LIST_HOLDINGS,
    LOAD_SITES,
    CLASSIFY_DISTRICTS,
    DERIVE_CELLS,
    DERIVE_MARKETS,
    *_m1768_steps(MEAN),
    *_m1768_steps(BUSY),
    SCALE_IN_USE,
    COMPARE_MODELS,
    RUN_BACK_TEST,
    WEIGH_EVIDENCE,
)

HEADLINE = Headline(
    unrounded="unrounded_mhz",
    where={"scope": "site_load"},
    across="scope",
    limit="held_mhz",
    fits="suffices",
    fits_words="the limit of the operators' own holdings",
    traffic=("scale.traffic.eb_per_year",),
    fixed=("base_year", "first_year", "last_year", "forecast_factor", "bands.from_year"),
    beside=("held_mhz", "shortfall_mhz"),
)


def pick_headline(settings: CountrySettings, given: Collection[str]) -> Headline:
    model = next(iter(models_of(given)), "site_load")
    headline = replace(HEADLINE, where={"scope": model})
    # A factor on every year's traffic cancels in a ratio.
    return replace(headline, traffic=("forecast_factor",)) if model == "growth_ratio" else headline


METHOD = Method(
    name="country",
    title="A country's mobile spectrum, by three models against the holdings",
    settings=CountrySettings,
    inputs=INPUTS,
    steps=STEPS,
    checks=(CHECK_STUDY,),
    headline=HEADLINE,
    pick_headline=pick_headline,
    review=review_study,
    example="poland",
)
