"""Section 3.4, step 1: UEs dropped at random."""

from typing import Any, NamedTuple

import numpy as np

from specneed.pipeline.schema.errors import InputError
from specneed.stages.common.rounding import Flags, Floats, Integers
from specneed.stages.m2101.layout import shapes
from specneed.stages.m2101.network.deployment import Deployment, Plan, by_tier
from specneed.stages.m2101.network.links import counted, mark_too_near
from specneed.stages.m2101.network.streams import For, happens, member_keys
from specneed.stages.m2101.schema.settings import Network
from specneed.stages.radio.buildings import entry_terms
from specneed.stages.radio.kernels.draws import Keys, children, uniforms

_MOST_TRIES = 5000


class Dropped(NamedTuple):
    snapshot: Integers
    number: Integers
    keys: Keys
    cell: Integers  # the one that it fell in
    building: Integers  # of an indoor network; else -1
    x_m: Floats
    y_m: Floats
    floor_m: Floats
    indoors: Flags
    efficient: Flags  # the type of its building
    entry_slanted: Floats
    entry_level: Floats

    def take(self, rows: Any) -> "Dropped":
        return Dropped._make(column[rows] for column in self)


def _in_own_shape(
    settings: Network, tier: int, u: Floats, v: Floats, radius_m: Floats
) -> shapes.Points:
    house, small, width_deg = settings.indoor, settings.small_cells, settings.users.wedge_deg
    placement = settings.small_placement if tier else None
    if settings.topology == "manhattan":
        return shapes.in_diamond(u, v)
    if settings.topology == "indoor" or placement == "buildings":
        return shapes.in_rectangle(u, v, house.length_m / house.columns, house.width_m / house.rows)
    if tier and small.has_hot_spot_ues:
        least_m = settings.small_bs.min_distance_m * (small.too_near == "move")
        return shapes.in_hot_spot(u, v, width_deg, least_m / radius_m)
    if settings.users.drop == "wedge" or placement == "hot_spots":
        return shapes.in_wedge(u, v, width_deg)
    return (
        shapes.in_wedge(u, v) if tier or settings.topology == "sites" else shapes.in_hexagon(u, v)
    )


def _try_places(
    settings: Network, deployed: Deployment, tier: int, cell: Integers, indoors: Flags, keys: Keys
) -> tuple[Floats, Floats, Flags]:
    """A place in each cell of one tier, and whether it must be drawn again."""
    cells, small = deployed.cells, settings.small_cells
    radius_m = cells.radius_m[cell]
    points = _in_own_shape(settings, tier, uniforms(keys, 0), uniforms(keys, 1), radius_m)
    east_m, north_m = shapes.on_map(points, radius_m, cells.face_east[cell], cells.face_north[cell])
    x_m, y_m = cells.x_m[cell] + east_m, cells.y_m[cell] + north_m
    if tier and small.has_hot_spot_ues and small.too_near == "move":
        return x_m, y_m, np.zeros(len(cell), dtype=bool)
    again = east_m**2 + north_m**2 < settings.tiers[tier].min_distance_m ** 2
    crowds = settings.topology in ("heterogeneous", "sites") or settings.users.drop == "wedge"
    if settings.topology == "manhattan":
        in_block = np.minimum(np.abs(east_m), np.abs(north_m)) > settings.manhattan.street_m / 2
        again |= in_block != indoors
    elif crowds and not (tier and settings.has_buildings):
        stations = cells.x_m, cells.y_m, by_tier(settings, "min_distance_m", cells.tier)
        mark_too_near(deployed.starts, stations, cells.snapshot[cell], x_m, y_m, again)
    return x_m, y_m, again


def _places(
    settings: Network, deployed: Deployment, cell: Integers, indoors: Flags, keys: Keys
) -> tuple[Floats, Floats, Integers]:
    """x and y, and the UEs that found no room.

    A refused place is drawn anew, so the rest keeps its distribution.
    """
    (x_m, y_m), no_room = np.empty((2, len(cell))), []
    keys, tiers = children(keys, For.PLACE), deployed.cells.tier[cell]
    for tier in range(len(settings.tiers)):
        left = np.flatnonzero(tiers == tier)
        for attempt in range(_MOST_TRIES):
            if not len(left):
                break
            drawn = cell[left], indoors[left], children(keys[left], attempt)
            x_m[left], y_m[left], again = _try_places(settings, deployed, tier, *drawn)
            left = left[again]
        # Small cells fall at random, so a long run has some inside another's minimum distance.
        if len(left) and (tier == 0 or settings.small_placement == "sites"):
            raise InputError(
                f"the cell of station {deployed.cells.number[cell[left[0]]]} has no room for UEs "
                "outside the stations' minimum distances; lower min_distance_m, or enlarge the cell"
            )
        no_room.append(left)
    return x_m, y_m, np.concatenate(no_room)


def drop_ues(plan: Plan, deployed: Deployment, hosts: Integers, factor: int) -> Dropped:
    """`factor` times K UEs for every cell in `hosts`; in a drop over the area, they pick any cell.

    Their numbers leave a gap for the tier with the highest K, so no other cell moves them.
    """
    settings, cells, starts = plan.settings, deployed.cells, deployed.starts
    each = factor * np.array(settings.scheduled)
    sizes = each[cells.tier[hosts]]
    cell, number = hosts.repeat(sizes), counted(cells.number[hosts] * each.max(), sizes)
    snapshot = cells.snapshot[cell]
    keys = member_keys(deployed.snapshot_keys, For.UES, snapshot, number)
    if settings.users.drop == "area":
        picks = uniforms(keys, For.CELL) * np.diff(starts)[snapshot]
        cell = starts[snapshot] + picks.astype(np.int64)
    building = cells.building[cell]
    indoors, efficient = building >= 0, deployed.efficient[cell]
    entry = np.zeros(len(cell)), np.ones(len(cell))
    if plan.has_walls:  # outside an indoor network, each UE has a building of its own
        own_type = happens(keys, For.BUILDING, settings.propagation.efficient_buildings_pct)
        efficient = np.where(indoors, efficient, own_type)
        indoors |= happens(keys, For.INDOORS, settings.ue.indoor_pct)
        draws = uniforms(keys, For.ENTRY)
        entry = entry_terms(settings.band.frequency_mhz, indoors, efficient, draws)
    x_m, y_m, no_room = _places(settings, deployed, cell, indoors, keys)
    place = building, x_m, y_m, cells.floor_m[cell]
    ues = Dropped(snapshot, number, keys, cell, *place, indoors, efficient, *entry)
    return ues.take(np.delete(np.arange(len(cell)), no_room)) if len(no_room) else ues
