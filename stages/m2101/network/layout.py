"""Section 3.1: where the fixed base stations stand. x is east and y is north, in metres."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd

from specneed.stages.common.joins import floats
from specneed.stages.common.rounding import Floats, Integers
from specneed.stages.m2101.schema.settings import BaseStation, Macro, Network

_SIXTH_TURN = complex(0.5, math.sqrt(3) / 2)
_SECTOR_BEARINGS_DEG = (30.0, 270.0, 150.0)  # 60°, 180° and 300° anticlockwise from east
_CLUSTER_STEP = 2 + 3 * _SIXTH_TURN  # attachment 2's first offset, (3.5, 1.5 √3), in units of D


class Cells(NamedTuple):
    """Base stations, one for each sector, of one or many snapshots."""

    snapshot: Integers  # counted from 0 within these arrays, and sorted
    number: Integers  # within its snapshot
    site: Integers
    tier: Integers  # 0 for `bs`, 1 for `small_bs`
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
    return Cells(zeros, number, number, zeros, *where, *facing, each(bs.power_dbm), each(radius_m))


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
    if settings.topology not in ("macro", "heterogeneous") or macro.wrap_around == "none":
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


def _indoor(settings: Network) -> Cells:
    """Section 3.1.3: each floor is cut into equal rectangles, with a station in the middle."""
    house = settings.indoor
    floor, row, column = np.indices((house.floors, house.rows, house.columns)).reshape(3, -1)
    x_m = ((column + 0.5) / house.columns - 0.5) * house.length_m
    y_m = ((row + 0.5) / house.rows - 0.5) * house.width_m
    radius_m = math.hypot(house.length_m / house.columns, house.width_m / house.rows) / 2
    cells = make_cells(settings.bs, x_m + 1j * y_m, 90.0, radius_m)
    return cells._replace(floor_m=floor.astype(np.float64) * house.floor_height_m)


def _listed(bs: BaseStation, sites: pd.DataFrame) -> Cells:
    """The user's stations, in the order of their numbers; those in one place share a site."""
    sites = sites.sort_values("station")
    places = floats(sites, "x_m") + 1j * floats(sites, "y_m")
    cells = make_cells(bs, places, floats(sites, "bearing_deg"), floats(sites, "radius_m"))
    sites = sites.fillna(
        {"height_m": bs.height_m, "tilt_deg": bs.antenna.tilt_deg, "power_dbm": bs.power_dbm}
    )
    tilt = np.radians(floats(sites, "tilt_deg"))
    return cells._replace(
        number=sites["station"].to_numpy(np.int64),
        site=np.unique(places, return_inverse=True)[1].astype(np.int64),
        height_m=floats(sites, "height_m"),
        tilt_cos=np.cos(tilt),
        tilt_sin=np.sin(tilt),
        power_dbm=floats(sites, "power_dbm"),
    )


def fixed_cells(settings: Network, sites: pd.DataFrame) -> Cells:
    """The stations that are the same in every snapshot."""
    if settings.topology == "sites":
        return _listed(settings.bs, sites)
    return {"manhattan": _manhattan, "indoor": _indoor}.get(settings.topology, _macro)(settings)


def mean_stations(settings: Network, sites: pd.DataFrame) -> float:
    """Stations in a snapshot, counted without laying them out."""
    small, house = settings.small_cells, settings.indoor
    sectors = 57 * settings.macro.clusters
    per_sector = small.with_macro + small.clusters_per_cell * small.cells_per_cluster
    return {
        "macro": sectors,
        "heterogeneous": sectors * per_sector,
        "manhattan": (settings.manhattan.streets**2 + 1) // 2,
        "indoor": house.floors * house.rows * house.columns,
        "sites": len(sites),
    }[settings.topology]
