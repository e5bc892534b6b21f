"""Step 4: capacity becomes spectrum (eq. 34-38)."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, describe, floats, look_up, refuse
from specneed.stages.common.regions import PLACE
from specneed.stages.common.rounding import Floats
from specneed.stages.m1768.schema import outputs as out

EFFICIENCY_KEYS = ["ratg", "teledensity", "layer"]


def needed_mhz(capacity_kbps: Floats, efficiency_bps_hz: Floats) -> Floats:
    """Eq. 37: F = C / η, in MHz."""
    return capacity_kbps * (1e-3 / efficiency_bps_hz)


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
    bps_hz = floats(used, "bps_hz")
    layers = Groups(capacity, [CASE, "interval", "teledensity", "ratg", "layer"])
    spectrum = layers.keys.assign(
        unicast_kbps=layers.sum(kbps * ~multicast),  # eq. 34, 35
        multicast_kbps=layers.sum(kbps * multicast),
        unicast_bps_hz=layers.max(used["unicast_bps_hz"]),
        multicast_bps_hz=layers.max(used["multicast_bps_hz"]),
        traffic_mhz=layers.sum(needed_mhz(floats(capacity, "carried_kbps"), bps_hz)),
        spectrum_mhz=layers.sum(needed_mhz(kbps, bps_hz)),  # eq. 38
        # More users or more use add nothing to a multicast.
        doubled_mhz=layers.sum(
            needed_mhz(np.where(multicast, kbps, capacity["doubled_kbps"]), bps_hz)
        ),
    )
    return {"spectrum": spectrum}


COMPUTE_SPECTRUM = Step(
    compute_spectrum,
    inputs={"capacity": ALL, "efficiency": ALL},
    outputs=(out.SPECTRUM,),
    per=PLACE,
    equations="34-38",
)
