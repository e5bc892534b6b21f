"""Eq. 2b, 2c, 4, 6a and 6b: from a month's traffic to one beam's busy hour."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.common.joins import floats, look_up
from specneed.stages.common.rounding import Floats

KBIT_PER_MBYTE = 8000
# Section 5.3.2: a broadcast is even in place and time.
BROADCAST_FIXED = {"hot_spot_share": 1.0, "busy_hour_offset": 1.0}
BROADCAST_USUAL = {"busy_hour_share": 1 / 24, "days_per_month": 30.0}


def beam_share(rows: pd.DataFrame) -> Floats:
    """p_BH·p_HS·H / (MD·N_beams): the part of a month's traffic in one beam's busy hour."""
    peaking = rows["busy_hour_share"] * rows["hot_spot_share"] * rows["busy_hour_offset"]
    return np.asarray(peaking / (rows["days_per_month"] * rows["beams"]))


def monthly_mbyte(rows: pd.DataFrame) -> Floats:
    """T_M in Mbyte: as given (eq. 2b), or minutes at the codec's rate R_VC (eq. 2c)."""
    coded = rows["monthly_minutes"] * 60 * rows["codec_kbps"] / KBIT_PER_MBYTE
    return np.asarray(rows["monthly_mbyte"].fillna(coded))


def monthly_hours(rows: pd.DataFrame, rate_kbps: Floats) -> Floats:
    """T_M in channel hours: Mbyte at the carrier's rate R (eq. 6a), or minutes (eq. 6b)."""
    sent = rows["monthly_mbyte"] * KBIT_PER_MBYTE / (3600 * rate_kbps)
    return np.asarray(sent.fillna(rows["monthly_minutes"] / 60))


def convert_forecast(cases: pd.DataFrame, forecast: pd.DataFrame, carriers: pd.DataFrame) -> Frames:
    """T_i in Mbyte on packet carriers, and T_Erl on circuit carriers."""
    carrier = look_up(forecast, carriers, ["system", "carrier"], "carriers")
    rows = forecast.assign(kind=carrier["kind"], beams=carrier["beams"])
    broadcast, circuit = rows["kind"] == "broadcast", rows["kind"] == "circuit"
    for column, value in BROADCAST_FIXED.items():
        rows[column] = rows[column].mask(broadcast, value)
    for column, value in BROADCAST_USUAL.items():
        rows[column] = rows[column].mask(broadcast & rows[column].isna(), value)
    share = beam_share(rows)
    hours = monthly_hours(rows, floats(carrier, "rate_kbps"))
    traffic = rows.assign(
        beam_share=share,
        busy_hour_mbyte=np.where(circuit, np.nan, monthly_mbyte(rows) * share),
        busy_hour_erlang=np.where(circuit, hours * share, np.nan),
    )
    return {"traffic": traffic}
