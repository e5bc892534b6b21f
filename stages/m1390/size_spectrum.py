"""Eq. 10-12: channels and spectrum for each environment, service and direction."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import floats, look_up, notes
from specneed.stages.common.regions import PLACE
from specneed.stages.common.rounding import Floats
from specneed.stages.m1390 import tables
from specneed.stages.m1390.estimate_traffic import channel_kbps
from specneed.stages.teletraffic import erlang_b


def mhz_per_channel(spectrum: pd.DataFrame) -> Floats:
    """Eq. 10-12 for one channel per group."""
    cell_kbps = floats(spectrum, "rate_kbps") / floats(spectrum, "group_size")
    return cell_kbps / floats(spectrum, "capability_kbps_mhz")


def size_spectrum(traffic: pd.DataFrame, services: pd.DataFrame) -> Frames:
    """Channels per cell (eq. 10), T_es in kbit/s (eq. 11) and F_es in MHz (eq. 12)."""
    rows = _with_service(traffic, look_up(traffic, services, ["service"], "services"))
    erlang, blocking = floats(rows, "group_erlang"), floats(rows, "blocking_pct") / 100
    pinned = rows["pinned_channels"].notna().to_numpy()
    needed = erlang_b.group_channels(erlang, blocking)
    channels = np.where(pinned, floats(rows, "pinned_channels"), needed)
    unrounded = np.where(pinned, channels, erlang_b.group_channels(erlang, blocking, rounded=False))
    cell_channels = channels / floats(rows, "group_size")
    spectrum = rows.assign(
        group_channels=channels.astype(np.int64),
        pinned=pinned,
        carried_erlang=_carried_erlang(erlang, channels, blocking),
        cell_channels=cell_channels,
        cell_kbps=cell_channels * rows["rate_kbps"],
        spectrum_mhz=channels * mhz_per_channel(rows),
        unrounded_mhz=unrounded * mhz_per_channel(rows),
    )
    return {"spectrum": spectrum, NOTES: notes(dict.fromkeys(_pin_notes(spectrum, needed)))}


def _with_service(traffic: pd.DataFrame, service: pd.DataFrame) -> pd.DataFrame:
    return traffic.assign(
        switching=service["switching"],
        speech=service["speech"],
        blocking_pct=service["blocking_pct"].where(service["switching"] == "circuit"),
        rate_kbps=traffic["own_rate_kbps"].fillna(channel_kbps(service, traffic["direction"])),
        capability_kbps_mhz=traffic["own_capability_kbps_mhz"].fillna(
            service["capability_kbps_mhz"]
        ),
    )


def _carried_erlang(erlang: Floats, channels: Floats, blocking: Floats) -> Floats:
    not_lost = erlang * (1 - erlang_b.blocking(erlang, channels))
    return np.where(np.isnan(blocking), np.minimum(erlang, channels), not_lost)


def _pin_notes(spectrum: pd.DataFrame, needed: Floats) -> Iterator[tuple[int, str, str]]:
    differing = spectrum.assign(needed=needed)[spectrum["group_channels"] != needed]
    for row in differing.to_dict("records"):
        yield (
            row[CASE],
            "pinned channels",
            f"{row['service']} in {row['environment']} is pinned to {row['group_channels']} "
            f"channels per group, where its {row['group_erlang']:.5g} Erl need {row['needed']:.0f}",
        )


SIZE_SPECTRUM = Step(
    size_spectrum,
    inputs={"traffic": ALL, "services": ALL},
    outputs=(tables.SPECTRUM,),
    per=PLACE,
    equations="10-12",
)
