"""Eq. 13, 14, 16-25, 28, 29 and 32-60: channels and bandwidth of each carrier type."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import find_rows, floats, labelled, notes
from specneed.stages.common.row_checks import unused
from specneed.stages.m2091 import tables
from specneed.stages.m2091.mixes import find_mixes, group_mixes, in_each_direction
from specneed.stages.m2091.settings import Blocking
from specneed.stages.m2091.tables import (
    MIX_KEYS,
    SERVICE_KEYS,
    SERVICES,
    effective_kbps,
    is_circuit,
)
from specneed.stages.teletraffic import erlang_b


def _with_idle_services(demand: pd.DataFrame, stations: pd.DataFrame) -> pd.DataFrame:
    """Adds a row without load for each service that a station has no traffic of."""
    station, service = np.divmod(np.arange(len(stations) * len(SERVICES)), len(SERVICES))
    links = in_each_direction(stations.take(station).assign(service=labelled(service, SERVICES)))
    circuit, rows = is_circuit(links), find_rows(links, demand, [*SERVICE_KEYS, "direction"])
    loads = {
        name: np.where(rows >= 0, floats(demand, name)[rows], np.where(used, 0, np.nan))
        for name, used in (("traffic_erlang", circuit), ("peak_kbps", ~circuit))
    }
    return links.assign(**loads, idle=rows < 0)


def count_channels(
    demand: pd.DataFrame, carriers: pd.DataFrame, stations: pd.DataFrame, settings: Blocking
) -> Frames:
    """N = max(Roundup(Pd/Cd) or Erlang B, the minimum), and its bandwidth N·D in kHz."""
    links = (
        _with_idle_services(demand, stations)
        if settings.minimum_without_traffic
        else demand.assign(idle=False)
    )
    mixes = group_mixes(carriers)
    types = carriers.drop(columns=[CASE, *MIX_KEYS, "peak_factor"]).assign(mix=mixes.ids)
    rows = links.assign(mix=find_mixes(links, mixes)).merge(types, on="mix")
    rows = rows[~rows["idle"] | (rows["min_channels"] > 0)]
    circuit = is_circuit(rows)
    erlang = floats(rows, "share") * floats(rows, "traffic_erlang")
    peak_kbps = floats(rows, "share") * floats(rows, "peak_kbps")
    net_kbps = np.where(circuit, np.nan, effective_kbps(rows))
    load = np.where(circuit, erlang, peak_kbps / net_kbps)
    erlang_b.refuse_beyond_limit(rows, [*SERVICE_KEYS[1:], "carrier"], load, "volumes and rates")

    target = np.where(circuit, settings.blocking_pct / 100, np.nan)
    needed = erlang_b.group_channels(load, target)
    unrounded = erlang_b.group_channels(load, target, rounded=False)
    count = np.maximum(needed, floats(rows, "min_channels"))
    channels = rows.assign(
        traffic_erlang=erlang,
        peak_kbps=peak_kbps,
        effective_kbps=net_kbps,
        traffic_channels=needed.astype(np.int64),
        channel_count=count.astype(np.int64),
        spectrum_khz=count * rows["bandwidth_khz"],
        unrounded_khz=np.maximum(unrounded, rows["min_channels"]) * rows["bandwidth_khz"],
    )
    idle = unused(
        rows, circuit, settings.blocking_pct != 1, "blocking_pct", "there is no circuit service"
    )
    return {"channels": channels, NOTES: notes(idle)}


COUNT_CHANNELS = Step(
    count_channels,
    inputs={"demand": ALL, "carriers": ALL, "stations": ("beam",)},
    outputs=(tables.CHANNELS,),
    settings=Blocking,
    equations="13, 14, 16-25, 28, 29, 32-60",
)
