"""Sections 2.2 and 3.1.4: the layer under a macro grid, drawn anew in each snapshot."""

import math
from functools import cache

import numpy as np
import numpy.typing as npt

from specneed.stages.common.rounding import Flags
from specneed.stages.m2101.layout.cells import Cells, indoor_cells, joined, make_cells
from specneed.stages.m2101.layout.hot_spots import place_hot_spots
from specneed.stages.m2101.layout.shapes import in_hexagon, in_wedge, on_map
from specneed.stages.m2101.schema.settings import Network, SmallCells
from specneed.stages.radio.kernels.draws import Keys, children


@cache
def radius_over_omega(shape: float, share: float) -> float:
    """Attachment 1: R/ω such that `share` of a cluster's cells lie within R; `shape` is ν.

    With k = ν + 1 and x = R/ω, the share beyond R is 2 (x/2)^k K_k(x) / Γ(k).
    """
    from scipy import optimize, special  # slow to import

    k = shape + 1

    def excess(x: float) -> float:
        return float(2 * (x / 2) ** k * special.kv(k, x) / math.gamma(k) - (1 - share))

    return float(optimize.brentq(excess, 1e-6, 200))


def cluster_offsets_m(
    small: SmallCells, count: int, random: np.random.Generator
) -> npt.NDArray[np.complex128]:
    """Cells' offsets from their cluster's centre, as x + iy."""
    if small.placement == "uniform":
        x, y = in_wedge(random.random(count), random.random(count))
        return np.asarray(small.cluster_radius_m * (x + 1j * y))
    omega_m = small.cluster_radius_m / radius_over_omega(small.shape, small.within_radius_pct / 100)
    sigma_m = np.sqrt(random.gamma(small.shape + 1, 2 * omega_m**2, count))
    return np.asarray(sigma_m * (random.normal(size=count) + 1j * random.normal(size=count)))


def _anywhere_in(hosts: Cells, random: np.random.Generator) -> npt.NDArray[np.complex128]:
    points = in_hexagon(random.random(len(hosts.number)), random.random(len(hosts.number)))
    east_m, north_m = on_map(points, hosts.radius_m, hosts.face_east, hosts.face_north)
    return hosts.x_m + east_m + 1j * (hosts.y_m + north_m)


def _clusters(settings: Network, macro: Cells, random: np.random.Generator) -> Cells:
    small = settings.small_cells

    def counts(mean: float, size: int) -> npt.NDArray[np.int64]:
        fixed = small.placement == "uniform"
        return np.full(size, round(mean)) if fixed else random.poisson(mean, size)

    hosts = macro.take(macro.number.repeat(counts(small.clusters_per_cell, len(macro.number))))
    centres = _anywhere_in(hosts, random)
    places = centres.repeat(counts(small.cells_per_cluster, len(centres)))
    places += cluster_offsets_m(small, len(places), random)
    bearings_deg = 360 * random.random(len(places))
    return make_cells(settings.small_bs, places, bearings_deg, small.cell_radius_m)


def _buildings(settings: Network, macro: Cells, random: np.random.Generator) -> Cells:
    """Copies of section 3.1.3's indoor network. A part of one is rounded at random."""
    counts = np.floor(settings.small_cells.buildings_per_cell + random.random(len(macro.number)))
    centres = _anywhere_in(macro.take(macro.number.repeat(counts.astype(np.int64))), random)
    house = indoor_cells(settings.indoor, settings.small_bs)
    building, member = np.indices((len(centres), len(house.number))).reshape(2, -1)
    cells, at = house.take(member), centres[building]
    return cells._replace(
        number=np.arange(len(member)),
        building=building,
        x_m=cells.x_m + at.real,
        y_m=cells.y_m + at.imag,
    )


def _hot_spots(settings: Network, macro: Cells, keys: Keys) -> tuple[Cells, Flags]:
    small, sectors = settings.small_cells, len(macro.number)
    sites_m = np.column_stack([macro.x_m, macro.y_m])
    ahead_m = np.column_stack([macro.face_east, macro.face_north]) * macro.radius_m[:, None] / 2
    (x_m, y_m, east, north), crowded = place_hot_spots(
        children(keys.repeat(sectors), np.tile(macro.number, len(keys))),
        np.tile(sites_m + ahead_m, (len(keys), 1)),
        sites_m[::3],
        small.hot_spots_per_cell,
        settings.macro.site_distance_m,
        small.cell_radius_m,
        settings.users.wedge_deg,
        small.site_clearance_m,
    )
    nowhere = np.zeros(sectors * small.hot_spots_per_cell, dtype=np.complex128)
    cells = make_cells(settings.small_bs, nowhere, 0.0, small.cell_radius_m).repeated(len(keys))
    return cells._replace(x_m=x_m, y_m=y_m, face_east=east, face_north=north), crowded


def add_small_cells(settings: Network, macro: Cells, keys: Keys) -> tuple[Cells, Flags]:
    """The stations of a snapshot for each key: the macro layer if it shares the band, then the
    small cells. And for each hot spot, whether it found no room."""
    placement, crowded = settings.small_cells.placement, np.zeros(0, dtype=bool)
    if placement == "hot_spots":
        cells, crowded = _hot_spots(settings, macro, keys)
    else:
        draw = _buildings if placement == "buildings" else _clusters
        each = [draw(settings, macro, np.random.default_rng(int(key))) for key in keys]
        snapshot = np.arange(len(keys)).repeat([len(part.number) for part in each])
        cells = joined(each)._replace(snapshot=snapshot)
    number = cells.number + len(macro.number)
    cells = cells._replace(number=number, site=number, tier=cells.tier + 1)
    if settings.small_cells.with_macro:
        cells = joined([macro.repeated(len(keys)), cells])
        cells = cells.take(np.argsort(cells.snapshot, kind="stable"))
    return cells, crowded
