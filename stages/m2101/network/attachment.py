"""Section 3.4, step 1: each UE attaches to one of the stations within the margin of its best.

Shadowing can bring any station near, so every site's path loss is drawn. But walls and gains are
worked out only where the loss, with the thinnest wall and the highest gain, leaves a chance.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from specneed.stages.common.rounding import Floats, Integers
from specneed.stages.m2101.equipment.antenna import gain_dbi, most_dbi, peak_dbi, steer
from specneed.stages.m2101.network.deployment import Deployment, Plan, by_tier, starts_of
from specneed.stages.m2101.network.drop import Dropped
from specneed.stages.m2101.network.links import Rows, counted, find_within, note_least
from specneed.stages.m2101.network.streams import For
from specneed.stages.m2101.network.tracing import Tracer, single_pairs
from specneed.stages.radio.decibels import decibels
from specneed.stages.radio.kernels.draws import uniforms

_LOSSES_KEPT = 1_000_000
_SLACK_DB = 1e-6  # so that rounding cannot hide a station behind its bound


class _Sites(NamedTuple):
    """Runs of sectors that are on and share their paths."""

    on: Integers  # all stations that are on
    first: Integers  # each run's place among those
    sectors: Integers
    starts: Integers  # each snapshot's first run


class _Offers(NamedTuple):
    """Coupling losses with a beam steered at the UE."""

    ue: Integers
    station: Integers
    copy: Integers
    loss_db: Floats
    held_db: Floats  # at least the MCL


def _sites(deployed: Deployment) -> _Sites:
    on, cells = np.flatnonzero(deployed.is_on), deployed.cells
    leads = np.ones(len(on), dtype=bool)
    shared = deployed.fading_keys[on], cells.height_m[on], cells.tier[on]
    leads[1:] = np.any([each[1:] != each[:-1] for each in shared], axis=0)
    first = np.flatnonzero(leads)
    starts = starts_of(cells.snapshot[on[first]], len(deployed.snapshot_keys))
    return _Sites(on, first, np.diff(first, append=len(on)), starts)


def _offers(tracer: Tracer, sites: _Sites, names: Integers, ue: Integers) -> _Offers:
    """Of every sector of these copies of sites, each named as its number times copies plus copy."""
    plan, cells = tracer.plan, tracer.deployed.cells
    site, copy = np.divmod(names, plan.copies)
    sectors = sites.sectors[site]
    pairs = single_pairs(
        sites.on[counted(sites.first[site], sectors)], copy.repeat(sectors), ue.repeat(sectors)
    )
    loss_db = np.empty(len(pairs.station))
    for at, rows, tier in tracer.alike(pairs):
        paths = tracer.paths(rows)
        seen = tracer.seen(rows, paths)
        beam = steer(tier.pattern, seen, cells.tilt_cos[rows.station], cells.tilt_sin[rows.station])
        own_db = tracer.open_losses_db(rows, tier, paths) + tracer.wall_losses_db(rows, paths)
        loss_db[at] = own_db + tier.fixed_loss_db - gain_dbi(tier.pattern, seen, beam)
    loss_db -= peak_dbi(plan.ue_pattern)
    held_db = np.maximum(loss_db, by_tier(plan.settings, "mcl_db", cells.tier[pairs.station]))
    return _Offers(pairs.first, pairs.station, pairs.copy, loss_db, held_db)


def _limits_db(tracer: Tracer, offers: _Offers) -> Floats:
    """For each UE, its least loss and the handover margin; -inf if it has no offer."""
    least_db = np.full(len(tracer.ues.number), np.inf)
    np.minimum.at(least_db, offers.ue, offers.held_db)
    margin_db = tracer.plan.settings.users.handover_margin_db
    return np.where(least_db < np.inf, least_db + margin_db + 1e-9, -np.inf)


def _hopeful_offers(tracer: Tracer, sites: _Sites) -> _Offers:
    """All that are within the margin, among others."""
    plan, ues, copies = tracer.plan, tracer.ues, tracer.plan.copies
    snapshots, first, size = np.unique(ues.snapshot, return_index=True, return_counts=True)
    each = np.diff(sites.starts)[snapshots] * copies
    names = counted(sites.starts[snapshots] * copies, each)
    leaders = sites.on[sites.first[names // copies]]
    every = Rows(leaders, names % copies, first.repeat(each), size.repeat(each))
    offsets_db = [
        tier.fixed_loss_db - most_dbi(tier.pattern) - peak_dbi(plan.ue_pattern) - _SLACK_DB
        for tier in plan.tiers
    ]
    bounds, least_db, best = [], np.full(len(ues.number), np.inf), np.full(len(ues.number), -1)
    for at, rows, tier in tracer.alike(every):
        loss_db = tracer.open_losses_db(rows, tier, tracer.paths(rows))
        bounds.append((rows, loss_db, offsets_db[tier.number], names[at]))
        note_least(*bounds[-1], least_db, best)
    likeliest = _offers(tracer, sites, best[best >= 0], np.flatnonzero(best >= 0))

    level_wall_db = decibels(ues.entry_slanted + ues.entry_level) * (ues.building < 0)
    limits_db = _limits_db(tracer, likeliest) - level_wall_db
    found, count = np.empty((int(every.size.sum()), 2), dtype=np.int64), 0
    for bound in bounds:
        count += find_within(*bound, limits_db, found[count:])
    name, ue = found[:count].T
    others = _offers(tracer, sites, name[name != best[ue]], ue[name != best[ue]])
    return _Offers._make(map(np.concatenate, zip(likeliest, others, strict=True)))


def _choose(tracer: Tracer, offers: _Offers) -> Integers:
    """One offer for each UE that has any: each station within the margin is as likely."""
    near = np.flatnonzero(offers.held_db <= _limits_db(tracer, offers)[offers.ue])
    pair = offers.ue[near] * len(tracer.deployed.keys) + offers.station[near]
    order = np.lexsort([offers.copy[near], offers.loss_db[near], pair])
    near = near[order[np.diff(pair[order], prepend=-1) != 0]]  # the copy with the least loss
    first = np.flatnonzero(np.diff(offers.ue[near], prepend=-1))
    draws = uniforms(tracer.ues.keys[offers.ue[near[first]]], For.HANDOVER)
    return near[first + (draws * np.diff(first, append=len(near))).astype(np.int64)]


def _blocks(sites: _Sites, ues: Dropped, copies: int) -> Iterator[slice]:
    losses = np.cumsum(np.diff(sites.starts)[ues.snapshot] * copies)
    cuts = np.flatnonzero(np.diff(losses // _LOSSES_KEPT)) + 1
    return (slice(*ends) for ends in pairwise([0, *cuts.tolist(), len(losses)]))


def attach_ues(plan: Plan, deployed: Deployment, ues: Dropped) -> tuple[Integers, Integers]:
    """Each UE's station, or -1 if none is on, and the station's copy."""
    server, copy = np.full(len(ues.number), -1), np.zeros(len(ues.number), dtype=np.int64)
    sites = _sites(deployed)
    for block in _blocks(sites, ues, plan.copies):
        tracer = Tracer(plan, deployed, ues.take(block))
        offers = _hopeful_offers(tracer, sites)
        chosen = _choose(tracer, offers)
        server[block][offers.ue[chosen]] = offers.station[chosen]
        copy[block][offers.ue[chosen]] = offers.copy[chosen]
    return server, copy
