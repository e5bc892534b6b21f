"""Section 3.2: which share of a transmitter's power reaches a receiver, and by which pattern.

An array has its composite pattern inside the IMT channel and its element's outside (section 5).
"""

import math
from typing import NamedTuple

import numpy as np

from specneed.stages.common.rounding import NOISE, Floats
from specneed.stages.m2101.equipment.masks import Piece
from specneed.stages.m2101.schema.settings import (
    USUAL_SPURIOUS_DBM_PER_MHZ,
    Band,
    Equipment,
    Network,
    Simulation,
    Ue,
)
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


def parts_by_tier(settings: Network) -> list[range]:
    """Each tier's sub-bands among `parts`. Tiers with the same K have the same ones."""
    first, last = settings.scheduled[0], settings.scheduled[-1]
    own = range(first), range(first) if last == first else range(first, first + last)
    return list(own[: len(settings.tiers)])


def parts(settings: Network) -> list[Span]:
    """The sub-bands of all tiers."""
    return [
        span
        for each in dict.fromkeys(settings.scheduled)
        for span in sub_bands(settings.band, each)
    ]


def shares(settings: Network) -> Floats:
    """The share of a sender's power that falls in a receiver's part, as (sender's, receiver's)."""
    spans = parts(settings)
    return np.array(
        [[sent.overlap_mhz(other) / sent.width_mhz for other in spans] for sent in spans]
    )


def channel(band: Band) -> Span:
    return Span(band.frequency_mhz, band.bandwidth_mhz)


def out_of_band(band: Band) -> Span:
    """The channel and its out-of-band domain; the spurious domain lies beyond."""
    reach_mhz = band.bandwidth_mhz if band.out_of_band_mhz is None else band.out_of_band_mhz
    return channel(band).widened(reach_mhz)


def unwanted_mhz(receiver: Span, wanted: Span, domain: Span) -> tuple[float, float]:
    """How much of a receiver's band lies in the out-of-band domain, and in the spurious one."""
    far_mhz = receiver.outside_mhz(domain)
    near_mhz = receiver.outside_mhz(wanted) - far_mhz
    return near_mhz if near_mhz > NOISE * receiver.width_mhz else 0.0, far_mhz


def windows(band: Band, receiver: Span, width_mhz: float) -> list[Span]:
    """Where in a receiver's band a reference bandwidth may take most: as near as it can get to the
    middle of the channel, and to the first megahertz beyond each of its edges."""
    play_mhz, beside_mhz = receiver.width_mhz - width_mhz, band.bandwidth_mhz + width_mhz
    ends_mhz = receiver.centre_mhz - play_mhz / 2, receiver.centre_mhz + play_mhz / 2
    centres_mhz = np.clip(band.frequency_mhz + np.array([-0.5, 0, 0.5]) * beside_mhz, *ends_mhz)
    return [Span(float(each), width_mhz) for each in np.unique(centres_mhz)]


def wanted_shares(
    spans: list[Span], receiver: Span, acs_db: float | None, blocks: Span, window: Span
) -> Floats:
    """Of the power in each span: what lies in the receiver's band, and eq. 3's blocking.

    A window in that band takes its part of each. The former is spread evenly over the overlap
    with the resource blocks, and the latter, like noise, over the whole band.
    """
    inside = np.array([span.overlap_mhz(receiver) / span.width_mhz for span in spans])
    # The checks refuse a missing ACS unless all of the IMT power is inside.
    blocking = (1 - inside) * (0.0 if acs_db is None else linear(-acs_db))
    of_overlap = window.overlap_mhz(blocks) / (receiver.overlap_mhz(blocks) or math.inf)
    return np.asarray(inside * of_overlap + blocking * (window.width_mhz / receiver.width_mhz))


def leaked_mw(
    band: Band,
    scheduled: int,
    sender: Equipment,
    receiver: Span,
    power_mw: Floats,
    share: Floats | float,
) -> Floats:
    """Eq. 1 and 2: leakage and spurious emission of links, each with a `share` of its transmitter.

    The density never rises with the offset. A fixed spurious level is also the least for
    the leakage, as in 3GPP's limits; the usual one yields to the leakage.
    """
    near_mhz, far_mhz = unwanted_mhz(receiver, occupied(band, scheduled), out_of_band(band))
    near, given = (
        power_mw * (linear(-sender.aclr_db) / band.bandwidth_mhz),
        sender.fixed_spurious,
    )
    if given is None:
        return (
            near * near_mhz + np.minimum(near, linear(USUAL_SPURIOUS_DBM_PER_MHZ) * share) * far_mhz
        )
    far = linear(given) * share
    if receiver.outside_mhz(channel(band)):
        near = np.maximum(near, far)
    return np.asarray(near * near_mhz + far * far_mhz)


def least_leakage(settings: Simulation, sender: Equipment) -> float:
    """By the ACLR alone (dBm/MHz): of a station, or of a UE at its least power."""
    power_dbm = settings.uplink.min_power_dbm if isinstance(sender, Ue) else sender.total_power_dbm
    return power_dbm - sender.aclr_db - 10 * math.log10(settings.band.bandwidth_mhz)


def offsets_mhz(band: Band, receiver: Span, side: int) -> tuple[float, float]:
    """Δf of the receiver's two edges, from the channel's upper (+1) or lower (-1) edge."""
    middle_mhz = side * (receiver.centre_mhz - band.frequency_mhz) - band.bandwidth_mhz / 2
    return middle_mhz - receiver.width_mhz / 2, middle_mhz + receiver.width_mhz / 2


def masked_mw(
    band: Band, scheduled: int, receiver: Span, mask: dict[int, list[Piece]]
) -> tuple[float, float]:
    """What a transmitter radiates into the receiver's band: within the channel, and outside (U).

    A mask starts at the channel's edge. The guard bands have its first level, so that there is no
    silent gap. `mask` has the pieces of each side.
    """
    guard_mhz = receiver.overlap_mhz(channel(band)) - receiver.overlap_mhz(
        occupied(band, scheduled)
    )
    each = (
        piece.power_mw(*offsets_mhz(band, receiver, side)) for side in mask for piece in mask[side]
    )
    return max(guard_mhz, 0.0) * float(linear(mask[1][0].first)), sum(each)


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
    far = 0.0 if source.spurious_dbm_per_mhz is None else linear(source.spurious_dbm_per_mhz)
    near = 0.0 if source.aclr_db is None else max(mw_per_mhz * linear(-source.aclr_db), far)
    powers_mw = []
    for part in sub_bands(band, scheduled):
        near_mhz, far_mhz = source.unwanted_mhz(part)
        powers_mw.append(
            part.overlap_mhz(source.span) * mw_per_mhz + near_mhz * near + far_mhz * far
        )
    return np.array(powers_mw)


def blocking_mw(band: Band, scheduled: int, source: Source, receiver: Equipment) -> float:
    """Eq. 3: what each sub-band gets of an interferer's power outside the resource blocks."""
    if source.fdr_db is not None:
        return 0.0
    outside = source.span.outside_mhz(occupied(band, scheduled)) / source.span.width_mhz
    return float(outside * linear(source.power_dbm - receiver.acs_db) / scheduled)
