"""Section 3.4, step 1: each UE attaches to one of the stations within the margin of its best.

Shadowing can bring any station near, but few are worth working out. What a UE's own cell offers
bounds its least loss from above. Three sieves then drop the stations that cannot come within the
margin of that even with their highest gain: by a cheap bound on the path loss, by the path loss,
and by the path loss again, once the likeliest site has tightened the bound.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from specneed.stages.common.rounding import Flags, Floats, Integers
from specneed.stages.m2101.network.deployment import Deployment, Plan, by_tier, starts_of
from specneed.stages.m2101.network.drop import Dropped
from specneed.stages.m2101.network.links import Rows, counted
from specneed.stages.m2101.network.streams import For
from specneed.stages.m2101.network.tracing import Tracer, single_pairs
from specneed.stages.radio.decibels import decibels
from specneed.stages.radio.kernels.draws import uniforms
from specneed.stages.radio.panels import gain_dbi, most_dbi, peak_dbi, steer

_PAIRS_AT_ONCE = 2_000_000
_SCREENED_AT_ONCE = 200_000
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


def _sites(deployed: Deployment, among: Flags) -> _Sites:
    on, cells = np.flatnonzero(among), deployed.cells
    leads = np.ones(len(on), dtype=bool)
    shared = deployed.fading_keys[on], cells.height_m[on], cells.tier[on]
    leads[1:] = np.any([each[1:] != each[:-1] for each in shared], axis=0)
    first = np.flatnonzero(leads)
    starts = starts_of(cells.snapshot[on[first]], len(deployed.snapshot_keys))
    return _Sites(on, first, np.diff(first, append=len(on)), starts)


def _sectors(sites: _Sites, site: Integers, copy: Integers, ue: Integers) -> Rows:
    each = sites.sectors[site]
    return single_pairs(
        sites.on[counted(sites.first[site], each)], copy.repeat(each), ue.repeat(each)
    )


def _offers(tracer: Tracer, pairs: Rows) -> _Offers:
    plan, cells = tracer.plan, tracer.deployed.cells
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
    """For each UE, its least loss and the handover margin; infinite if it has no offer."""
    least_db = np.full(len(tracer.ues.number), np.inf)
    np.minimum.at(least_db, offers.ue, offers.held_db)
    return np.asarray(least_db + tracer.plan.settings.users.handover_margin_db + 1e-9)


def _sieved(
    tracer: Tracer, sites: _Sites, limits_db: Floats
) -> tuple[Integers, Integers, Integers, Floats]:
    """Site, copy, UE and least coupling loss (dB), without walls, of the pairs that may be within
    the limits."""
    plan, ues, copies = tracer.plan, tracer.ues, tracer.plan.copies
    snapshots, first, size = np.unique(ues.snapshot, return_index=True, return_counts=True)
    each = np.diff(sites.starts)[snapshots] * copies
    site, copy = np.divmod(counted(sites.starts[snapshots] * copies, each), copies)
    every = Rows(sites.on[sites.first[site]], copy, first.repeat(each), size.repeat(each))
    ue_dbi = peak_dbi(plan.ue_pattern)
    offsets_db = [t.fixed_loss_db - most_dbi(t.pattern) - ue_dbi - _SLACK_DB for t in plan.tiers]
    open_limits_db, found = (
        [limits_db - each_db for each_db in offsets_db],
        [(first[:0], first[:0])],
    )
    for at, rows, tier in tracer.alike(every, _SCREENED_AT_ONCE):
        row, ue = tracer.hopeful(rows, tier, open_limits_db[tier.number])
        found.append((at[row], ue))
    row, ue = map(np.concatenate, zip(*found, strict=True))
    least_db = np.empty(len(ue))
    for at, rows, tier in tracer.alike(single_pairs(every.station[row], copy[row], ue)):
        least_db[at] = (
            tracer.open_losses_db(rows, tier, tracer.paths(rows)) + offsets_db[tier.number]
        )
    near = np.flatnonzero(least_db <= limits_db[ue])
    return site[row[near]], copy[row[near]], ue[near], least_db[near]


def _home_limits_db(tracer: Tracer) -> Floats:
    """By each UE's own cell."""
    cell = tracer.ues.cell
    at_home = np.flatnonzero(tracer.deployed.is_on[cell])
    pairs = single_pairs(cell[at_home], np.zeros_like(at_home), at_home)
    return _limits_db(tracer, _offers(tracer, pairs))


def _least_walls_db(ues: Dropped) -> Floats:
    return np.asarray(decibels(ues.entry_slanted + ues.entry_level) * (ues.building < 0))


def _hopeful_offers(tracer: Tracer, sites: _Sites) -> _Offers:
    """All that are within the margin, among others."""
    ues, level_wall_db = tracer.ues, _least_walls_db(tracer.ues)
    site, copy, ue, least_db = _sieved(tracer, sites, _home_limits_db(tracer) - level_wall_db)

    lowest_db = np.full(len(ues.number), np.inf)
    np.minimum.at(lowest_db, ue, least_db)
    is_best = least_db == lowest_db[ue]
    best = _offers(tracer, _sectors(sites, site[is_best], copy[is_best], ue[is_best]))
    rest = np.flatnonzero(~is_best & (least_db <= (_limits_db(tracer, best) - level_wall_db)[ue]))
    others = _offers(tracer, _sectors(sites, site[rest], copy[rest], ue[rest]))
    return _Offers._make(map(np.concatenate, zip(best, others, strict=True)))


def _choose(tracer: Tracer, offers: _Offers) -> Integers:
    """One offer for each UE that has any: each station within the margin is as likely."""
    near = np.flatnonzero(offers.held_db <= _limits_db(tracer, offers)[offers.ue])
    pair = offers.ue[near] * len(tracer.deployed.keys) + offers.station[near]
    order = np.argsort(pair)
    near, starts = near[order], np.flatnonzero(np.diff(pair[order], prepend=-1))
    least_db = np.minimum.reduceat(offers.loss_db[near], starts)  # of a station's copies
    near = near[offers.loss_db[near] == least_db.repeat(np.diff(starts, append=len(near)))]
    first = np.flatnonzero(np.diff(offers.ue[near], prepend=-1))
    draws = uniforms(tracer.ues.keys[offers.ue[near[first]]], For.HANDOVER)
    return np.asarray(near[first + (draws * np.diff(first, append=len(near))).astype(np.int64)])


def _blocks(sites: _Sites, ues: Dropped, copies: int) -> Iterator[slice]:
    losses = np.cumsum(np.diff(sites.starts)[ues.snapshot] * copies)
    cuts = np.flatnonzero(np.diff(losses // _PAIRS_AT_ONCE)) + 1
    return (slice(*ends) for ends in pairwise([0, *cuts.tolist(), len(losses)]))


def may_attach(plan: Plan, deployed: Deployment, ues: Dropped, stations: Flags) -> Flags:
    """False for UEs that surely attach to none of these stations, which must be on."""
    found, sites = np.zeros(len(ues.number), dtype=bool), _sites(deployed, stations)
    for block in _blocks(sites, ues, plan.copies):
        tracer = Tracer(plan, deployed, ues.take(block))
        limits_db = _home_limits_db(tracer)
        site, copy, ue, _ = _sieved(tracer, sites, limits_db - _least_walls_db(tracer.ues))
        offers = _offers(tracer, _sectors(sites, site, copy, ue))
        found[block][offers.ue[offers.held_db <= limits_db[offers.ue] + _SLACK_DB]] = True
    return found


def attach_ues(plan: Plan, deployed: Deployment, ues: Dropped) -> tuple[Integers, Integers]:
    """Each UE's station, or -1 if none is on, and the station's copy."""
    server, copy = np.full(len(ues.number), -1), np.zeros(len(ues.number), dtype=np.int64)
    sites = _sites(deployed, deployed.is_on)
    for block in _blocks(sites, ues, plan.copies):
        tracer = Tracer(plan, deployed, ues.take(block))
        offers = _hopeful_offers(tracer, sites)
        chosen = _choose(tracer, offers)
        server[block][offers.ue[chosen]] = offers.station[chosen]
        copy[block][offers.ue[chosen]] = offers.copy[chosen]
    return server, copy
