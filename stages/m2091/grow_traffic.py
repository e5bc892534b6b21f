"""Eq. 8-12, 15 and 31: the load to plan for, in each direction."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.common.joins import codes, labelled
from specneed.stages.m2091.settings import Growth
from specneed.stages.m2091.tables import DIRECTIONS, is_circuit


def in_each_direction(frame: pd.DataFrame) -> pd.DataFrame:
    rows, direction = np.divmod(np.arange(2 * len(frame)), 2)
    return frame.take(rows).reset_index(drop=True).assign(direction=labelled(direction, DIRECTIONS))


def by_direction(rows: pd.DataFrame, pattern: str) -> pd.Series:
    """Each row's value from the column that `pattern` names for its direction."""
    forward, back = (rows[pattern.format(direction)] for direction in DIRECTIONS)
    return forward.where(codes(rows["direction"]) == 0, back)


def grow_traffic(traffic: pd.DataFrame, settings: Growth) -> Frames:
    """ACb (eq. 8), Vb in Erl (eq. 15, 31) and Pd in kbit/s (eq. 9-12).

    Volume per aircraft times ACb is the mean volume times the growth, since ACa cancels.
    """
    rows = in_each_direction(traffic)
    growth, circuit = 1 + settings.growth_pct / 100, is_circuit(rows)
    peak_kbps = settings.peak_factor * by_direction(rows, "{}_kbit") * growth / 3600
    demand = rows.assign(
        aes_count=rows["aes_count"] * growth,
        traffic_erlang=np.where(circuit, rows["traffic_minutes"] * growth / 60, np.nan),
        peak_kbps=np.where(circuit, np.nan, peak_kbps),
    )
    return {"demand": demand}
