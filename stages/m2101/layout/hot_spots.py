"""Hot spots: panels whose wedges lie apart within a macro cell, placed as SHARC places them."""

import math

import numpy as np

from specneed.stages.common.rounding import Flags, Floats
from specneed.stages.radio.kernels.draws import Keys, child, uniform
from specneed.stages.radio.kernels.elementary import cos_pi, sin_pi
from specneed.stages.radio.kernels.jit import formula, inner, kernel

MOST_TRIES = 1000
Wedge = tuple[float, float, float, float]  # x and y in radii, and where it faces: east and north


@formula
def _in_frame(wedge: Wedge, east: float, north: float) -> tuple[float, float]:
    """A vector as (ahead, left)."""
    return east * wedge[2] + north * wedge[3], north * wedge[2] - east * wedge[3]


@inner
def _meets(wedge: Wedge, cos: float, sin: float, line: Wedge, length: float) -> bool:
    """Whether a line, given like a wedge, meets one whose half angle has this cosine and sine."""
    x, y = _in_frame(wedge, line[0] - wedge[0], line[1] - wedge[1])
    dx, dy = _in_frame(wedge, line[2], line[3])
    start, end = 0.0, length
    for side in (-cos, cos):  # cut it to the inner side of each straight edge
        depth, rate = x * sin + y * side, dx * sin + dy * side
        if rate > 0:
            start = max(start, -depth / rate)
        elif rate < 0:
            end = min(end, -depth / rate)
        elif depth < 0:
            return False
    nearest = min(max(-(x * dx + y * dy), start), end)
    return start <= end and (x + nearest * dx) ** 2 + (y + nearest * dy) ** 2 <= 1


@inner
def overlap(a: Wedge, b: Wedge, cos: float, sin: float) -> bool:
    """Either an edge of one meets the other, or only their arcs cross, round the midpoint."""
    if (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 > 4:
        return False
    for own, other in ((a, b), (b, a)):
        for turn in (-sin, sin):
            edge = own[0], own[1], own[2] * cos - own[3] * turn, own[3] * cos + own[2] * turn
            if _meets(other, cos, sin, edge, 1.0):
                return True
    middle = (a[0] + b[0]) / 2, (a[1] + b[1]) / 2, 1.0, 0.0
    return _meets(a, cos, sin, middle, 0.0) and _meets(b, cos, sin, middle, 0.0)


@kernel
def fill_hot_spots(
    keys: Keys,
    centres: Floats,
    reach: float,
    wedge_deg: float,
    sites: Floats,
    clearance: float,
    out: Floats,
    crowded: Flags,
) -> None:
    """Fill `out`, as (cells, hot spots, 4), with wedges. Lengths are in radii of a hot spot.

    Each lies at a uniform distance up to `reach` from its cell's centre, and is drawn again
    while it overlaps an earlier one or is near a site. `crowded` marks those that still do.
    """
    cos, sin = cos_pi(wedge_deg / 360), sin_pi(wedge_deg / 360)
    for cell in range(len(keys)):
        for n in range(out.shape[1]):
            placed = out[cell]
            for attempt in range(MOST_TRIES):
                key = child(child(keys[cell], n), attempt)
                distance, towards, facing = (
                    reach * uniform(key, 0),
                    2 * uniform(key, 1),
                    2 * uniform(key, 2),
                )
                x = centres[cell, 0] + distance * sin_pi(towards)
                y = centres[cell, 1] + distance * cos_pi(towards)
                new, again = (x, y, sin_pi(facing), cos_pi(facing)), False
                for m in range(n):
                    old = placed[m, 0], placed[m, 1], placed[m, 2], placed[m, 3]
                    again = again or overlap(new, old, cos, sin)
                for site in range(len(sites)):
                    again |= (x - sites[site, 0]) ** 2 + (y - sites[site, 1]) ** 2 < clearance**2
                placed[n, 0], placed[n, 1], placed[n, 2], placed[n, 3] = new
                crowded[cell, n] = again
                if not again:
                    break


def place_hot_spots(
    keys: Keys,
    centres_m: Floats,
    sites_m: Floats,
    count: int,
    site_distance_m: float,
    radius_m: float,
    wedge_deg: float,
    clearance_m: float,
) -> tuple[Floats, Flags]:
    """x, y (m), east and north of `count` in each cell, as (4, all); and which found no room."""
    reach = max(site_distance_m * math.sqrt(3) / 6 / radius_m - 1, 0.0)
    out, crowded = np.empty((len(keys), count, 4)), np.empty((len(keys), count), dtype=bool)
    sites = sites_m[: len(sites_m) if clearance_m else 0] / radius_m
    centres, clearance = centres_m / radius_m, clearance_m / radius_m
    fill_hot_spots(keys, centres, reach, float(wedge_deg), sites, clearance, out, crowded)
    return np.ascontiguousarray(
        (out * [radius_m, radius_m, 1, 1]).reshape(-1, 4).T
    ), crowded.ravel()
