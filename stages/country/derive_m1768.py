"""The input tables of M.1768 for the country: one RATG, macro cells and no offload (eq. 11, 12).

They are given twice, for the mean cell and for a busy one. Only the market differs.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from specneed.pipeline.schema.labels import UNSTATED
from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.pipeline.schema.tables import CASE, Table
from specneed.stages.common.joins import Groups, codes, floats, labelled, look_up
from specneed.stages.country.equations import busy_hour_mbps, peak_factor
from specneed.stages.country.settings import CellSettings, LoadSettings
from specneed.stages.m1768.schema.inputs import MARKET, PARAMETERS
from specneed.stages.m1768.schema.labels import DIRECTIONS

MEAN, BUSY = "m1768", "m1768_busy"
_ENVIRONMENTS = ("SE1", "SE4", "SE6")  # one for each teledensity
_BY_YEAR = ("market", "cells", "efficiency", "ratgs")
# A packet category is sized by its mean rate alone, so the shape of a session decides nothing.
_SESSION_KBPS, _SESSION_S = 10_000.0, 60.0
_SESSION_KBIT = _SESSION_KBPS * _SESSION_S
# What no figure of the country decides. The packets are those of the simple IMIX mix.
_FIXED = {
    "region": UNSTATED["region"],
    "interval": UNSTATED["interval"],
    "ratg": "ratg2",
    "available": "2",
    "layer": "macro",
    "service": "data",
    "category": "SC12",
    "switching": "packet",
    "packet_mean_bits": 2723.0,
    "packet_moment_bits2": 1.91e7,
    "delay_s": 0.02,
    "bit_rate_kbps": _SESSION_KBPS,
    "duration_s": _SESSION_S,
    "data_rate_mbps": 1000.0,
    "max_mobility": "high",
    "multicast": False,
    "fsu": False,
    "j_factor": 1.0,
    **dict.fromkeys(("stationary_pct", "coverage_pct", "share_pct"), 100.0),
    **dict.fromkeys(("low_pct", "high_pct", "super_high_pct", "guard_band_mhz"), 0.0),
}


def _output(table: Table, block: str) -> Table:
    return replace(
        table,
        name=f"{block}_{table.name}",
        per=("region", "year") if table.name in _BY_YEAR else ("region",),
        kept=block == MEAN or table is MARKET,
    )


def _completed(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """The table's columns: those of `rows`, else the fixed values, else the table's defaults."""
    columns = {CASE: rows[CASE].to_numpy()}
    for column in table.columns:
        if column.name in rows:
            columns[column.name] = rows[column.name].array
        else:
            value = _FIXED.get(column.name, column.default)
            empty = None if column.kind == "text" else np.nan
            columns[column.name] = np.full(len(rows), empty if value is None else value)
    return pd.DataFrame(columns)


def _with_environments(teledensities: pd.DataFrame) -> pd.DataFrame:
    environment = labelled(codes(teledensities["teledensity"]), _ENVIRONMENTS)
    return teledensities.assign(environment=environment)


def derive_cells(
    forecast: pd.DataFrame,
    networks: pd.DataFrame,
    teledensities: pd.DataFrame,
    settings: CellSettings,
) -> Frames:
    """Eq. 11: a cell for each sector of the mean operator that has traffic."""
    networks = networks[networks["share_pct"] > 0]
    classes, years = _with_environments(teledensities), Groups(networks, [CASE, "year"])
    operators = np.bincount(years.ids)
    national = years.keys.assign(
        operators=operators,
        sectors=years.sum(floats(networks, "sites") * floats(networks, "sectors")) / operators,
        unicast_bps_hz=settings.m1768_efficiency_bps_per_hz
        * look_up(years.keys, forecast, ["year"], "forecast")["efficiency_factor"],
    )
    places = national.merge(classes, on=CASE)
    cells = places["sectors"] * places["sites_pct"] / 100
    rows = {
        "cells": places.assign(area_km2=places["area_km2"] / cells),
        "efficiency": places,
        "ratgs": national,
        "environments": classes,
        "coverage": classes,
    }
    study = national.drop_duplicates(CASE)[[CASE]].assign(
        min_deployment_mhz=settings.m1768_min_deployment_mhz,
        granularity_mhz=settings.m1768_granularity_mhz,
    )
    tables = {table.name: _completed(rows.get(table.name, study), table) for table in PARAMETERS}
    return {f"{block}_{name}": tables[name] for block in (MEAN, BUSY) for name in tables}


def derive_markets(
    forecast: pd.DataFrame,
    networks: pd.DataFrame,
    teledensities: pd.DataFrame,
    settings: LoadSettings,
) -> Frames:
    """Eq. 12: every resident has the same part of the traffic of the operators listed."""
    years = Groups(networks, [CASE, "year"])
    eb_per_year = floats(look_up(years.keys, forecast, ["year"], "forecast"), "eb_per_year")
    listed_eb = eb_per_year * years.sum(networks["share_pct"]) / 100
    places = years.keys.assign(mbps=busy_hour_mbps(listed_eb, settings.busy_hour_pct))
    places = places.merge(_with_environments(teledensities), on=CASE)
    places = places.take(np.repeat(np.arange(len(places)), len(DIRECTIONS)))
    direction = np.resize(np.arange(len(DIRECTIONS)), len(places))
    share_pct = np.array([settings.downlink_pct, 100 - settings.downlink_pct])[direction]
    people = floats(places, "population")
    class_kbps = 1000 * floats(places, "mbps") * floats(places, "people_pct") / 100
    rows = places.assign(
        direction=labelled(direction, DIRECTIONS),
        users_per_km2=people / floats(places, "area_km2"),
        sessions_per_hour=class_kbps * share_pct / 100 / people * 3600 / _SESSION_KBIT,
    )
    market = _completed(rows, MARKET)
    peak = peak_factor(settings.spread, settings.design_percentile)
    busy = market.assign(users_per_km2=peak * market["users_per_km2"])
    return {f"{MEAN}_market": market, f"{BUSY}_market": busy}


DERIVE_CELLS = Step(
    derive_cells,
    inputs={
        "forecast": ("efficiency_factor",),
        "networks": ("share_pct", "sites", "sectors"),
        "teledensities": ALL,
    },
    outputs=tuple(_output(table, block) for block in (MEAN, BUSY) for table in PARAMETERS),
    settings=CellSettings,
    equations="11",
    when="districts",
)
DERIVE_MARKETS = Step(
    derive_markets,
    inputs={"forecast": ("eb_per_year",), "networks": ("share_pct",), "teledensities": ALL},
    outputs=tuple(_output(MARKET, block) for block in (MEAN, BUSY)),
    settings=LoadSettings,
    equations="12",
    when="districts",
)
