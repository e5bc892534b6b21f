"""Section 3.4, step 1: UEs dropped at random."""

from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from specneed.pipeline.schema.errors import InputError
from specneed.stages.common.rounding import Flags, Floats, Integers
from specneed.stages.m2101.network import shapes
from specneed.stages.m2101.network.deployment import Deployment, Plan, by_tier
from specneed.stages.m2101.network.links import Ues, mark_too_near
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
    x_m: Floats
    y_m: Floats
    floor_m: Floats
    indoors: Flags
    efficient: Flags  # the type of its building
    entry_slanted: Floats
    entry_level: Floats

    def take(self, rows: npt.NDArray[Any]) -> "Dropped":
        return Dropped._make(column[rows] for column in self)

    @property
    def for_kernels(self) -> Ues:
        return Ues(*(getattr(self, name) for name in Ues._fields))


def _in_own_shape(settings: Network, tier: Integers, u: Floats, v: Floats) -> shapes.Points:
    house, wedge = settings.indoor, settings.users.drop == "wedge"
    if settings.topology == "manhattan":
        return shapes.in_diamond(u, v)
    if settings.topology == "indoor":
        return shapes.in_rectangle(u, v, house.length_m / house.columns, house.width_m / house.rows)
    if wedge or settings.topology == "sites":
        ahead, left = shapes.in_wedge(u, v, settings.users.wedge_deg if wedge else 360)
    else:
        ahead, left = shapes.in_hexagon(u, v)
    small = np.flatnonzero(tier)
    ahead[small], left[small] = shapes.in_wedge(u[small], v[small])
    return ahead, left


def _try_places(
    settings: Network, deployed: Deployment, cell: Integers, indoors: Flags, keys: Keys
) -> tuple[Floats, Floats, Flags]:
    """A place in each cell, and whether it must be drawn again."""
    cells = deployed.cells
    points = _in_own_shape(settings, cells.tier[cell], uniforms(keys, 0), uniforms(keys, 1))
    facing = cells.face_east[cell], cells.face_north[cell]
    east_m, north_m = shapes.on_map(points, cells.radius_m[cell], *facing)
    x_m, y_m = cells.x_m[cell] + east_m, cells.y_m[cell] + north_m
    again = east_m**2 + north_m**2 < by_tier(settings, "min_distance_m", cells.tier[cell]) ** 2
    if settings.topology == "manhattan":
        in_block = np.minimum(np.abs(east_m), np.abs(north_m)) > settings.manhattan.street_m / 2
        again |= in_block != indoors
    elif settings.topology in ("heterogeneous", "sites") or settings.users.drop == "wedge":
        least_m = by_tier(settings, "min_distance_m", cells.tier)
        mark_too_near(deployed.stations, least_m, cells.snapshot[cell], x_m, y_m, again)
    return x_m, y_m, again


def _places(
    settings: Network, deployed: Deployment, cell: Integers, indoors: Flags, keys: Keys
) -> tuple[Floats, Floats, Integers]:
    """x and y, and the UEs that found no room.

    A refused place is drawn anew, never pushed outwards, so the rest stays uniform.
    """
    x_m, y_m = np.empty((2, len(cell)))
    left, keys = np.arange(len(cell)), children(keys, For.PLACE)
    for attempt in range(_MOST_TRIES):
        x_m[left], y_m[left], again = _try_places(
            settings, deployed, cell[left], indoors[left], children(keys[left], attempt)
        )
        if not len(left := left[again]):
            break
    # Small cells fall at random, so a long run always has some inside another's minimum distance.
    if len(fixed := cell[left][deployed.cells.tier[cell[left]] == 0]):
        raise InputError(
            f"the cell of station {deployed.cells.number[fixed[0]]} has no room for UEs outside "
            "the stations' minimum distances; lower min_distance_m, or enlarge the cell"
        )
    return x_m, y_m, left


def efficient_buildings(
    settings: Network, deployed: Deployment, snapshot: Integers, keys: Keys
) -> Flags:
    """Each UE has a building of its own, but an indoor network is all in one."""
    keys = deployed.snapshot_keys[snapshot] if settings.topology == "indoor" else keys
    return happens(keys, For.BUILDING, settings.propagation.efficient_buildings_pct)


def drop_ues(plan: Plan, deployed: Deployment, hosts: Integers, each: int) -> Dropped:
    """`each` UEs for every cell in `hosts`; in a drop over the area, they pick any cell."""
    settings, cells, starts = plan.settings, deployed.cells, deployed.stations.starts
    cell = hosts.repeat(each)
    snapshot, number = cells.snapshot[cell], cells.number[cell] * each + np.arange(len(cell)) % each
    keys = member_keys(deployed.snapshot_keys, For.UES, snapshot, number)
    if settings.users.drop == "area":
        picks = uniforms(keys, For.CELL) * np.diff(starts)[snapshot]
        cell = starts[snapshot] + picks.astype(np.int64)
    in_house = settings.topology == "indoor"
    indoors = happens(keys, For.INDOORS, 100 if in_house else settings.ue.indoor_pct)
    efficient = efficient_buildings(settings, deployed, snapshot, keys)
    behind_wall = indoors & (not in_house)
    entry = entry_terms(
        settings.band.frequency_mhz, behind_wall, efficient, uniforms(keys, For.ENTRY)
    )
    x_m, y_m, no_room = _places(settings, deployed, cell, indoors, keys)
    place = x_m, y_m, cells.floor_m[cell]
    ues = Dropped(snapshot, number, keys, cell, *place, indoors, efficient, *entry)
    return ues.take(np.delete(np.arange(len(cell)), no_room)) if len(no_room) else ues
