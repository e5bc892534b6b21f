"""Recommendation ITU-R M.1768-1: spectrum for terrestrial IMT."""

from specneed.pipeline.method import Headline, Method, Step
from specneed.pipeline.tables import ROW
from specneed.stages.m1768 import inputs
from specneed.stages.m1768 import outputs as out
from specneed.stages.m1768.adjust_spectrum import adjust_spectrum
from specneed.stages.m1768.aggregate_market import aggregate_market
from specneed.stages.m1768.aggregate_spectrum import aggregate_spectrum
from specneed.stages.m1768.check_parameters import (
    check_macro_coverage,
    check_needed_rows,
    check_split,
)
from specneed.stages.m1768.compute_spectrum import compute_spectrum
from specneed.stages.m1768.distribute_traffic import distribute_traffic
from specneed.stages.m1768.settings import AggregationSettings, CapacitySettings, M1768Settings
from specneed.stages.m1768.size_capacity import size_capacity

PLACE = ("region", "year")

STEPS = (
    Step(
        aggregate_market,
        {"market": (), "environments": ("j_factor",)},
        (out.DEMAND, out.USERS),
        PLACE,
        equations="1-8",
    ),
    Step(
        distribute_traffic,
        {
            "demand": (),
            "environments": ("teledensity",),
            "coverage": (),
            "cells": (),
            "radio": ("data_rate_mbps", "max_mobility", "multicast"),
            "split": (),
        },
        (out.DISTRIBUTION, out.TRAFFIC, out.OFFLOADED, out.UNSERVED, out.BALANCE),
        PLACE,
        equations="9-19",
    ),
    Step(
        size_capacity,
        {"traffic": (), "categories": ()},
        (out.REQUIREMENTS, out.CAPACITY),
        PLACE,
        CapacitySettings,
        equations="20-33",
    ),
    Step(
        compute_spectrum,
        {"capacity": (), "efficiency": ()},
        (out.SPECTRUM,),
        PLACE,
        equations="34-38",
    ),
    Step(
        adjust_spectrum,
        {
            "spectrum": (),
            "radio": ("min_deployment_mhz", "granularity_mhz"),
            "ratgs": ("operators", "guard_band_mhz"),
        },
        (out.DEPLOYMENT, out.ADJUSTED),
        PLACE,
        equations="39-43",
    ),
    Step(
        aggregate_spectrum,
        {"adjusted": (), "ratgs": ("fsu",), "balance": (), "users": ()},
        (out.PEAKS, out.BY_REGION, out.RESULT, out.SUFFICIENCY, out.PLAUSIBILITY),
        ("year",),
        AggregationSettings,
        equations="44-53",
    ),
)

_ALL_PARAMETERS = {table.name: () for table in inputs.PARAMETERS}
_MANY_ROWS = 250_000
CHECKS = (
    Step(check_split, {"market": PLACE, "split": (ROW,)}, (), PLACE, rows_per_partition=_MANY_ROWS),
    Step(
        check_macro_coverage,
        {"market": PLACE, "coverage": ()},
        (),
        PLACE,
        rows_per_partition=_MANY_ROWS,
    ),
    Step(check_needed_rows, {"market": (), **_ALL_PARAMETERS, "ratgs": ("ratg",)}, (), PLACE),
)

METHOD = Method(
    "m1768",
    "Terrestrial IMT, by Recommendation ITU-R M.1768-1",
    M1768Settings,
    (inputs.MARKET, *inputs.PARAMETERS),
    STEPS,
    CHECKS,
    Headline(unrounded="unrounded_mhz", where={"scope": "total"}, across="scope"),
    traffic_keys=("scale.market.users_per_km2",),
    groups={"defaults": "recommendation", "efficiencies": "middle"},
)
