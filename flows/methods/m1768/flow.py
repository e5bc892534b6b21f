"""Recommendation ITU-R M.1768-1: spectrum for terrestrial IMT."""

from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW, Block, Method, Step
from specneed.stages.m1768.adjust_spectrum import adjust_spectrum
from specneed.stages.m1768.aggregate_market import aggregate_market
from specneed.stages.m1768.aggregate_spectrum import aggregate_spectrum
from specneed.stages.m1768.checks.check_parameters import (
    GAPS,
    check_macro_coverage,
    check_needed_rows,
    check_split,
    find_gaps,
)
from specneed.stages.m1768.checks.review_study import review_study
from specneed.stages.m1768.compute_spectrum import compute_spectrum
from specneed.stages.m1768.distribute_traffic import distribute_traffic
from specneed.stages.m1768.market.calibrate_market import (
    calibrate_market,
    find_factors,
    measure_market,
)
from specneed.stages.m1768.market.derive_market import derive_market
from specneed.stages.m1768.market.project_usage import project_usage
from specneed.stages.m1768.schema import inputs
from specneed.stages.m1768.schema import outputs as out
from specneed.stages.m1768.schema import volume_tables as volume
from specneed.stages.m1768.schema.settings import (
    AggregationSettings,
    CapacitySettings,
    M1768Settings,
    YearSettings,
)
from specneed.stages.m1768.size_capacity import size_capacity
from specneed.stages.teletraffic.kaufman_roberts import load_compiled_solver

PLACE = ("region", "year")

# These run only for a study that states traffic volumes.
MAKE_MARKET = (
    Step(
        project_usage,
        inputs={"usage": ALL},
        outputs=(volume.PROJECTION,),
        settings=YearSettings,
        when="usage",
    ),
    Step(
        derive_market,
        inputs={
            "projection": ALL,
            "applications": ALL_WITH_ROW,
            "mobility": ALL,
            "environments": ("teledensity",),
        },
        outputs=(volume.DERIVED_MARKET,),
        per=PLACE,
        when="usage",
    ),
    Step(
        measure_market,
        inputs={"market": ALL, "areas": ALL},
        outputs=(volume.VOLUMES,),
        per=PLACE,
        when="calibration",
    ),
    Step(
        find_factors,
        inputs={"volumes": ALL, "calibration": ALL_WITH_ROW},
        outputs=(volume.FACTORS,),
        when="calibration",
    ),
    Step(
        calibrate_market,
        inputs={"market": ALL, "calibration_factors": ALL},
        outputs=(volume.CALIBRATED_MARKET,),
        per=PLACE,
        when="calibration",
    ),
)

STEPS = (
    *MAKE_MARKET,
    Step(
        aggregate_market,
        inputs={"market": ALL, "environments": ("j_factor",)},
        outputs=(out.DEMAND, out.USERS),
        per=PLACE,
        equations="1-8",
    ),
    Step(
        distribute_traffic,
        inputs={
            "demand": ALL,
            "environments": ("teledensity",),
            "coverage": ALL,
            "cells": ALL,
            "radio": ("data_rate_mbps", "max_mobility", "multicast"),
            "split": ALL,
        },
        outputs=(out.DISTRIBUTION, out.TRAFFIC, out.OFFLOADED, out.UNSERVED, out.BALANCE),
        per=PLACE,
        equations="9-19",
    ),
    Step(
        size_capacity,
        inputs={"traffic": ALL, "categories": ALL},
        outputs=(out.REQUIREMENTS, out.CAPACITY),
        per=PLACE,
        settings=CapacitySettings,
        equations="20-33",
        rows_per_partition=60_000,
        warm_up=load_compiled_solver,
    ),
    Step(
        compute_spectrum,
        inputs={"capacity": ALL, "efficiency": ALL},
        outputs=(out.SPECTRUM,),
        per=PLACE,
        equations="34-38",
    ),
    Step(
        adjust_spectrum,
        inputs={
            "spectrum": ALL,
            "radio": ("min_deployment_mhz", "granularity_mhz"),
            "ratgs": ("operators", "guard_band_mhz"),
        },
        outputs=(out.DEPLOYMENT, out.ADJUSTED),
        per=PLACE,
        equations="39-43",
    ),
    Step(
        aggregate_spectrum,
        inputs={
            "adjusted": ALL,
            "ratgs": ("fsu",),
            "balance": ALL,
            "users": ALL,
            "usage": volume.BUSY_HOUR_COLUMNS,
            "calibration": volume.BUSY_HOUR_COLUMNS,
        },
        outputs=(
            out.PEAKS,
            out.BY_REGION,
            out.RESULT,
            out.SUFFICIENCY,
            out.PLAUSIBILITY,
            out.UTILISATION,
        ),
        per=("year",),
        settings=AggregationSettings,
        equations="44-53",
    ),
)

_ALL_PARAMETERS = {table.name: ALL for table in inputs.PARAMETERS} | {"ratgs": ("ratg",)}
CHECKS = (
    *MAKE_MARKET[:-1],  # the checks below do not depend on the number of sessions
    Step(check_split, inputs={"market": PLACE, "split": ALL_WITH_ROW}, per=PLACE),
    Step(check_macro_coverage, inputs={"market": PLACE, "coverage": ALL}, per=PLACE),
    Step(find_gaps, inputs={"market": PLACE, **_ALL_PARAMETERS}, outputs=(GAPS,), per=PLACE),
    Step(
        check_needed_rows,
        inputs={"gaps": ALL, "market": ALL, **_ALL_PARAMETERS},
        per=PLACE,
        rows_per_partition=50,
    ),
)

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
        beside=("unrounded_mhz",),
        across="scope",
    ),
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
