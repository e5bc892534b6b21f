"""Sections 3.1, 6 and 7: each snapshot's stations, and which are switched on and transmit."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from specneed.stages.common.rounding import NOISE, Flags, Floats, Integers
from specneed.stages.m2101.network.antenna import pattern_of, peak_dbi
from specneed.stages.m2101.network.layout import Cells, fixed_cells, joined, wrap_shifts_m
from specneed.stages.m2101.network.links import Radio, Stations, Tier
from specneed.stages.m2101.network.path_loss import loss_table, model_of
from specneed.stages.m2101.network.streams import For, happens, member_keys, random_ranks
from specneed.stages.m2101.schema.settings import BaseStation, Load, Network
from specneed.stages.radio.kernels.draws import Keys, children, uniforms
from specneed.stages.radio.validity import distance_range_m


class Plan(NamedTuple):
    """What all snapshots share."""

    settings: Network
    cells: Cells
    radio: Radio


class Deployment(NamedTuple):
    snapshot_keys: Keys
    load_pct: Floats  # of each snapshot
    cells: Cells
    keys: Keys
    stations: Stations  # the same cells, as the kernels take them
    is_on: Flags
    is_active: Flags


def _tier(settings: Network, bs: BaseStation, losses: pd.DataFrame) -> Tier:
    model = model_of(bs.path_loss, settings.band.frequency_mhz, settings.propagation)
    fixed_db = bs.ohmic_loss_db + settings.ue.ohmic_loss_db + settings.ue.body_loss_db
    numbers = fixed_db, bs.mcl_db, *distance_range_m(bs.path_loss, losses)
    return Tier(pattern_of(bs.antenna), model, *map(float, numbers))


def make_plan(settings: Network, sites: pd.DataFrame, path_losses: pd.DataFrame) -> Plan:
    losses, house = path_losses[path_losses["path"] == "network"], settings.indoor
    in_house = settings.topology == "indoor"
    radio = Radio(
        tiers=(_tier(settings, settings.bs, losses), _tier(settings, settings.tiers[-1], losses)),
        ue_pattern=pattern_of(settings.ue.antenna),
        ue_peak_dbi=peak_dbi(settings.ue.antenna),
        ue_height_m=float(settings.ue.height_m),
        loss_table=loss_table(losses),
        floor_loss_db_per_m=house.floor_loss_db / house.floor_height_m if in_house else 0.0,
        has_indoor_ues=settings.ue.indoor_pct > 0 and not in_house,
        shifts_m=wrap_shifts_m(settings),
        nearest_only=settings.macro.wrap_around == "nearest",
    )
    return Plan(settings, fixed_cells(settings, sites), radio)


def by_tier(settings: Network, name: str, tier: Integers) -> Floats:
    """One setting of `bs` or `small_bs` for each station."""
    return np.array([getattr(bs, name) for bs in settings.tiers], dtype=np.float64)[tier]


def starts_of(snapshot: Integers, count: int) -> Integers:
    """Where each of `count` snapshots starts in a sorted array, and where the last ends."""
    return np.searchsorted(snapshot, np.arange(count + 1)).astype(np.int64)


def _all_cells(plan: Plan, keys: Keys) -> Cells:
    if plan.settings.topology == "heterogeneous":
        from specneed.stages.m2101.network.small_cells import add_small_cells  # slow to import

        own_keys = children(keys, For.SMALL_CELLS)
        each = [add_small_cells(plan.settings, plan.cells, int(key)) for key in own_keys]
        cells = joined(each)
        sizes = [len(part.number) for part in each]
    else:
        sizes = [len(plan.cells.number)] * len(keys)
        cells = plan.cells.take(np.arange(sum(sizes)) % sizes[0])
    return cells._replace(snapshot=np.arange(len(keys)).repeat(sizes))


def _load_pct(load: Load, snapshot_keys: Keys) -> Floats:
    return load.pct + ((load.up_to_pct or load.pct) - load.pct) * uniforms(snapshot_keys, For.LOAD)


def _transmitting(
    load: Load, load_pct: Floats, snapshot_keys: Keys, snapshot: Integers, keys: Keys
) -> Flags:
    """Section 6: x % of the stations. A part of one is rounded at random, to keep the mean."""
    if load.draw == "independent":
        return happens(keys, For.LOAD, load_pct[snapshot])
    share = np.bincount(snapshot, minlength=len(load_pct)) * load_pct / 100
    count = np.floor(share + NOISE + uniforms(snapshot_keys, For.ROUNDING) * (1 - 2 * NOISE))
    return np.asarray(random_ranks(snapshot, keys, For.LOAD) < count[snapshot])


def deploy(plan: Plan, snapshot_keys: Keys) -> Deployment:
    settings, cells = plan.settings, _all_cells(plan, snapshot_keys)
    keys = member_keys(snapshot_keys, For.STATIONS, cells.snapshot, cells.number)
    is_on = happens(keys, For.SWITCH, by_tier(settings, "on_pct", cells.tier))
    load_pct, is_active = _load_pct(settings.load, snapshot_keys), is_on.copy()
    is_active[is_on] = _transmitting(
        settings.load, load_pct, snapshot_keys, cells.snapshot[is_on], keys[is_on]
    )
    fades_as = cells.site if settings.propagation.drawn_per == "site" else cells.number
    stations = Stations(
        starts=starts_of(cells.snapshot, len(snapshot_keys)),
        fading_key=member_keys(snapshot_keys, For.FADING, cells.snapshot, fades_as),
        **{name: getattr(cells, name) for name in Stations._fields if name in Cells._fields},
    )
    return Deployment(snapshot_keys, load_pct, cells, keys, stations, is_on, is_active)
