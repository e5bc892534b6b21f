"""Recommendation ITU-R M.1768-1: spectrum for terrestrial IMT."""

from specneed.pipeline.method import Block, Headline, Method, Step
from specneed.pipeline.tables import ROW
from specneed.stages.kaufman_roberts import load_compiled_solver
from specneed.stages.m1768 import inputs
from specneed.stages.m1768 import outputs as out
from specneed.stages.m1768 import volume_tables as volume
from specneed.stages.m1768.adjust_spectrum import adjust_spectrum
from specneed.stages.m1768.aggregate_market import aggregate_market
from specneed.stages.m1768.aggregate_spectrum import aggregate_spectrum
from specneed.stages.m1768.calibrate_market import calibrate_market, find_factors, measure_market
from specneed.stages.m1768.check_parameters import (
    GAPS,
    check_macro_coverage,
    check_needed_rows,
    check_split,
    find_gaps,
)
from specneed.stages.m1768.compute_spectrum import compute_spectrum
from specneed.stages.m1768.derive_market import derive_market
from specneed.stages.m1768.distribute_traffic import distribute_traffic
from specneed.stages.m1768.project_usage import project_usage
from specneed.stages.m1768.review_study import review_study
from specneed.stages.m1768.settings import (
    AggregationSettings,
    CapacitySettings,
    M1768Settings,
    YearSettings,
)
from specneed.stages.m1768.size_capacity import size_capacity

PLACE = ("region", "year")

# These run only for a study that states traffic volumes.
MAKE_MARKET = (
    Step(project_usage, {"usage": ()}, (volume.PROJECTION,), (), YearSettings, when="usage"),
    Step(
        derive_market,
        {
            "projection": (),
            "applications": (ROW,),
            "mobility": (),
            "environments": ("teledensity",),
        },
        (volume.DERIVED_MARKET,),
        PLACE,
        when="usage",
    ),
    Step(measure_market, {"market": (), "areas": ()}, (volume.VOLUMES,), PLACE, when="calibration"),
    Step(
        find_factors, {"volumes": (), "calibration": (ROW,)}, (volume.FACTORS,), when="calibration"
    ),
    Step(
        calibrate_market,
        {"market": (), "calibration_factors": ()},
        (volume.CALIBRATED_MARKET,),
        PLACE,
        when="calibration",
    ),
)

STEPS = (
    *MAKE_MARKET,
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
        rows_per_partition=60_000,
        warm_up=load_compiled_solver,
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
        {
            "adjusted": (),
            "ratgs": ("fsu",),
            "balance": (),
            "users": (),
            "usage": volume.BUSY_HOUR_COLUMNS,
            "calibration": volume.BUSY_HOUR_COLUMNS,
        },
        (out.PEAKS, out.BY_REGION, out.RESULT, out.SUFFICIENCY, out.PLAUSIBILITY, out.UTILISATION),
        ("year",),
        AggregationSettings,
        equations="44-53",
    ),
)

_ALL_PARAMETERS = {table.name: () for table in inputs.PARAMETERS} | {"ratgs": ("ratg",)}
CHECKS = (
    *MAKE_MARKET[:-1],  # the checks below do not depend on the number of sessions
    Step(check_split, {"market": PLACE, "split": (ROW,)}, (), PLACE),
    Step(check_macro_coverage, {"market": PLACE, "coverage": ()}, (), PLACE),
    Step(find_gaps, {"market": PLACE, **_ALL_PARAMETERS}, (GAPS,), PLACE),
    Step(
        check_needed_rows,
        {"gaps": (), "market": (), **_ALL_PARAMETERS},
        (),
        PLACE,
        rows_per_partition=50,
    ),
)

SIMULATION = Block(
    "simulation", "m2101", "simulation_layers", "specneed.flows.simulated_efficiency"
)

METHOD = Method(
    "m1768",
    "Terrestrial IMT, by Recommendation ITU-R M.1768-1",
    M1768Settings,
    (inputs.MARKET, *inputs.PARAMETERS, *volume.INPUTS),
    STEPS,
    CHECKS,
    Headline(unrounded="unrounded_mhz", where={"scope": "total"}, across="scope"),
    traffic_keys=(
        "scale.calibration.pb_per_month",
        "scale.usage.gb_per_subscriber_month",
        "scale.market.users_per_km2",
    ),
    review=review_study,
    one_of=(("market", "usage"),),
    groups={"defaults": "recommendation", "efficiencies": "middle"},
    block=SIMULATION,
)
