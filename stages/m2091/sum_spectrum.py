"""Eq. 26, 27, 30 and 61-64: spectrum per GES and beam, and the network's total."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, codes, find_rows, floats, labelled, notes
from specneed.stages.common.rounding import Floats, at_most, ceiling
from specneed.stages.common.row_checks import unused
from specneed.stages.m2091 import tables
from specneed.stages.m2091.mixes import by_direction, in_each_direction
from specneed.stages.m2091.settings import Broadband
from specneed.stages.m2091.sum_hours import is_standby
from specneed.stages.m2091.tables import STATION_KEYS

BAND_KHZ = 10_000.0
BANDS = ("1545-1555 MHz", "1646.5-1656.5 MHz")  # forward, return
_PARTS = ("data_khz", "voice_khz", "broadband_khz", "spectrum_khz", "unrounded_khz")


def sum_spectrum(
    channels: pd.DataFrame, stations: pd.DataFrame, satellites: pd.DataFrame, settings: Broadband
) -> Frames:
    """SRf and SRr in kHz (eq. 63, 64). GESs share no carrier, so a beam is the sum of its GESs."""
    by_station = _by_station(channels, stations, settings)
    beams = Groups(by_station, [CASE, "satellite", "beam", "direction"])
    result = beams.keys.assign(**{part: beams.sum(by_station[part]) for part in _PARTS})
    result["fits_band"] = at_most(result["spectrum_khz"], BAND_KHZ)
    network = _network(result, satellites)
    return {
        "by_station": by_station,
        "result": result,
        "network": network,
        NOTES: notes([*_shortfalls(network), *_unused_widths(by_station, settings)]),
    }


def _by_station(
    channels: pd.DataFrame, stations: pd.DataFrame, settings: Broadband
) -> pd.DataFrame:
    rows = in_each_direction(stations)
    station = find_rows(channels, rows, [*STATION_KEYS, "direction"])

    def total(khz: pd.Series) -> Floats:
        return np.bincount(station, khz, len(rows)).astype(np.float64)

    khz, service = channels["spectrum_khz"], channels["service"]
    control = by_direction(rows, "control_{}_khz")
    data = total(khz.where(service == "data", 0)) + control  # eq. 26
    voice = total(khz.where(service == "voice", 0))  # eq. 30
    subcarriers = total(khz.mask(service.isin(["data", "voice"]), 0))  # eq. 53-60
    broadband_control = by_direction(rows, "broadband_control_{}_khz")
    carrier_khz = _carrier_khz(settings)[codes(rows["direction"])]
    carriers = ceiling((subcarriers + broadband_control) / carrier_khz)  # eq. 61, 62
    return rows.assign(
        control_khz=control,
        subcarriers_khz=subcarriers,
        broadband_control_khz=broadband_control,
        broadband_carriers=carriers.astype(np.int64),
        data_khz=data,
        voice_khz=voice,
        broadband_khz=carriers * carrier_khz,
        spectrum_khz=data + voice + carriers * carrier_khz,
        unrounded_khz=total(channels["unrounded_khz"]) + control + broadband_control,
    )


def _carrier_khz(settings: Broadband) -> Floats:
    """Xf and Xr."""
    forward = settings.broadband_carrier_khz
    return np.array([forward, settings.broadband_return_carrier_khz or forward])


def _network(result: pd.DataFrame, satellites: pd.DataFrame) -> pd.DataFrame:
    directions, khz = Groups(result, [CASE, "direction"]), floats(result, "spectrum_khz")
    return directions.keys.assign(
        band=labelled(codes(directions.keys["direction"]), BANDS),
        spectrum_khz=directions.sum(khz),
        unrounded_khz=directions.sum(result["unrounded_khz"]),
        standby_khz=directions.sum(khz * is_standby(result, satellites)),
        spare_khz=BAND_KHZ - directions.sum(khz),
        fits_band=at_most(directions.sum(khz), BAND_KHZ),
    )


def _unused_widths(by_station: pd.DataFrame, settings: Broadband) -> Iterator[tuple[int, str, str]]:
    for name, field in Broadband.model_fields.items():
        stated = getattr(settings, name) != field.default
        yield from unused(
            by_station, by_station["broadband_khz"] > 0, stated, name, "nothing is broadband"
        )


def _shortfalls(network: pd.DataFrame) -> Iterator[tuple[int, str, str]]:
    for row in network[~network["fits_band"]].to_dict("records"):
        message = (
            f"the network needs {row['spectrum_khz']:,.1f} kHz in the {row['direction']} direction "
            f"with no reuse between beams, which does not fit the 10 MHz of {row['band']}"
        )
        yield row[CASE], "band", message


SUM_SPECTRUM = Step(
    sum_spectrum,
    inputs={"channels": ALL, "stations": ALL, "satellites": ALL},
    outputs=(tables.BY_STATION, tables.RESULT, tables.NETWORK),
    settings=Broadband,
    equations="26, 27, 30, 61-64",
)
