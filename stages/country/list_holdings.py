"""What each operator holds in each year, and what a sector can carry with it."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.pipeline.schema.tables import CASE, Column, Table
from specneed.stages.common.joins import floats
from specneed.stages.common.rounding import Floats
from specneed.stages.country.settings import BandSettings
from specneed.stages.country.tables import DUPLEX, OPERATOR, REAL_YEAR, quantity

MASSIVE_MIMO_FROM_MHZ = 3000

HOLDINGS = Table(
    "holdings",
    "The bands held in each year, in the order in which they are filled",
    (
        REAL_YEAR,
        OPERATOR,
        Column("rank", "integer", doc="Place in the order of filling", title="Rank", key=True),
        quantity("frequency_mhz", "MHz", "Frequency"),
        DUPLEX,
        quantity("width_mhz", "MHz", "Width", "Both directions together"),
        quantity("downlink_mhz", "MHz", "Downlink", "The downlink's part of the width"),
        quantity("efficiency_bps_per_hz", "bit/s/Hz", "Efficiency", "Of that year"),
        Column(
            "efficiency_given",
            "flag",
            doc="False if a setting stands in for it",
            title="Efficiency given",
        ),
        quantity("capacity_mbps", "Mbit/s", "Capacity", "Of a sector's downlink"),
    ),
)


def downlink_share(duplex: pd.Series, tdd_downlink_pct: float) -> Floats:
    return np.select([duplex == "fdd", duplex == "tdd"], [0.5, tdd_downlink_pct / 100], 1.0)


def list_holdings(forecast: pd.DataFrame, bands: pd.DataFrame, settings: BandSettings) -> Frames:
    held = forecast.merge(bands, on=CASE)
    held = held[~(held["from_year"] > held["year"])]
    keys = [CASE, "year", "operator"]
    held = held.sort_values([*keys, "frequency_mhz"], kind="stable")
    stated = floats(held, "efficiency_bps_per_hz")
    assumed = np.where(
        held["frequency_mhz"] < MASSIVE_MIMO_FROM_MHZ,
        settings.efficiency_below_3ghz_bps_per_hz,
        settings.efficiency_from_3ghz_bps_per_hz,
    )
    efficiency = np.where(np.isnan(stated), assumed, stated) * floats(held, "efficiency_factor")
    share = downlink_share(held["duplex"], settings.tdd_downlink_pct)
    downlink_mhz = floats(held, "width_mhz") * share
    holdings = held.assign(
        rank=held.groupby(keys, observed=True).cumcount() + 1,
        downlink_mhz=downlink_mhz,
        efficiency_bps_per_hz=efficiency,
        efficiency_given=~np.isnan(stated),
        capacity_mbps=downlink_mhz * efficiency,
    )
    return {"holdings": holdings}


LIST_HOLDINGS = Step(
    list_holdings,
    inputs={"forecast": ("efficiency_factor",), "bands": ALL},
    outputs=(HOLDINGS,),
    settings=BandSettings,
    when="bands",
)
