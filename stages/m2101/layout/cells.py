"""Section 3.1: where the fixed base stations stand. x is east and y is north, in metres."""

import math
from collections.abc import Iterable
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd

from specneed.stages.common.joins import floats
from specneed.stages.common.rounding import Floats, Integers
from specneed.stages.m2101.layout.geography import mapped
from specneed.stages.m2101.schema.settings import BaseStation, Indoor, Macro, Network

_SIXTH_TURN = complex(0.5, math.sqrt(3) / 2)
_SECTOR_BEARINGS_DEG = (30.0, 270.0, 150.0)  # 60°, 180° and 300° anticlockwise from east
_CLUSTER_STEP = 2 + 3 * _SIXTH_TURN  # attachment 2's first offset, (3.5, 1.5 √3), in units of D


class Cells(NamedTuple):
    """Base stations, one for each sector, of one or many snapshots."""

    snapshot: Integers  # counted from 0 within these arrays, and sorted
    number: Integers  # within its snapshot
    site: Integers
    tier: Integers  # 0 for `bs`, 1 for `small_bs`
    building: Integers  # within its snapshot; -1 outdoors
    x_m: Floats
    y_m: Floats
    floor_m: Floats
    height_m: Floats
    face_east: Floats
    face_north: Floats
    tilt_cos: Floats
    tilt_sin: Floats
    power_dbm: Floats
    radius_m: Floats  # how far its cell reaches

    def take(self, rows: npt.NDArray[Any]) -> "Cells":
        return Cells._make(column[rows] for column in self)

    def repeated(self, count: int) -> "Cells":
        """One snapshot's stations in each of `count`."""
        cells = Cells._make(np.tile(column, count) for column in self)
        return cells._replace(snapshot=np.arange(count).repeat(len(self.number)))


def joined(parts: Iterable[Cells]) -> Cells:
    return Cells._make(map(np.concatenate, zip(*parts, strict=True)))


def make_cells(
    bs: BaseStation,
    places: npt.NDArray[np.complex128],
    bearing_deg: npt.ArrayLike,
    radius_m: npt.ArrayLike,
) -> Cells:
    """Stations of one type at x + iy, each a site of its own."""

    def each(values: npt.ArrayLike) -> Floats:
        return np.full(len(places), values, dtype=np.float64)

    bearing, tilt = np.radians(each(bearing_deg)), np.radians(each(bs.antenna.tilt_deg))
    number, zeros = np.arange(len(places)), np.zeros(len(places), dtype=np.int64)
    where = each(places.real), each(places.imag), each(0), each(bs.height_m)
    facing = np.sin(bearing), np.cos(bearing), np.cos(tilt), np.sin(tilt)
    labels = zeros, number, number, zeros, zeros - 1
    return Cells(*labels, *where, *facing, each(bs.total_power_dbm), each(radius_m))


def _rings(count: int) -> npt.NDArray[np.complex128]:
    """A hexagonal lattice's points within `count` rings, from the centre outwards."""
    points = [0j]
    for ring in range(1, count + 1):
        side = [ring + step * _SIXTH_TURN**2 for step in range(ring)]
        points += [point * _SIXTH_TURN**turn for turn in range(6) for point in side]
    return np.array(points)


def _cluster_rings(macro: Macro) -> int:
    return round((math.sqrt(12 * macro.clusters - 3) - 3) / 6)


def _macro(settings: Network) -> Cells:
    """Section 3.1.1: clusters of 19 sites with three sectors."""
    macro = settings.macro
    centres = _rings(_cluster_rings(macro)) * _CLUSTER_STEP
    sites = (centres[:, None] + _rings(2)).ravel() * macro.site_distance_m
    bearings_deg = np.tile(_SECTOR_BEARINGS_DEG, len(sites))
    cells = make_cells(settings.bs, sites.repeat(3), bearings_deg, macro.site_distance_m * 2 / 3)
    return cells._replace(site=cells.number // 3)


def wrap_shifts_m(settings: Network) -> Floats:
    """Attachment 2: (0, 0) and the offsets of the six copies, as (copies, 2)."""
    macro = settings.macro
    if not settings.has_grid or macro.wrap_around == "none":
        return np.zeros((1, 2))
    rings = _cluster_rings(macro)
    shifts = _rings(1) * _CLUSTER_STEP * (rings + 1 + rings * _SIXTH_TURN) * macro.site_distance_m
    return np.column_stack([shifts.real, shifts.imag])


def _manhattan(settings: Network) -> Cells:
    """Section 3.1.2: a station at every second crossing; panels face the four ways in turn."""
    grid = settings.manhattan
    pitch_m, middle = grid.block_m + grid.street_m, (grid.streets - 1) / 2
    row, column = np.nonzero(np.indices((grid.streets, grid.streets)).sum(axis=0) % 2 == 0)
    places = (column - middle + 1j * (row - middle)) * pitch_m
    return make_cells(settings.bs, places, 90.0 * (np.arange(len(places)) % 4), pitch_m)


def indoor_cells(house: Indoor, bs: BaseStation) -> Cells:
    """Section 3.1.3: each floor is cut into equal rectangles, with a station in the middle."""
    floor, row, column = np.indices((house.floors, house.rows, house.columns)).reshape(3, -1)
    x_m = ((column + 0.5) / house.columns - 0.5) * house.length_m
    y_m = ((row + 0.5) / house.rows - 0.5) * house.width_m
    radius_m = math.hypot(house.length_m / house.columns, house.width_m / house.rows) / 2
    cells = make_cells(bs, x_m + 1j * y_m, 90.0, radius_m)
    floor_m = floor.astype(np.float64) * house.floor_height_m
    return cells._replace(floor_m=floor_m, building=cells.building + 1)


def site_tiers(settings: Network, sites: pd.DataFrame) -> Integers:
    """Under a macro grid, all that are listed are small cells."""
    return ((sites["tier"] == "small_bs").to_numpy() | settings.has_grid).astype(np.int64)


def _listed(settings: Network, sites: pd.DataFrame) -> Cells:
    """The user's stations, in the order of their numbers; those in one place share a site."""
    sites = mapped(settings, sites).sort_values("station")
    places, tier = floats(sites, "x_m") + 1j * floats(sites, "y_m"), site_tiers(settings, sites)

    def filled(column: str, setting: str) -> Floats:
        common = np.array([attrgetter(setting)(bs) for bs in settings.tiers])[tier]
        return np.where(sites[column].isna(), common, floats(sites, column))

    cells = make_cells(settings.bs, places, floats(sites, "bearing_deg"), floats(sites, "radius_m"))
    tilt = np.radians(filled("tilt_deg", "antenna.tilt_deg"))
    return cells._replace(
        number=sites["station"].to_numpy(np.int64),
        site=np.unique(places, return_inverse=True)[1].astype(np.int64),
        tier=tier,
        height_m=filled("height_m", "height_m"),
        tilt_cos=np.cos(tilt),
        tilt_sin=np.sin(tilt),
        power_dbm=filled("power_dbm", "total_power_dbm"),
    )


def lists_sites(settings: Network) -> bool:
    return "sites" in (settings.topology, settings.small_placement)


def fixed_cells(settings: Network, sites: pd.DataFrame) -> Cells:
    """The stations that are the same in every snapshot, or the grid that frames the others."""
    if settings.topology == "sites":
        return _listed(settings, sites)
    if settings.topology == "indoor":
        return indoor_cells(settings.indoor, settings.bs)
    if settings.topology == "manhattan":
        return _manhattan(settings)
    macro = _macro(settings)
    if not lists_sites(settings):
        return macro
    small = _listed(settings, sites)
    if not settings.small_cells.with_macro:
        return small
    # The listed stations keep their numbers, and the grid's sectors follow them.
    first = small.number.max() + 1
    return joined([small, macro._replace(number=macro.number + first, site=macro.site + first)])


def mean_stations(settings: Network, sites: pd.DataFrame) -> float:
    """Stations in a snapshot, counted without laying them out."""
    small, house = settings.small_cells, settings.indoor
    sectors, in_house = 57 * settings.macro.clusters, house.floors * house.rows * house.columns
    per_sector = {
        "hot_spots": small.hot_spots_per_cell,
        "buildings": small.buildings_per_cell * in_house,
        "sites": len(sites) / sectors,
    }.get(small.placement, small.clusters_per_cell * small.cells_per_cluster)
    return {
        "macro": sectors,
        "heterogeneous": sectors * (small.with_macro + per_sector),
        "manhattan": (settings.manhattan.streets**2 + 1) // 2,
        "indoor": in_house,
        "sites": len(sites),
    }[settings.topology]
