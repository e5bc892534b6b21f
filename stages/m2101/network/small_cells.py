"""Section 3.1.4 and attachment 1: clusters of small cells, drawn anew in each snapshot."""

import math
from functools import cache

import numpy as np
import numpy.typing as npt
from scipy import optimize, special

from specneed.stages.m2101.network.layout import Cells, joined, make_cells
from specneed.stages.m2101.network.shapes import in_hexagon, in_wedge, on_map
from specneed.stages.m2101.schema.settings import Network, SmallCells


@cache
def radius_over_omega(shape: float, share: float) -> float:
    """R/ω such that `share` of a cluster's cells lie within R; `shape` is ν.

    With k = ν + 1 and x = R/ω, the share beyond R is 2 (x/2)^k K_k(x) / Γ(k).
    """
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


def add_small_cells(settings: Network, macro: Cells, key: int) -> Cells:
    """One snapshot's stations: the macro layer if it shares the band, then the small cells."""
    small, random = settings.small_cells, np.random.default_rng(key)

    def counts(mean: float, size: int) -> npt.NDArray[np.int64]:
        fixed = small.placement == "uniform"
        return np.full(size, round(mean)) if fixed else random.poisson(mean, size)

    hosts = macro.take(macro.number.repeat(counts(small.clusters_per_cell, len(macro.number))))
    points = in_hexagon(random.random(len(hosts.number)), random.random(len(hosts.number)))
    east_m, north_m = on_map(points, hosts.radius_m, hosts.face_east, hosts.face_north)
    centres = hosts.x_m + east_m + 1j * (hosts.y_m + north_m)
    places = centres.repeat(counts(small.cells_per_cluster, len(centres)))
    places += cluster_offsets_m(small, len(places), random)
    bearings_deg = 360 * random.random(len(places))
    cells = make_cells(settings.small_bs, places, bearings_deg, small.cell_radius_m)
    number = cells.number + len(macro.number)
    cells = cells._replace(number=number, site=number, tier=cells.tier + 1)
    return joined([macro, cells]) if small.with_macro else cells
