"""Step 4: capacity becomes spectrum (eq. 34-38)."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import Frames
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, describe, floats, look_up, refuse

EFFICIENCY_KEYS = ["ratg", "teledensity", "layer"]


def efficiencies(cells: pd.DataFrame, efficiency: pd.DataFrame) -> pd.DataFrame:
    """The row of `efficiency` for each cell, with the value for its mode as `bps_hz`."""
    rows = look_up(cells, efficiency, EFFICIENCY_KEYS, "efficiency")
    multicast = cells["mode"] == "multicast"
    rows = rows.assign(bps_hz=np.where(multicast, rows["multicast_bps_hz"], rows["unicast_bps_hz"]))
    lacking = rows.loc[rows["bps_hz"].isna(), [CASE, *EFFICIENCY_KEYS]].drop_duplicates()
    refuse(
        (
            case,
            Problem(
                f"{describe(EFFICIENCY_KEYS, keys)} carries multicast; give a value",
                table="efficiency",
                column="multicast_bps_hz",
            ),
        )
        for case, *keys in lacking.itertuples(index=False)
    )
    return rows


def compute_spectrum(capacity: pd.DataFrame, efficiency: pd.DataFrame) -> Frames:
    used = efficiencies(capacity, efficiency)
    multicast = (capacity["mode"] == "multicast").to_numpy()
    kbps = floats(capacity, "circuit_kbps") + floats(capacity, "packet_kbps")  # eq. 36
    mhz_per_kbps = 1e-3 / floats(used, "bps_hz")  # eq. 37
    layers = Groups(capacity, [CASE, "interval", "teledensity", "ratg", "layer"])
    spectrum = layers.keys.assign(
        unicast_kbps=layers.sum(kbps * ~multicast),  # eq. 34, 35
        multicast_kbps=layers.sum(kbps * multicast),
        unicast_bps_hz=layers.max(used["unicast_bps_hz"]),
        multicast_bps_hz=layers.max(used["multicast_bps_hz"]),
        traffic_mhz=layers.sum(floats(capacity, "carried_kbps") * mhz_per_kbps),
        spectrum_mhz=layers.sum(kbps * mhz_per_kbps),  # eq. 38
    )
    return {"spectrum": spectrum}
