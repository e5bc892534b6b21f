"""Sections 3.1, 6 and 7: each snapshot's stations, and which are switched on and transmit."""

from typing import NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd

from specneed.stages.common.rounding import NOISE, Flags, Floats, Integers
from specneed.stages.m2101.equipment.antenna import pattern_of
from specneed.stages.m2101.layout.cells import Cells, fixed_cells, lists_sites, wrap_shifts_m
from specneed.stages.m2101.layout.geography import Place, centre_of
from specneed.stages.m2101.layout.small_cells import add_small_cells
from specneed.stages.m2101.network.path_loss import loss_table, model_of
from specneed.stages.m2101.network.streams import For, happens, member_keys, random_ranks
from specneed.stages.m2101.schema import tables
from specneed.stages.m2101.schema.cases import no_rows
from specneed.stages.m2101.schema.settings import BaseStation, Network
from specneed.stages.radio.buildings import entry_terms
from specneed.stages.radio.kernels.antennas import Pattern
from specneed.stages.radio.kernels.draws import Keys, children, uniforms
from specneed.stages.radio.kernels.propagation import Model
from specneed.stages.radio.validity import distance_range_m


class Tier(NamedTuple):
    """One type of base station, and its paths to the UEs."""

    number: int
    pattern: Pattern
    model: Model
    fixed_loss_db: float  # ohmic losses of both ends, and body loss
    mcl_db: float
    shortest_m: float  # the model's range
    longest_m: float


class Plan(NamedTuple):
    """What all snapshots share."""

    settings: Network
    cells: Cells
    centre: Place | None
    tiers: tuple[Tier, ...]
    leaving: Tier  # an indoor layer's, on the paths that leave its building
    ue_pattern: Pattern
    loss_table: Floats
    shifts_m: Floats  # (copies, 2): attachment 2's offsets, after (0, 0)
    masks: pd.DataFrame
    others_m: npt.NDArray[np.complex128]  # where the other system stands, as x + iy

    @property
    def nearest_only(self) -> bool:
        return len(self.shifts_m) > 1 and self.settings.macro.wrap_around == "nearest"

    @property
    def copies(self) -> int:
        """Of each station, that have paths of their own."""
        return 1 if self.nearest_only else len(self.shifts_m)

    @property
    def has_walls(self) -> bool:
        """Whether any path within the network may cross one."""
        settings = self.settings
        return settings.topology != "indoor" and (
            settings.ue.indoor_pct > 0 or settings.has_buildings
        )


class Deployment(NamedTuple):
    snapshot_keys: Keys
    load_pct: Floats  # of each snapshot
    cells: Cells
    starts: Integers  # each snapshot's first cell, and the end of the last
    keys: Keys
    fading_keys: Keys
    is_on: Flags
    is_active: Flags
    efficient: Flags  # the type of a station's building
    entry: tuple[Floats, Floats]  # the terms of its wall
    crowded: Flags  # of each hot spot: whether it found no room


def make_plan(
    settings: Network,
    sites: pd.DataFrame,
    path_losses: pd.DataFrame,
    masks: pd.DataFrame | None = None,
    others_m: npt.ArrayLike = (),
) -> Plan:
    losses, ue = path_losses[path_losses["path"] == "network"], settings.ue

    def tier(number: int, bs: BaseStation, model: str) -> Tier:
        numbers = bs.ohmic_loss_db + ue.ohmic_loss_db + ue.body_loss_db, bs.mcl_db
        return Tier(
            number,
            pattern_of(bs.antenna),
            model_of(model, settings.band.frequency_mhz, settings.propagation),
            *map(float, (*numbers, *distance_range_m(model, losses))),
        )

    return Plan(
        settings=settings,
        cells=fixed_cells(settings, sites),
        centre=centre_of(settings, sites),
        tiers=tuple(tier(number, bs, bs.path_loss) for number, bs in enumerate(settings.tiers)),
        leaving=tier(1, settings.small_bs, settings.indoor.outside_path_loss),
        ue_pattern=pattern_of(ue.antenna),
        loss_table=loss_table(losses),
        shifts_m=wrap_shifts_m(settings),
        masks=no_rows(tables.MASKS) if masks is None else masks,
        others_m=np.asarray(others_m, dtype=np.complex128),
    )


def by_tier(settings: Network, name: str, tier: Integers) -> Floats:
    """One setting of `bs` or `small_bs` for each station."""
    return np.array([getattr(bs, name) for bs in settings.tiers], dtype=np.float64)[tier]


def pick(tier: Integers, each: list[Floats]) -> Floats:
    """From values worked out for every tier, each link's own."""
    return each[0] if len(each) == 1 else np.where(tier == 0, each[0], each[1])


def starts_of(snapshot: Integers, count: int) -> Integers:
    """Where each of `count` snapshots starts in a sorted array, and where the last ends."""
    return np.searchsorted(snapshot, np.arange(count + 1)).astype(np.int64)


def _held(plan: Plan, cells: Cells, starts: Integers) -> Flags:
    """Section 3.4: the cells that interference strikes, or comes from, are always active."""
    settings, load = plan.settings, plan.settings.load
    held = np.isin(cells.number, load.hold_stations)
    if not load.hold_nearest:
        return held
    directed = np.array([bs.antenna.pattern != "omni" for bs in settings.tiers])[cells.tier]
    ahead_m = (
        cells.radius_m
        / 2
        * (directed | (cells.tier == 0) & settings.has_grid)
        * (cells.building < 0)
    )
    middles_m = cells.x_m + 1j * cells.y_m + ahead_m * (cells.face_east + 1j * cells.face_north)
    is_among_first = np.arange(len(held)) - starts[cells.snapshot] < load.hold_nearest
    for place_m in plan.others_m:
        order = np.lexsort([np.abs(middles_m - place_m).round(6), cells.snapshot])
        held[order[is_among_first]] = True
    return held


def _transmitting(
    draw: str, load_pct: Floats, rounding: Floats, snapshot: Integers, keys: Keys
) -> Flags:
    """Section 6: x % of the stations. A part of one is rounded at random, to keep the mean."""
    if draw == "independent":
        return happens(keys, For.LOAD, load_pct[snapshot])
    share = np.bincount(snapshot, minlength=len(load_pct)) * load_pct / 100
    count = np.floor(share + NOISE + rounding * (1 - 2 * NOISE))
    return np.asarray(random_ranks(snapshot, keys, For.LOAD) < count[snapshot])


def _loaded(
    settings: Network, snapshot_keys: Keys, cells: Cells, keys: Keys, free: Flags
) -> tuple[Floats, Flags]:
    """Each snapshot's x, and which of the `free` stations transmit."""
    load, small_pct = settings.load, settings.small_bs.load_pct
    load_pct = load.pct + ((load.up_to_pct or load.pct) - load.pct) * uniforms(
        snapshot_keys, For.LOAD
    )
    layers = [(free, load_pct, For.ROUNDING)]
    if small_pct is not None:
        small = cells.tier == 1
        own = free & small, np.full(len(load_pct), small_pct), For.SMALL_ROUNDING
        layers = [(free & ~small, load_pct, For.ROUNDING), own]
    active = np.zeros(len(free), dtype=bool)
    for among, pct, purpose in layers:
        rounding = uniforms(snapshot_keys, purpose)
        active[among] = _transmitting(load.draw, pct, rounding, cells.snapshot[among], keys[among])
    return load_pct, active


def _walls(
    settings: Network, snapshot_keys: Keys, cells: Cells, keys: Keys
) -> tuple[Flags, tuple[Floats, Floats]]:
    """The type of each station's building, and the terms of its wall. Outdoors there is none."""
    if not settings.has_buildings:
        return np.zeros(len(keys), dtype=bool), (np.zeros(0), np.zeros(0))
    own_keys = snapshot_keys[cells.snapshot]
    if settings.topology != "indoor":
        own_keys = member_keys(snapshot_keys, For.BUILDING, cells.snapshot, cells.building)
    efficient = happens(own_keys, For.BUILDING, settings.propagation.efficient_buildings_pct)
    draws = uniforms(keys, For.ENTRY)
    return efficient, entry_terms(
        settings.band.frequency_mhz, cells.building >= 0, efficient, draws
    )


def deploy(plan: Plan, snapshot_keys: Keys) -> Deployment:
    settings = plan.settings
    if settings.small_placement and not lists_sites(settings):
        cells, crowded = add_small_cells(
            settings, plan.cells, children(snapshot_keys, For.SMALL_CELLS)
        )
    else:
        cells, crowded = plan.cells.repeated(len(snapshot_keys)), np.zeros(0, dtype=bool)
    starts = starts_of(cells.snapshot, len(snapshot_keys))
    keys = member_keys(snapshot_keys, For.STATIONS, cells.snapshot, cells.number)
    held = _held(plan, cells, starts)
    is_on = happens(keys, For.SWITCH, by_tier(settings, "on_pct", cells.tier)) | held
    load_pct, is_active = _loaded(settings, snapshot_keys, cells, keys, is_on & ~held)
    fades_as = cells.site if settings.propagation.drawn_per == "site" else cells.number
    fading_keys = member_keys(snapshot_keys, For.FADING, cells.snapshot, fades_as)
    states = is_on, is_active | held, *_walls(settings, snapshot_keys, cells, keys)
    return Deployment(snapshot_keys, load_pct, cells, starts, keys, fading_keys, *states, crowded)
