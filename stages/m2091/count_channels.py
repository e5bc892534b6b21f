"""Eq. 13, 14, 16-25, 28, 29 and 32-60: channels and bandwidth of each carrier type."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import describe, floats, refuse
from specneed.stages.m2091 import tables
from specneed.stages.m2091.settings import Blocking
from specneed.stages.m2091.tables import effective_kbps, is_circuit
from specneed.stages.teletraffic import erlang_b


def count_channels(demand: pd.DataFrame, carriers: pd.DataFrame, settings: Blocking) -> Frames:
    """N = max(Roundup(Pd/Cd) or Erlang B, the minimum), and its bandwidth N·D in kHz."""
    rows = demand.merge(carriers, on=[CASE, "service", "direction"])
    circuit = is_circuit(rows)
    erlang = floats(rows, "share") * floats(rows, "traffic_erlang")
    peak_kbps = floats(rows, "share") * floats(rows, "peak_kbps")
    net_kbps = np.where(circuit, np.nan, effective_kbps(rows))
    load = np.where(circuit, erlang, peak_kbps / net_kbps)
    _refuse_beyond_limit(rows.assign(load=load))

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
    return {"channels": channels}


def _refuse_beyond_limit(rows: pd.DataFrame) -> None:
    keys = ["beam", "ges", "service", "carrier"]
    beyond = rows.loc[~(rows["load"] <= erlang_b.MOST_ERLANG), [CASE, "load", *keys]]
    refuse(
        (
            case,
            Problem(
                f"{describe(keys, labels)} has traffic for {load:.3g} channels, and the limit is "
                f"{erlang_b.MOST_ERLANG:,.0f}; check the units of the volumes and rates"
            ),
        )
        for case, load, *labels in beyond.itertuples(index=False)
    )


COUNT_CHANNELS = Step(
    count_channels,
    inputs={"demand": ALL, "carriers": ALL},
    outputs=(tables.CHANNELS,),
    settings=Blocking,
    equations="13, 14, 16-25, 28, 29, 32-60",
)
