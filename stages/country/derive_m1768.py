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
from specneed.stages.country.settings import CellSettings
from specneed.stages.m1768.schema.inputs import MARKET, PARAMETERS

MEAN, BUSY = "m1768", "m1768_busy"
_ENVIRONMENTS = ("SE1", "SE4", "SE6")  # one for each teledensity
_BY_YEAR = ("market", "cells", "efficiency")
# A packet category is sized by its mean rate alone, so the shape of a session decides nothing.
_SESSION_KBPS, _SESSION_S = 10_000.0, 60.0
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
_TABLES = (MARKET, *PARAMETERS)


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


def _national(forecast: pd.DataFrame, networks: pd.DataFrame) -> pd.DataFrame:
    """By year: the traffic of the operators that are listed, and the mean one's sectors."""
    years = Groups(networks, [CASE, "year"])
    year = look_up(years.keys, forecast, ["year"], "forecast")
    sectors = floats(networks, "sites") * floats(networks, "sectors")
    return years.keys.assign(
        operators=np.bincount(years.ids),
        eb_per_year=floats(year, "eb_per_year") * years.sum(networks["share_pct"]) / 100,
        sectors=years.sum(sectors) / np.bincount(years.ids),
        efficiency_factor=year["efficiency_factor"],
    )


def _market(places: pd.DataFrame, settings: CellSettings) -> pd.DataFrame:
    """Eq. 12: every resident has the same traffic."""
    national_mbps = busy_hour_mbps(floats(places, "eb_per_year"), settings.busy_hour_pct)
    people = floats(places, "population")
    kbps_a_head = 1000 * national_mbps * floats(places, "people_pct") / 100 / people
    sessions = kbps_a_head * 3600 / (_SESSION_KBPS * _SESSION_S)
    places = places.assign(users_per_km2=people / floats(places, "area_km2"))
    shares_pct = {"downlink": settings.downlink_pct, "uplink": 100 - settings.downlink_pct}
    return pd.concat(
        places.assign(direction=direction, sessions_per_hour=sessions * share_pct / 100)
        for direction, share_pct in shares_pct.items()
    )


def derive_m1768(
    forecast: pd.DataFrame,
    networks: pd.DataFrame,
    teledensities: pd.DataFrame,
    settings: CellSettings,
) -> Frames:
    environment = labelled(codes(teledensities["teledensity"]), _ENVIRONMENTS)
    classes = teledensities.assign(environment=environment)
    national = _national(forecast, networks)
    places = national.merge(classes, on=CASE)
    study = national.drop_duplicates(CASE)[[CASE, "operators"]].assign(
        min_deployment_mhz=settings.m1768_min_deployment_mhz,
        granularity_mhz=settings.m1768_granularity_mhz,
    )
    cells = places["sectors"] * places["sites_pct"] / 100
    efficiency = settings.m1768_efficiency_bps_per_hz * places["efficiency_factor"]
    rows = {
        "market": _market(places, settings),
        "cells": places.assign(area_km2=places["area_km2"] / cells),  # eq. 11
        "efficiency": places.assign(unicast_bps_hz=efficiency),
        "environments": classes,
        "coverage": classes,
    }
    mean = {table.name: _completed(rows.get(table.name, study), table) for table in _TABLES}
    peak = peak_factor(settings.spread, settings.design_percentile)
    market = mean["market"].assign(users_per_km2=peak * mean["market"]["users_per_km2"])
    return {
        f"{block}_{name}": frame
        for block, tables in ((MEAN, mean), (BUSY, {**mean, "market": market}))
        for name, frame in tables.items()
    }


DERIVE_M1768 = Step(
    derive_m1768,
    inputs={"forecast": ALL, "networks": ALL, "teledensities": ALL},
    outputs=tuple(_output(table, block) for block in (MEAN, BUSY) for table in _TABLES),
    settings=CellSettings,
    equations="11-12",
    when="districts",
)
