"""Stepped emission masks: absolute levels that a whole station or UE radiates.

The shipped ones are second-hand: as SHARC cites them from 3GPP, WP 5D and Task Group 5/1.
"""

import math
from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import NamedTuple

import pandas as pd

from specneed.stages.m2101.schema.settings import USUAL_SPURIOUS_DBM_PER_MHZ, Band, Equipment

LTE_FIRST_DBM_PER_MHZ = {5: 0.23, 10: -2.77, 15: -4.77, 20: -5.77}  # by the channel's width


class Piece(NamedTuple):
    """A stretch that is linear in dB. Offsets are from the channel's edge; levels in dBm/MHz."""

    start_mhz: float
    end_mhz: float
    first: float
    last: float

    def power_mw(self, start_mhz: float, end_mhz: float) -> float:
        """Between two offsets: x (10^(L1/10) - 10^(L2/10)) / (0.230259 (L1 - L2))."""
        low, high = max(start_mhz, self.start_mhz), min(end_mhz, self.end_mhz)
        if high <= low:
            return 0.0
        slope = (self.last - self.first) / (self.end_mhz - self.start_mhz)
        level, rate = self.first + slope * (low - self.start_mhz), slope * math.log(10) / 10
        width_mhz = math.expm1(rate * (high - low)) / rate if rate else high - low
        return float(10 ** (level / 10) * width_mhz)


class StationMask(NamedTuple):
    """Operating band unwanted emissions: a slope of 7 dB, a shelf, a far and a spurious level."""

    slope_mhz: float
    first: float
    far: float
    spurious: float
    beyond_band_mhz: float | None = None  # Δf_OBUE

    def reach_mhz(self, band: Band) -> float:
        """Δf_OBUE. Where the mask states none, it is assumed as 10 MHz, or 40 in a wide band."""
        width_mhz = (band.highest_mhz or math.inf) - (band.lowest_mhz or 0)
        return self.beyond_band_mhz or (10.0 if width_mhz < 200 else 40.0)

    def pieces(self, band: Band, side: int) -> list[Piece]:
        """The far level ends Δf_OBUE beyond the operating band, or never if that is not given."""
        edge_mhz = band.highest_mhz if side > 0 else band.lowest_mhz
        end_mhz, width_mhz, shelf = math.inf, self.slope_mhz, self.first - 7
        if edge_mhz is not None:
            end_mhz = (
                abs(edge_mhz - band.frequency_mhz) - band.bandwidth_mhz / 2 + self.reach_mhz(band)
            )
        slope_mhz = min(width_mhz, end_mhz)
        slope = Piece(0, slope_mhz, self.first, self.first - 7 * slope_mhz / width_mhz)
        steps = (min(2 * width_mhz, end_mhz), shelf), (end_mhz, self.far), (math.inf, self.spurious)
        return [slope, *_flat(steps, slope_mhz)]


def _flat(steps: Iterable[tuple[float, float]], start_mhz: float = 0.0) -> list[Piece]:
    """From (end, level). A step that ends before the last one is left out."""
    ends, levels = zip(*steps, strict=True)
    edges = list(accumulate(ends, max, initial=start_mhz))
    return [
        Piece(a, b, level, level)
        for a, b, level in zip(edges, edges[1:], levels, strict=False)
        if b > a
    ]


def _ue(first: float, width_mhz: float) -> list[Piece]:
    return _flat([(1, first), (5, -10), (max(width_mhz, 6), -13), (width_mhz + 5, -25)])


def _nr_ue(band: Band, _: float) -> list[Piece]:
    width_mhz = band.bandwidth_mhz
    return _ue(-13 - 10 * math.log10(0.01 * width_mhz) if width_mhz < 50 else -8.77, width_mhz)


def _lte_ue(band: Band, _: float) -> list[Piece]:
    return _ue(LTE_FIRST_DBM_PER_MHZ[int(band.bandwidth_mhz)], band.bandwidth_mhz)


def _imt2020_indoor(band: Band, _: float, level: float = -13) -> list[Piece]:
    return _flat([(0.1 * band.bandwidth_mhz, -5), (2 * band.bandwidth_mhz, level)])


def _imt2020_outdoor(band: Band, radiated_dbm: float) -> list[Piece]:
    below_db = (
        47.5 if band.frequency_mhz < 35_000 else 45.5 if band.frequency_mhz < 60_000 else 43.5
    )
    return _imt2020_indoor(band, radiated_dbm, min(-13, max(-20, radiated_dbm - below_db)))


STATION_MASKS = {
    "wide_area_a": StationMask(5, 3, -13, -13),
    "wide_area_b": StationMask(5, 3, -15, -30),
    "macro_7ghz_a": StationMask(50, 12, -4, -13, 100),
    "macro_7ghz_b": StationMask(50, 3, -15, -30, 100),
    "micro_7ghz_a": StationMask(20, 3, -13, -13),
    "micro_7ghz_b": StationMask(20, 3, -15, -30),
}
# These end at the equipment's own spurious level.
_OPEN_MASKS: dict[str, Callable[[Band, float], list[Piece]]] = {
    "nr_ue": _nr_ue,
    "lte_ue": _lte_ue,
    "imt2020_outdoor": _imt2020_outdoor,
    "imt2020_indoor": _imt2020_indoor,
}
SHIPPED = (*STATION_MASKS, *_OPEN_MASKS)


def pieces_of(
    sender: Equipment, band: Band, own: pd.DataFrame, power_dbm: float, side: int
) -> list[Piece]:
    """The sender's mask above (+1) or below (-1) the channel, out to infinity.

    `own` is the table `masks`, and `power_dbm` the transmitter's whole conducted power.
    """
    if sender.mask in STATION_MASKS:
        return STATION_MASKS[sender.mask].pieces(band, side)
    if sender.mask in _OPEN_MASKS:
        pieces = _OPEN_MASKS[sender.mask](band, power_dbm - sender.ohmic_loss_db)
    else:
        rows = own[own["mask"] == sender.mask].sort_values("from_mhz")
        last = rows["end_dbm_per_mhz"].fillna(rows["level_dbm_per_mhz"])
        pieces = list(map(Piece, rows["from_mhz"], rows["to_mhz"], rows["level_dbm_per_mhz"], last))
    spurious = sender.fixed_spurious
    if spurious is None:
        spurious = min(USUAL_SPURIOUS_DBM_PER_MHZ, pieces[-1].last)
    return [*pieces, Piece(pieces[-1].end_mhz, math.inf, spurious, spurious)]
