"""Section 3.2: which share of a transmitter's power reaches a receiver, and by which pattern.

An array has its composite pattern inside the IMT channel and its element's outside (section 5).
"""

import math
from typing import NamedTuple

import numpy as np

from specneed.stages.common.rounding import NOISE, Floats
from specneed.stages.m2101.schema.external_settings import Victim
from specneed.stages.m2101.schema.settings import Band, Equipment
from specneed.stages.radio.decibels import linear


class Span(NamedTuple):
    centre_mhz: float
    width_mhz: float

    def overlap_mhz(self, other: "Span") -> float:
        reach_mhz = (self.width_mhz + other.width_mhz) / 2 - abs(self.centre_mhz - other.centre_mhz)
        shared_mhz = min(reach_mhz, self.width_mhz, other.width_mhz)
        return shared_mhz if shared_mhz > NOISE * min(self.width_mhz, other.width_mhz) else 0.0

    def outside_mhz(self, other: "Span") -> float:
        """How much of this span lies outside the other."""
        rest_mhz = self.width_mhz - self.overlap_mhz(other)
        return rest_mhz if rest_mhz > NOISE * self.width_mhz else 0.0

    def widened(self, each_side_mhz: float) -> "Span":
        return Span(self.centre_mhz, self.width_mhz + 2 * each_side_mhz)


def span_of(frequency_mhz: float | None, bandwidth_mhz: float | None, band: Band) -> Span:
    """Another system's band; what it leaves out is as IMT's."""
    return Span(frequency_mhz or band.frequency_mhz, bandwidth_mhz or band.bandwidth_mhz)


def blocks_per_ue(band: Band, scheduled: int) -> int:
    """n of eq. 5: the resource blocks of each of K UEs."""
    usable_khz = 1000 * band.bandwidth_mhz * (1 - band.guard_pct / 100)
    return math.floor(usable_khz / band.resource_block_khz / scheduled * (1 + NOISE))


def occupied(band: Band, scheduled: int) -> Span:
    """The M = nK resource blocks, in the middle of the channel."""
    blocks = blocks_per_ue(band, scheduled) * scheduled
    return Span(band.frequency_mhz, blocks * band.resource_block_khz / 1000)


def sub_bands(band: Band, scheduled: int) -> list[Span]:
    """Each UE's part of the channel, from the lowest frequency."""
    width_mhz = occupied(band, scheduled).width_mhz / scheduled
    offsets = (k - (scheduled - 1) / 2 for k in range(scheduled))
    return [Span(band.frequency_mhz + offset * width_mhz, width_mhz) for offset in offsets]


def out_of_band(band: Band) -> Span:
    """The channel and its out-of-band domain; the spurious domain lies beyond."""
    reach_mhz = band.bandwidth_mhz if band.out_of_band_mhz is None else band.out_of_band_mhz
    return Span(band.frequency_mhz, band.bandwidth_mhz).widened(reach_mhz)


def unwanted_mhz(receiver: Span, wanted: Span, domain: Span) -> tuple[float, float]:
    """How much of a receiver's band lies in the out-of-band domain, and in the spurious one."""
    spurious_mhz = receiver.outside_mhz(domain)
    leaked_mhz = receiver.outside_mhz(wanted) - spurious_mhz
    return leaked_mhz if leaked_mhz > NOISE * receiver.width_mhz else 0.0, spurious_mhz


class Emission(NamedTuple):
    """What a victim takes from an IMT transmitter, before coupling loss."""

    beam_share: Floats  # of a link's power, by sub-band: co-channel, and blocking (eq. 3)
    leaked_share: float  # of a link's power (eq. 1)
    spurious_mw: float  # of a transmitter, however many links it has (eq. 2)


def emission(band: Band, scheduled: int, sender: Equipment, victim: Victim) -> Emission:
    if victim.fdr_db is not None:
        return Emission(np.full(scheduled, linear(-victim.fdr_db)), 0.0, 0.0)
    own = span_of(victim.frequency_mhz, victim.bandwidth_mhz, band)
    parts = sub_bands(band, scheduled)
    inside = np.array([part.overlap_mhz(own) / part.width_mhz for part in parts])
    # The checks refuse a missing ACS unless all of the IMT power is inside.
    blocking = 0.0 if victim.acs_db is None else linear(-victim.acs_db)
    leaked_mhz, spurious_mhz = unwanted_mhz(own, occupied(band, scheduled), out_of_band(band))
    return Emission(
        inside + (1 - inside) * blocking,
        float(leaked_mhz / band.bandwidth_mhz * linear(-sender.aclr_db)),
        float(spurious_mhz * linear(sender.spurious_dbm_per_mhz)),
    )


class Source(NamedTuple):
    """An external interferer's spectrum. The checks refuse a None that would be needed."""

    span: Span
    power_dbm: float
    aclr_db: float | None
    spurious_dbm_per_mhz: float | None
    fdr_db: float | None

    def unwanted_mhz(self, receiver: Span) -> tuple[float, float]:
        return unwanted_mhz(receiver, self.span, self.span.widened(self.span.width_mhz))


def in_channel_mw(band: Band, scheduled: int, source: Source) -> Floats:
    """Eq. 13 and 21: an interferer's power in each sub-band, before coupling loss."""
    if source.fdr_db is not None:
        return np.full(scheduled, linear(source.power_dbm - source.fdr_db) / scheduled)
    mw_per_mhz = linear(source.power_dbm) / source.span.width_mhz
    powers_mw = []
    for part in sub_bands(band, scheduled):
        leaked_mhz, spurious_mhz = source.unwanted_mhz(part)
        power_mw = part.overlap_mhz(source.span) * mw_per_mhz
        if source.aclr_db is not None:
            power_mw += leaked_mhz * mw_per_mhz * linear(-source.aclr_db)
        if source.spurious_dbm_per_mhz is not None:
            power_mw += spurious_mhz * linear(source.spurious_dbm_per_mhz)
        powers_mw.append(power_mw)
    return np.array(powers_mw)


def blocking_mw(band: Band, scheduled: int, source: Source, receiver: Equipment) -> float:
    """Eq. 3: what each sub-band gets of an interferer's power outside the resource blocks."""
    if source.fdr_db is not None:
        return 0.0
    outside = source.span.outside_mhz(occupied(band, scheduled)) / source.span.width_mhz
    return float(outside * linear(source.power_dbm - receiver.acs_db) / scheduled)
