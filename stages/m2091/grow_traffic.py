"""Eq. 8-12, 15 and 31: the load to plan for, in each direction."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.stages.common.joins import floats, notes
from specneed.stages.common.rounding import Floats
from specneed.stages.common.row_checks import unused
from specneed.stages.m2091 import tables
from specneed.stages.m2091.mixes import by_direction, find_mixes, group_mixes, in_each_direction
from specneed.stages.m2091.settings import Growth
from specneed.stages.m2091.tables import is_circuit


def voice_erlang(minutes: Floats, growth: float) -> Floats:
    """Eq. 15 and 31: Vb = Va·ACb / 60, in Erl."""
    return minutes * growth / 60


def peak_kbps(kbit: Floats, growth: float, peak_factor: Floats) -> Floats:
    """Eq. 9-12: Pd = hs·Da·ACb / 3600, in kbit/s."""
    return peak_factor * kbit * growth / 3600


def grow_traffic(traffic: pd.DataFrame, carriers: pd.DataFrame, settings: Growth) -> Frames:
    """Volume per aircraft times ACb (eq. 8) is the mean volume times the growth: ACa cancels."""
    rows, mixes = in_each_direction(traffic), group_mixes(carriers)
    fleet, circuit = 1 + settings.growth_pct / 100, is_circuit(rows)
    growth, kbit = fleet * settings.traffic_factor, by_direction(rows, "{}_kbit")
    own = np.append(mixes.max(carriers["peak_factor"].fillna(0)), 0)[find_mixes(rows, mixes)]
    peak_factor = np.where(circuit, np.nan, np.where(own > 0, own, settings.peak_factor))
    demand = rows.assign(
        aes_count=rows["aes_count"] * fleet,
        traffic_erlang=np.where(
            circuit, voice_erlang(floats(rows, "traffic_minutes"), growth), np.nan
        ),
        peak_factor=peak_factor,
        peak_kbps=peak_kbps(kbit, growth, peak_factor),
    )
    idle = unused(
        rows,
        ~circuit & (own == 0),
        settings.peak_factor != 1,
        "peak_factor",
        "no packet service takes its peak factor from it",
    )
    return {"demand": demand, NOTES: notes(idle)}


GROW_TRAFFIC = Step(
    grow_traffic,
    inputs={"traffic": ALL, "carriers": ("peak_factor",)},
    outputs=(tables.DEMAND,),
    settings=Growth,
    equations="8-12, 15, 31",
)
