"""Eq. 8-12, 15 and 31: the load to plan for, in each direction."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.stages.common.joins import codes, floats, labelled
from specneed.stages.common.rounding import Floats
from specneed.stages.m2091 import tables
from specneed.stages.m2091.settings import Growth
from specneed.stages.m2091.tables import DIRECTIONS, is_circuit


def in_each_direction(frame: pd.DataFrame) -> pd.DataFrame:
    rows, direction = np.divmod(np.arange(2 * len(frame)), 2)
    return frame.take(rows).reset_index(drop=True).assign(direction=labelled(direction, DIRECTIONS))


def by_direction(rows: pd.DataFrame, pattern: str) -> Floats:
    """Each row's value from the column that `pattern` names for its direction."""
    forward, back = (floats(rows, pattern.format(direction)) for direction in DIRECTIONS)
    return np.where(codes(rows["direction"]) == 0, forward, back)


def voice_erlang(minutes: Floats, growth: float) -> Floats:
    """Eq. 15 and 31: Vb = Va·ACb / 60, in Erl."""
    return minutes * growth / 60


def peak_kbps(kbit: Floats, growth: float, peak_factor: Floats | float) -> Floats:
    """Eq. 9-12: Pd = hs·Da·ACb / 3600, in kbit/s."""
    return peak_factor * kbit * growth / 3600


def grow_traffic(traffic: pd.DataFrame, settings: Growth) -> Frames:
    """Volume per aircraft times ACb (eq. 8) is the mean volume times the growth: ACa cancels."""
    rows = in_each_direction(traffic)
    growth, circuit = 1 + settings.growth_pct / 100, is_circuit(rows)
    kbps = peak_kbps(by_direction(rows, "{}_kbit"), growth, settings.peak_factor)
    demand = rows.assign(
        aes_count=rows["aes_count"] * growth,
        traffic_erlang=np.where(
            circuit, voice_erlang(floats(rows, "traffic_minutes"), growth), np.nan
        ),
        peak_kbps=np.where(circuit, np.nan, kbps),
    )
    return {"demand": demand}


GROW_TRAFFIC = Step(
    grow_traffic,
    inputs={"traffic": ALL},
    outputs=(tables.DEMAND,),
    settings=Growth,
    equations="8-12, 15, 31",
)
