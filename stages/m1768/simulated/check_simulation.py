"""Faults of a simulation and of its link, found before anything is simulated."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE, ROW
from specneed.stages.common.joins import describe, find_narrowest, find_rows, floats, notes, refuse
from specneed.stages.common.regions import PLACE
from specneed.stages.m1768.compute_spectrum import EFFICIENCY_KEYS
from specneed.stages.m1768.simulated.settings import Simulating, SimulationBlock
from specneed.stages.m1768.simulated.tables import LAYERS
from specneed.stages.m2101.check_study import check_study
from specneed.stages.m2101.schema.settings import Study

_MOST_AREA_RATIO = 2


def check_network(settings: SimulationBlock, **tables: pd.DataFrame) -> Frames:
    """M.2101's own checks."""
    return check_study(**tables, settings=Study.model_construct(**dict(settings)))


def _faults(
    layers: pd.DataFrame, efficiency: pd.DataFrame, topology: str
) -> Iterator[tuple[int, Problem]]:
    two_tiers = topology == "heterogeneous"
    for wrong, column, cause in (
        (
            find_rows(layers, efficiency, EFFICIENCY_KEYS) < 0,
            "layer",
            "the table efficiency has no such row to replace; add it there",
        ),
        (
            layers["tier"].isna() & two_tiers,
            "tier",
            "the simulated network has two tiers; choose bs, small_bs or all",
        ),
        (
            layers["tier"].notna() & (not two_tiers),
            "tier",
            f"simulation.topology is {topology}, which has one tier; leave this empty",
        ),
    ):
        for case, row in layers.loc[wrong, [CASE, ROW]].itertuples(index=False):
            yield case, Problem(cause, table="simulation_layers", row=int(row), column=column)


def _other_cell_sizes(
    layers: pd.DataFrame, cells: pd.DataFrame, site_distance_m: float
) -> Iterator[tuple[int, str, str]]:
    """An efficiency depends on the size of the cells, which the two methods are told apart."""
    sector_km2 = math.sqrt(3) / 6 * (site_distance_m / 1000) ** 2
    keys = ["teledensity", "layer"]
    rows = find_narrowest(layers, cells, keys, ["ratg"])
    linked = cells.take(np.unique(rows[rows >= 0]))
    ratio = floats(linked, "area_km2") / sector_km2
    unlike = linked[(ratio > _MOST_AREA_RATIO) | (ratio < 1 / _MOST_AREA_RATIO)]
    for case, area_km2, *labels in unlike[[CASE, "area_km2", *keys]].itertuples(index=False):
        message = (
            f"the simulated sectors have {sector_km2:.3g} km², but the table cells gives"
            f" {area_km2:g} km² for {describe(keys, labels)}; check"
            " simulation.macro.site_distance_m"
        )
        yield case, "simulated cell size", message


def check_layers(
    market: pd.DataFrame,
    simulation_layers: pd.DataFrame,
    efficiency: pd.DataFrame,
    cells: pd.DataFrame,
    settings: Simulating,
) -> Frames:
    """`market` only says which cases exist."""
    network = settings.simulation
    assert network is not None  # a study that has the link has the block
    refuse(_faults(simulation_layers, efficiency, network.topology))
    found: list[tuple[int, str, str]] = []
    if network.load.pct < 100:
        message = (
            f"simulation.load.pct is {network.load.pct:g}, but M.1768 (section 3.4.4) defines the"
            " efficiency at full load; with less, it comes out too high and the spectrum too low"
        )
        found += [(case, "simulated load", message) for case in market[CASE]]
    if network.topology == "macro":
        found += _other_cell_sizes(simulation_layers, cells, network.macro.site_distance_m)
    return {NOTES: notes(found)}


CHECK_LAYERS = Step(
    check_layers,
    inputs={"market": PLACE, LAYERS.name: ALL_WITH_ROW, "efficiency": ALL, "cells": ALL},
    per=PLACE,
    settings=Simulating,
    when=LAYERS.name,
)
