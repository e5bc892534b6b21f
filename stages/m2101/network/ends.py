"""What the network shows to another system: where its antennas are, their gains and powers."""

from typing import NamedTuple

import numpy as np

from specneed.stages.common.rounding import Flags, Floats, Integers
from specneed.stages.m2101.network import bands, budget
from specneed.stages.m2101.network.antenna import Direction, element_of, gain_dbi
from specneed.stages.m2101.network.deployment import Plan, by_tier
from specneed.stages.m2101.network.serving import End, Links, pick, tiers_of
from specneed.stages.m2101.network.streams import For
from specneed.stages.m2101.schema.settings import Equipment, Simulation
from specneed.stages.radio.decibels import linear
from specneed.stages.radio.kernels.antennas import Pattern
from specneed.stages.radio.kernels.draws import Keys, children


class Side(NamedTuple):
    """The stations' or the UEs' end of each link."""

    equipment: tuple[Equipment, ...]  # by tier
    patterns: tuple[Pattern, ...]
    tier: Integers
    end: End
    keys: Keys
    snapshot: Integers
    x_m: Floats
    y_m: Floats
    height_m: Floats  # above the ground
    indoors: Flags
    efficient: Flags
    fixed_loss_db: Floats | float
    transmitter_share: Floats | float  # a station's links share one transmitter

    def gains_dbi(self, direction: Direction) -> tuple[Floats, Floats]:
        """Inside and outside the channel, towards unit vectors of east, north and up."""
        seen, beam = self.end.panels.see(direction), self.end.beam
        return (
            pick(self.tier, [gain_dbi(p, seen, beam) for p in self.patterns]),
            pick(self.tier, [gain_dbi(element_of(p), seen, beam) for p in self.patterns]),
        )


def bs_side(plan: Plan, links: Links) -> Side:
    """No path to another system is wrapped round: the stations stand where they are."""
    settings, cells = plan.settings, links.cells
    return Side(
        equipment=settings.tiers,
        patterns=tuple(tier.pattern for tier in tiers_of(plan)),
        tier=cells.tier,
        end=links.bs,
        keys=children(links.deployed.stations.fading_key[links.server], For.EXTERNAL),
        snapshot=links.ues.snapshot,
        x_m=cells.x_m,
        y_m=cells.y_m,
        height_m=cells.floor_m + cells.height_m,
        indoors=np.full(len(cells.tier), settings.topology == "indoor"),
        efficient=links.ues.efficient,
        fixed_loss_db=by_tier(settings, "ohmic_loss_db", cells.tier),
        transmitter_share=1 / np.bincount(links.server)[links.server],
    )


def ue_side(plan: Plan, links: Links) -> Side:
    ue, ues = plan.settings.ue, links.ues
    return Side(
        equipment=(ue,),
        patterns=(plan.radio.ue_pattern,),
        tier=np.zeros_like(links.server),
        end=links.ue,
        keys=children(ues.keys, For.EXTERNAL),
        snapshot=ues.snapshot,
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


def _time_shares(settings: Simulation) -> dict[bool, float]:
    """The share of the time that the downlink (True) and the uplink (False) are in this band."""
    downlink = float(settings.link == "downlink")
    if settings.duplex == "tdd":
        downlink = settings.tdd_downlink_pct / 100
    return {key: share for key, share in ((True, downlink), (False, 1 - downlink)) if share}


def emitted(plan: Plan, settings: Simulation, links: Links) -> list[Flow]:
    """Eq. 6 and 14: what the victim's band takes of each link, for each direction on the air."""
    flows, channel = [], (settings.band, settings.users.scheduled)
    for downlink, share in _time_shares(settings).items():
        side = (bs_side if downlink else ue_side)(plan, links)
        power_mw = linear(budget.tx_power_dbm(settings, links, downlink))
        taken = [bands.emission(*channel, sender, settings.victim) for sender in side.equipment]
        wanted = [power_mw * each.beam_share[links.sub_band] for each in taken]
        unwanted = [
            power_mw * each.leaked_share + each.spurious_mw * side.transmitter_share
            for each in taken
        ]
        flows.append(Flow(side, share * pick(side.tier, wanted), share * pick(side.tier, unwanted)))
    return flows


def receivers(plan: Plan, settings: Simulation, links: Links) -> Side:
    return (ue_side if settings.link == "downlink" else bs_side)(plan, links)


def received(settings: Simulation, side: Side, links: Links, source: bands.Source) -> Flow:
    """One term of eq. 13 and 21: what each link takes of an interferer."""
    channel = settings.band, settings.users.scheduled
    blocking_mw = np.array([bands.blocking_mw(*channel, source, own) for own in side.equipment])
    return Flow(side, bands.in_channel_mw(*channel, source)[links.sub_band], blocking_mw[side.tier])
