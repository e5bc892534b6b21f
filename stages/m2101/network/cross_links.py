"""Section 3.3, unsynchronised TDD: stations that hear stations, and UEs that hear UEs."""

import numpy as np

from specneed.stages.common.rounding import Flags, Floats, Integers
from specneed.stages.m2101.network import bands, budget
from specneed.stages.m2101.network.deployment import Plan, starts_of
from specneed.stages.m2101.network.ends import Side, bs_side, ue_side
from specneed.stages.m2101.network.links import NEAREST_M, Rows
from specneed.stages.m2101.network.path_loss import losses_db, model_of
from specneed.stages.m2101.network.serving import Links
from specneed.stages.m2101.network.streams import For
from specneed.stages.m2101.schema.settings import Simulation
from specneed.stages.radio.buildings import entry_losses_db
from specneed.stages.radio.decibels import linear
from specneed.stages.radio.kernels.draws import children

_PAIRS_AT_ONCE = 50_000


def _building_losses_db(
    plan: Plan, sink: Links, source: Links, between_ues: bool, elevation_deg: Floats
) -> Floats:
    """The floors between two ends in one building, or else the wall of each."""
    house, loss_db = plan.settings.indoor, np.zeros(len(elevation_deg))
    for end in (sink, source):
        if between_ues:
            loss_db += entry_losses_db((end.ues.entry_slanted, end.ues.entry_level), elevation_deg)
        elif plan.settings.has_buildings:
            slanted, level = (term[end.server] for term in end.deployed.entry)
            loss_db += entry_losses_db((slanted, level), elevation_deg)
    a, b = (sink.ues, source.ues) if between_ues else (sink.cells, source.cells)
    floors_db = house.floor_loss_db / house.floor_height_m * np.abs(a.floor_m - b.floor_m)
    return np.where((a.building >= 0) & (a.building == b.building), floors_db, loss_db)


def _coupling_losses_db(plan: Plan, settings: Simulation, sink: Links, source: Links) -> Floats:
    """From the nearest copy of each source, with each beam on its own link."""
    between_ues = settings.link == "downlink"
    ends: list[Side] = [
        (ue_side if between_ues else bs_side)(plan, each) for each in (sink, source)
    ]
    a, b = ends
    offsets_m = (b.x_m - a.x_m + 1j * (b.y_m - a.y_m))[:, None] + plan.shifts_m @ [1, 1j]
    offset_m = offsets_m[np.arange(len(offsets_m)), np.abs(offsets_m).argmin(axis=1)]
    ground_m, rise_m = np.abs(offset_m), b.height_m - a.height_m
    slant_m = np.maximum(np.hypot(ground_m, rise_m), NEAREST_M)
    east, north, up = offset_m.real / slant_m, offset_m.imag / slant_m, rise_m / slant_m

    name = settings.cross_links.ue_path_loss if between_ues else settings.cross_links.bs_path_loss
    model = model_of(name, settings.band.frequency_mhz, settings.propagation)
    heights_m = np.maximum(a.height_m, b.height_m), np.minimum(a.height_m, b.height_m)
    keys = children(a.keys ^ b.keys, For.CROSS_LINK)
    loss_db = losses_db(model, plan.loss_table, *heights_m, ground_m, slant_m, keys)
    elevation_deg = np.degrees(np.arctan2(rise_m, ground_m))
    loss_db += _building_losses_db(plan, sink, source, between_ues, elevation_deg)
    gains_dbi = a.beam_dbi((east, north, up)) + b.beam_dbi((-east, -north, -up))
    return loss_db + a.fixed_loss_db + b.fixed_loss_db - gains_dbi


def cross_interference_mw(plan: Plan, settings: Simulation, links: Links, opposed: Flags) -> Floats:
    """What each link of the direction `link` gets from those that run the other way."""
    power_mw = linear(budget.tx_power_dbm(settings, links, settings.link != "downlink"))
    sinks, sources, shares = (
        np.flatnonzero(~opposed),
        np.flatnonzero(opposed),
        bands.shares(settings),
    )
    starts = starts_of(links.ues.snapshot[sources], len(links.deployed.snapshot_keys))
    snapshot = links.ues.snapshot[sinks]
    every = Rows(sinks, sinks, starts[snapshot], np.diff(starts)[snapshot])
    out_mw, step = np.zeros(len(opposed)), max(_PAIRS_AT_ONCE // every.size.max(initial=1), 1)
    for start in range(0, len(sinks), step):
        rows = every.take(slice(start, start + step))
        sink: Integers = rows.station.repeat(rows.size)
        source = sources[rows.ues]
        share = shares[links.part[source], links.part[sink]]
        sink, source, share = sink[share > 0], source[share > 0], share[share > 0]
        loss_db = _coupling_losses_db(plan, settings, links.take(sink), links.take(source))
        np.add.at(out_mw, sink, share * power_mw[source] * linear(-loss_db))
    return out_mw
