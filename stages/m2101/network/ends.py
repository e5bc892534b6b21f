"""What the network shows to another system: where its antennas are, their gains and powers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from specneed.stages.common.rounding import Flags, Floats, Integers
from specneed.stages.m2101.equipment.antenna import outside_gain_dbi
from specneed.stages.m2101.equipment.masks import pieces_of
from specneed.stages.m2101.network import bands, budget
from specneed.stages.m2101.network.deployment import Plan, by_tier, pick
from specneed.stages.m2101.network.serving import End, Links
from specneed.stages.m2101.network.streams import For
from specneed.stages.m2101.schema.settings import Equipment, Simulation, Ue
from specneed.stages.radio.decibels import linear
from specneed.stages.radio.kernels.antennas import Pattern
from specneed.stages.radio.kernels.draws import Keys, children
from specneed.stages.radio.panels import Direction, gain_dbi


class Side(NamedTuple):
    """The stations' or the UEs' end of each link."""

    is_ue: bool
    equipment: tuple[Equipment, ...]  # by tier
    patterns: tuple[Pattern, ...]
    tier: Integers
    end: End
    keys: Keys
    snapshot: Integers
    number: Integers  # the station's or the UE's, within its snapshot
    x_m: Floats
    y_m: Floats
    height_m: Floats  # above the ground
    indoors: Flags
    efficient: Flags
    fixed_loss_db: Floats | float
    transmitter_share: Floats | float  # a station's links share one transmitter

    def beam_dbi(self, direction: Direction) -> Floats:
        """Inside the channel, towards unit vectors of east, north and up."""
        seen = self.end.panels.see(direction)
        return pick(self.tier, [gain_dbi(p, seen, self.end.beam) for p in self.patterns])

    def gains_dbi(self, direction: Direction) -> tuple[Floats, Floats]:
        """Inside and outside the channel."""
        seen, beam = self.end.panels.see(direction), self.end.beam
        return (
            pick(self.tier, [gain_dbi(p, seen, beam) for p in self.patterns]),
            pick(self.tier, [outside_gain_dbi(own.antenna, seen, beam) for own in self.equipment]),
        )


def bs_side(plan: Plan, links: Links) -> Side:
    """No path to another system is wrapped round: the stations stand where they are."""
    settings, cells = plan.settings, links.cells
    return Side(
        is_ue=False,
        equipment=settings.tiers,
        patterns=tuple(tier.pattern for tier in plan.tiers),
        tier=cells.tier,
        end=links.bs,
        keys=children(links.deployed.fading_keys[links.server], For.EXTERNAL),
        snapshot=links.ues.snapshot,
        number=cells.number,
        x_m=cells.x_m,
        y_m=cells.y_m,
        height_m=cells.floor_m + cells.height_m,
        indoors=cells.building >= 0,
        efficient=links.deployed.efficient[links.server],
        fixed_loss_db=by_tier(settings, "ohmic_loss_db", cells.tier),
        transmitter_share=1 / np.bincount(links.server)[links.server],
    )


def ue_side(plan: Plan, links: Links) -> Side:
    ue, ues = plan.settings.ue, links.ues
    return Side(
        is_ue=True,
        equipment=(ue,),
        patterns=(plan.ue_pattern,),
        tier=np.zeros_like(links.server),
        end=links.ue,
        keys=children(ues.keys, For.EXTERNAL),
        snapshot=ues.snapshot,
        number=ues.number,
        x_m=ues.x_m,
        y_m=ues.y_m,
        height_m=ues.floor_m + ue.height_m,
        indoors=ues.indoors,
        efficient=ues.efficient,
        fixed_loss_db=ue.ohmic_loss_db + ue.body_loss_db,
        transmitter_share=1.0,
    )


class Flow(NamedTuple):
    """Power (mW) that passes between each link's end and the other system, before the path."""

    side: Side
    in_channel_mw: Floats  # through the gain inside the channel, at IMT's frequency
    out_of_channel_mw: Floats  # through the gain outside it, at the other system's


def _time_shares(settings: Simulation, links: Links) -> dict[bool, Floats | float]:
    """The share of the time that the downlink (True) and the uplink (False) are in this band."""
    downlink: Floats | float = float(settings.link == "downlink")
    if settings.duplex == "tdd":
        downlink = settings.tdd_downlink_pct / 100
    elif settings.duplex == "unsynchronised_tdd":
        downlink = budget.runs_downlink(settings, links).astype(np.float64)
        return {True: downlink, False: 1 - downlink}
    return {key: share for key, share in ((True, downlink), (False, 1 - downlink)) if share}


def _masked_mw(
    plan: Plan, sender: Equipment, scheduled: int, receiver: bands.Span, full_dbm: Floats
) -> Floats:
    """In the guard bands and beyond, as (2, links): of the whole transmitter at its full power.

    A mask is radiated, so this is what it amounts to before the ohmic loss.
    """
    band, (powers_dbm, which) = plan.settings.band, np.unique(full_dbm, return_inverse=True)
    masks = (
        {side: pieces_of(sender, band, plan.masks, each, side) for side in (-1, 1)}
        for each in powers_dbm
    )
    each_mw = np.reshape(
        [bands.masked_mw(band, scheduled, receiver, mask) for mask in masks], (-1, 2)
    )
    return np.asarray(each_mw.T[:, which] * linear(sender.ohmic_loss_db))


def _taken_mw(
    plan: Plan,
    settings: Simulation,
    links: Links,
    side: Side,
    power_mw: Floats,
    window: bands.Span,
) -> tuple[Floats, Floats]:
    """In a part of the victim's band, by the gain inside the channel and by that outside."""
    victim, band = settings.victim, settings.band
    receiver = bands.span_of(victim.frequency_mhz, victim.bandwidth_mhz, band)
    if victim.fdr_db is not None:
        taken = linear(-victim.fdr_db) * (window.width_mhz / receiver.width_mhz)
        return power_mw * taken, np.zeros(len(power_mw))
    inside_mw, outside_mw = [], []
    for bs, scheduled in zip(settings.tiers, settings.scheduled, strict=False):
        sender, blocks = settings.ue if side.is_ue else bs, bands.occupied(band, scheduled)
        shares = bands.wanted_shares(bands.parts(settings), receiver, victim.acs_db, blocks, window)
        wanted_mw, share = power_mw * shares[links.part], side.transmitter_share
        if sender.mask is None:  # the ACLR or a mask, never both
            inside_mw.append(wanted_mw)
            outside_mw.append(bands.leaked_mw(band, scheduled, sender, window, power_mw, share))
            continue
        full_dbm = links.cells.power_dbm
        if isinstance(sender, Ue):
            full_dbm = np.full(len(power_mw), sender.total_power_dbm)
            share = power_mw / linear(full_dbm) if sender.mask_follows_power else share
        guard_mw, beyond_mw = share * _masked_mw(plan, sender, scheduled, window, full_dbm)
        # No mask is stated for the guard bands, so a co-channel victim gets the wanted power alone.
        inside_mw.append(wanted_mw + guard_mw * (blocks.outside_mhz(receiver) / blocks.width_mhz))
        outside_mw.append(beyond_mw)
    return pick(links.cells.tier, inside_mw), pick(links.cells.tier, outside_mw)


def emitted(
    plan: Plan, settings: Simulation, links: Links, windows: Sequence[bands.Span] = ()
) -> list[Flow]:
    """Eq. 6 and 14: what the victim's band takes of each link, for each direction on the air.

    With `windows` in that band the powers have a row for each, after that of the whole.
    """
    victim, flows = settings.victim, []
    whole = bands.span_of(victim.frequency_mhz, victim.bandwidth_mhz, settings.band)
    for downlink, share in _time_shares(settings, links).items():
        side = (bs_side if downlink else ue_side)(plan, links)
        power_mw = linear(budget.tx_power_dbm(settings, links, downlink))
        each = [_taken_mw(plan, settings, links, side, power_mw, at) for at in (whole, *windows)]
        inside_mw, outside_mw = np.swapaxes(each, 0, 1) if windows else each[0]
        flows.append(Flow(side, share * inside_mw, share * outside_mw))
    return flows


def receivers(plan: Plan, settings: Simulation, links: Links) -> Side:
    return (ue_side if settings.link == "downlink" else bs_side)(plan, links)


def received(settings: Simulation, side: Side, links: Links, source: bands.Source) -> Flow:
    """One term of eq. 13 and 21: what each link takes of an interferer."""
    band, counts = settings.band, settings.scheduled
    inside_mw = np.concatenate(
        [bands.in_channel_mw(band, k, source) for k in dict.fromkeys(counts)]
    )
    owners = [settings.ue if settings.link == "downlink" else bs for bs in settings.tiers]
    blocking_mw = [
        bands.blocking_mw(band, k, source, own) for k, own in zip(counts, owners, strict=True)
    ]
    return Flow(side, inside_mw[links.part], np.array(blocking_mw)[links.cells.tier])
