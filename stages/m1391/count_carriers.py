"""Eq. 1, 2a, 3 and 5: carriers per beam, and their spectrum."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, floats, look_up
from specneed.stages.common.regions import PLACE
from specneed.stages.common.rounding import Floats
from specneed.stages.m1391 import tables
from specneed.stages.m1391.convert_forecast import KBIT_PER_MBYTE
from specneed.stages.teletraffic import erlang_b


def packet_carriers(busy_hour_mbyte: Floats, efficiency: Floats, rate_kbps: Floats) -> Floats:
    """Eq. 1 and 3 before the ceiling: 8000·T_BH / (3600·eff·R)."""
    return KBIT_PER_MBYTE * busy_hour_mbyte / (3600 * efficiency * rate_kbps)


def count_carriers(traffic: pd.DataFrame, carriers: pd.DataFrame) -> Frames:
    """S = N_beams·B·carriers, in MHz. Categories on a carrier type are summed first (eq. 2a)."""
    types = Groups(traffic, [CASE, "system", "carrier"])
    rows = look_up(types.keys, carriers, ["system", "carrier"], "carriers")
    circuit = (rows["kind"] == "circuit").to_numpy()
    mbyte, erlang = types.sum(traffic["busy_hour_mbyte"]), types.sum(traffic["busy_hour_erlang"])
    efficiency = np.select([circuit, rows["kind"] == "broadcast"], [np.nan, 1], rows["efficiency"])
    load = np.where(circuit, erlang, packet_carriers(mbyte, efficiency, floats(rows, "rate_kbps")))
    erlang_b.refuse_beyond_limit(rows, ["system", "carrier"], load, "the forecast", "forecast")

    blocking_pct = np.where(circuit, floats(rows, "blocking_pct"), np.nan)
    whole = erlang_b.group_channels(load, blocking_pct / 100)
    unrounded = erlang_b.group_channels(load, blocking_pct / 100, rounded=False)
    cluster_mhz = floats(rows, "beams") * floats(rows, "bandwidth_mhz")
    spectrum = rows.assign(
        efficiency=efficiency,
        blocking_pct=blocking_pct,
        busy_hour_mbyte=mbyte,
        busy_hour_erlang=erlang,
        unrounded_carriers=unrounded,
        carriers_per_beam=whole.astype(np.int64),
        spectrum_mhz=cluster_mhz * whole,
        unrounded_mhz=cluster_mhz * unrounded,
    )
    return {"spectrum": spectrum}


COUNT_CARRIERS = Step(
    count_carriers,
    inputs={"traffic": ALL, "carriers": ALL},
    outputs=(tables.SPECTRUM,),
    per=PLACE,
    equations="1, 2a, 3, 5",
)
