"""Eq. 2b, 2c, 4, 6a and 6b: from a month's traffic to one beam's busy hour."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.stages.common.joins import floats, look_up
from specneed.stages.common.regions import PLACE
from specneed.stages.common.rounding import Floats
from specneed.stages.m1391 import tables
from specneed.stages.m1391.settings import Study

KBIT_PER_MBYTE = 8000
# Section 5.3.2: a broadcast is even in place and time.
BROADCAST_FIXED = {"hot_spot_share": 1.0, "busy_hour_offset": 1.0}
BROADCAST_USUAL = {"busy_hour_share": 1 / 24, "days_per_month": 30.0}


def beam_share(
    busy_hour: Floats, hot_spot: Floats, offset: Floats, days: Floats, beams: Floats
) -> Floats:
    """p_BH·p_HS·H / (MD·N_beams): the part of a month's traffic in one beam's busy hour."""
    return busy_hour * hot_spot * offset / (days * beams)


def monthly_mbyte(mbyte: Floats, minutes: Floats, codec_kbps: Floats) -> Floats:
    """T_M in Mbyte: as given (eq. 2b), or else minutes at the codec's rate R_VC (eq. 2c)."""
    return np.where(np.isnan(mbyte), minutes * 60 * codec_kbps / KBIT_PER_MBYTE, mbyte)


def monthly_hours(mbyte: Floats, minutes: Floats, rate_kbps: Floats) -> Floats:
    """T_M in channel hours: Mbyte at the carrier's rate R (eq. 6a), or else minutes (eq. 6b)."""
    return np.where(np.isnan(mbyte), minutes / 60, mbyte * KBIT_PER_MBYTE / (3600 * rate_kbps))


def convert_forecast(
    cases: pd.DataFrame, forecast: pd.DataFrame, carriers: pd.DataFrame, settings: Study
) -> Frames:
    """T_i in Mbyte on packet carriers, and T_Erl on circuit carriers."""
    carrier = look_up(forecast, carriers, ["system", "carrier"], "carriers")
    rows = forecast.assign(kind=carrier["kind"], beams=carrier["beams"])
    broadcast, circuit = rows["kind"] == "broadcast", rows["kind"] == "circuit"
    for column, value in BROADCAST_FIXED.items():
        rows[column] = rows[column].mask(broadcast, value)
    for column, value in BROADCAST_USUAL.items():
        rows[column] = rows[column].mask(broadcast & rows[column].isna(), value)
    share = beam_share(
        *(floats(rows, name) for name in (*(c.name for c in tables.PEAKING), "beams"))
    )
    volume = floats(rows, "monthly_mbyte"), floats(rows, "monthly_minutes")
    mbyte = monthly_mbyte(*volume, floats(rows, "codec_kbps"))
    hours = monthly_hours(*volume, floats(carrier, "rate_kbps"))
    traffic = rows.assign(
        beam_share=share,
        busy_hour_mbyte=np.where(circuit, np.nan, mbyte * share * settings.traffic_factor),
        busy_hour_erlang=np.where(circuit, hours * share * settings.traffic_factor, np.nan),
    )
    return {"traffic": traffic}


CONVERT_FORECAST = Step(
    convert_forecast,
    inputs={"cases": ALL, "forecast": ALL, "carriers": ("kind", "beams", "rate_kbps")},
    outputs=(tables.TRAFFIC,),
    per=PLACE,
    settings=Study,
    equations="2b, 2c, 4, 6",
)
