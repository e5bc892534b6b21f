"""The SM.1046 efficiency of the result. Not part of M.1768."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, floats, labelled, look_up
from specneed.stages.m1768.schema.labels import SCOPES
from specneed.stages.sm1046.formulas import efficiency, utilisation_factor


def rate_efficiency(balance: pd.DataFrame, by_region: pd.DataFrame) -> pd.DataFrame:
    """SUE on 1 km² of each teledensity: its busiest interval's traffic over the region's MHz."""
    times = Groups(balance, [CASE, "region", "teledensity", "interval"])
    places = Groups(times.keys, [CASE, "region", "teledensity"])
    kbps = {ratg: times.sum(balance[f"{ratg}_kbps_per_km2"]) for ratg in ("ratg1", "ratg2")}
    both = kbps["ratg1"] + kbps["ratg2"]
    busiest = np.column_stack([places.max(kbps.get(scope, both)) for scope in SCOPES]).ravel()
    place, scope = np.divmod(np.arange(len(busiest)), len(SCOPES))
    rows = places.keys.take(place).reset_index(drop=True).assign(scope=labelled(scope, SCOPES))
    mhz = floats(look_up(rows, by_region, ["region", "scope"], "by_region"), "spectrum_mhz")
    return rows.assign(
        spectrum_mhz=mhz,
        traffic_kbps_km2=busiest,
        efficiency_kbps_mhz_km2=efficiency(busiest, utilisation_factor(mhz, area_km2=1.0)),
    )
