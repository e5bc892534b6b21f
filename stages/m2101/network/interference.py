"""Eq. 10 and 18: the interference among links of one direction."""

from collections.abc import Iterator

import numpy as np

from specneed.stages.common.rounding import Floats, Integers
from specneed.stages.m2101.network import bands
from specneed.stages.m2101.network.deployment import Plan, Tier, starts_of
from specneed.stages.m2101.network.links import (
    Rows,
    add_interference,
    count_outside,
    fill_rivals,
    keep_least,
)
from specneed.stages.m2101.network.serving import Links
from specneed.stages.m2101.network.tracing import Tracer, from_ues
from specneed.stages.radio.kernels.antennas import OMNI
from specneed.stages.radio.panels import Beam, gain_dbi


def _overlaps(plan: Plan, links: Links, downlink: bool) -> Iterator[tuple[Integers, Floats]]:
    """Each station's link in each part of the channel, as (stations, parts), and the share of a
    sender's power that meets it, as (tiers, links). Where the layers' K differ, a part meets
    several links of one station, and there is a round for each."""
    settings, cells = plan.settings, links.deployed.cells
    shares = bands.shares(settings)
    link_of = np.full((len(cells.tier), len(shares) + 1), -1)  # the last column stays empty
    link_of[links.server, links.part] = np.arange(len(links.server))
    # For each tier and part, that tier's parts that meet it.
    meeting = [
        [[own for own in parts if shares[own, part]] for part in range(len(shares))]
        for parts in bands.parts_by_tier(settings)
    ]
    for turn in range(max(len(each) for tier in meeting for each in tier)):
        own = np.array(
            [[each[turn] if turn < len(each) else -1 for each in tier] for tier in meeting]
        )
        parts = np.arange(len(shares))
        share = shares[own, parts] if downlink else shares[parts, own]
        yield np.take_along_axis(link_of, own[cells.tier], axis=1), share.take(links.part, axis=1)


def _coupling_losses_db(
    tracer: Tracer, links: Links, rows: Rows, tier: Tier, beam: Beam
) -> tuple[Floats, Floats]:
    """Before the MCL, with each end's beam on its own link; and each path's length."""
    paths, ue_pattern = tracer.paths(rows), tracer.plan.ue_pattern
    loss_db, ue_dbi = tracer.open_losses_db(rows, tier, paths), ue_pattern.gain_dbi
    if ue_pattern.kind != OMNI:
        y, z = (from_ues(rows, each, len(loss_db)) for each in links.ue.beam)
        loss_db -= gain_dbi(ue_pattern, tracer.seen_back(rows, paths, links.ue.panels), (y, z))
        ue_dbi = 0.0
    loss_db += tracer.wall_losses_db(rows, paths) + (tier.fixed_loss_db - ue_dbi)
    loss_db -= gain_dbi(tier.pattern, tracer.seen(rows, paths), beam)
    return loss_db, tracer.lengths_m(rows, tier, paths)


def intra_interference_mw(
    plan: Plan, links: Links, power_mw: Floats, downlink: bool
) -> tuple[Floats, tuple[int, int]]:
    """I_intra of each link; and how many of its paths are out of range, of how many."""
    deployed, tracer = links.deployed, Tracer(plan, links.deployed, links.ues)
    active = np.flatnonzero(deployed.is_active)
    starts = starts_of(links.ues.snapshot, len(deployed.snapshot_keys))
    snapshot = deployed.cells.snapshot[active]
    every = Rows(active, np.zeros_like(active), starts[snapshot], np.diff(starts)[snapshot])
    out_mw, outside, paths = np.zeros(len(links.server)), 0, 0
    for link_of, share in _overlaps(plan, links, downlink):
        for _, rows, tier in tracer.alike(every):
            pairs = int(rows.size.sum())
            rival, (y, z) = np.empty(pairs, dtype=np.int64), np.empty((2, pairs))
            fill_rivals(rows, link_of, links.part, links.bs.beam, rival, y, z)
            least = _coupling_losses_db(tracer, links, rows, tier, (y, z))
            for copy in range(1, plan.copies):
                moved = rows._replace(copy=rows.copy + copy)
                keep_least(*_coupling_losses_db(tracer, links, moved, tier, (y, z)), *least)
            outside, paths = (
                outside + count_outside(least[1], tier.shortest_m, tier.longest_m),
                paths + pairs,
            )
            sent = power_mw, share[tier.number], downlink
            add_interference(rows, rival, least[0], tier.mcl_db, *sent, out_mw)
    return out_mw, (outside, paths)
