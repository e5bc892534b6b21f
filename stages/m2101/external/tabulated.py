"""P.452's losses and P.619's gases, worked out once on fixed grids and then interpolated.

The grids do not depend on the snapshots, so neither does any sample on its batch.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from specneed.stages.common.rounding import Floats
from specneed.stages.m2101.schema.external_settings import GroundPath
from specneed.stages.radio import gases
from specneed.stages.radio.p452 import loss
from specneed.stages.radio.p452.terrain import COASTAL, INLAND, SEA, Profile

_FLAT_POINTS = 100
_NODES_PER_DECADE = 500  # of distance, on flat ground
_NODE_M = 10.0  # on a profile
_RUN = 16  # nodes that are worked out together
_SHORTEST_M = 1.0
_TIMES_PCT = np.geomspace(*loss.TIMES_PCT, 95)
_ZONES = {"coastal": COASTAL, "inland": INLAND, "sea": SEA}
_ELEVATION_ROOTS = np.linspace(0, np.sqrt(90), 400)  # dense near the horizon


class Terrain(NamedTuple):
    """All that decides P.452's loss towards one station, but IMT's height and distance."""

    options: GroundPath
    latitude_deg: float
    time_pct: float | None  # None for all of them
    other_height_m: float
    imt_transmits: bool  # near grazing, P.452 is not quite the same in both directions
    profile: bytes  # rows of d_km, h_m, clutter_m and zone, from that station; empty is flat


def _cut(points: Floats, length_km: float, backwards: bool) -> Profile:
    """The profile up to a distance. Beyond its end it goes on level."""
    d_km = np.append(points[points[:, 0] < length_km - 1e-6, 0], length_km)
    beyond = np.linspace(d_km[-2], length_km, _FLAT_POINTS)[1:-1]
    if len(d_km) < 4 or length_km > points[-1, 0] + 1e-6:
        d_km = np.insert(d_km, -1, beyond)
    nearest = np.rint(np.interp(d_km, points[:, 0], np.arange(len(points)))).astype(int)
    h_m = np.interp(d_km, points[:, 0], points[:, 1])
    if backwards:
        d_km, h_m, nearest = length_km - d_km[::-1], h_m[::-1], nearest[::-1]
    return Profile(d_km, h_m, points[nearest, 2], points[nearest, 3].astype(np.int64))


def _spreading_db(ground_m: Floats, rise_m: float) -> Floats:
    """The part of the loss that is taken out before interpolating."""
    return np.asarray(10 * np.log10(np.maximum(ground_m, _SHORTEST_M) ** 2 + rise_m**2))


@lru_cache(maxsize=4096)
def _nodes(terrain: Terrain, frequency_mhz: float, height_m: float, run: int) -> Floats:
    """Rows of the horizon angles (rad) at IMT and at the other, and the loss at each time."""
    nodes, options = run * _RUN + np.arange(_RUN + 1), terrain.options
    if terrain.profile:
        length_km = np.maximum(nodes * _NODE_M, _SHORTEST_M) / 1000
        points = np.frombuffer(terrain.profile).reshape(-1, 4)
        profiles = [_cut(points, each, terrain.imt_transmits) for each in length_km]
    else:
        length_km = 10 ** (nodes / _NODES_PER_DECADE) / 1000
        d_km = length_km[:, None] * np.linspace(0, 1, _FLAT_POINTS)
        profiles = [Profile(d_km, 0 * d_km, 0 * d_km, np.asarray(_ZONES[options.zone]))]
    order = -1 if terrain.imt_transmits else 1
    ends = frequency_mhz / 1000, *(terrain.other_height_m, height_m)[::order], terrain.latitude_deg
    coasts = (options.other_coast_km, options.imt_coast_km)[::order]
    air = options.pressure_hpa, options.temperature_c, options.delta_n, options.n0
    link = loss.Link(*np.array([*ends, options.gains_dbi, *coasts, *air], dtype=np.float64))
    times_pct = _TIMES_PCT if terrain.time_pct is None else np.array([terrain.time_pct])
    rows = []
    for profile in profiles:
        path = loss.analyse(profile, link, options.polarisation == "vertical")
        spreading_db = _spreading_db(1000 * path.d, height_m - terrain.other_height_m)
        angles = (path.horizons.theta_r / 1000, path.horizons.theta_t / 1000)[::order]
        rows.append(np.hstack([*angles, loss.losses(path, times_pct).basic - spreading_db]))
    return np.vstack(rows)


def _at_one_height(
    terrain: Terrain, frequency_mhz: float, height_m: float, ground_m: Floats, time_pct: Floats
) -> Floats:
    held_m = np.clip(ground_m, _SHORTEST_M, 1000 * loss.LONGEST_KM)
    place = held_m / _NODE_M if terrain.profile else np.log10(held_m) * _NODES_PER_DECADE
    node = place.astype(np.int64)
    needed = np.bincount(node // _RUN) > 0
    table = np.vstack(
        [_nodes(terrain, frequency_mhz, height_m, int(run)) for run in np.flatnonzero(needed)]
    )
    row, part = (np.cumsum(needed)[node // _RUN] - 1) * (_RUN + 1) + node % _RUN, place - node

    def column(index: Any) -> Floats:
        low = table[row, index]
        return np.asarray(low + part * (table[row + 1, index] - low))

    if terrain.time_pct is None:
        at = np.interp(np.log(time_pct), np.log(_TIMES_PCT), np.arange(len(_TIMES_PCT)))
        early = np.minimum(at.astype(np.int64), len(_TIMES_PCT) - 2)
        loss_db = column(2 + early) * (early + 1 - at) + column(3 + early) * (at - early)
    else:
        loss_db = column(2)
    loss_db += _spreading_db(ground_m, height_m - terrain.other_height_m)
    return np.array([column(0), column(1), loss_db])


def _by_height(height_m: Floats) -> list[tuple[float, Any]]:
    """Each distinct height, and its rows."""
    if len(height_m) and np.ptp(height_m) == 0:
        return [(float(height_m[0]), slice(None))]
    order = np.argsort(height_m)
    groups = np.split(order, np.flatnonzero(np.diff(height_m[order])) + 1)
    return [(float(height_m[rows[0]]), rows) for rows in groups if len(rows)]


def over_ground(
    terrain: Terrain, frequency_mhz: float, height_m: Floats, ground_m: Floats, time_pct: Floats
) -> Floats:
    """P.452: the horizon angles (rad) at IMT and at the other, and L_b, as three rows.

    `time_pct` counts only if the terrain has none. Above 50 % the loss is that at 50 %.
    """
    out = np.empty((3, len(height_m)))
    for each_m, rows in _by_height(height_m):
        out[:, rows] = _at_one_height(
            terrain, frequency_mhz, each_m, ground_m[rows], time_pct[rows]
        )
    return out


@lru_cache(maxsize=1024)
def _gases_db(frequency_mhz: float, height_km: float, top_km: float, vapour: float) -> Floats:
    return gases.slant_db(frequency_mhz / 1000, height_km, _ELEVATION_ROOTS**2, vapour, top_km)


def gases_db(
    frequency_mhz: float, altitude_m: Floats, top_m: float, vapour_g_m3: float, seen_deg: Floats
) -> Floats:
    """P.676 from the nearest 10 m of altitude. A ray that dips gets a level one's lesser loss."""
    out, top_km = np.empty(len(seen_deg)), min(top_m / 1000, gases.TOP_KM)
    for each_m, rows in _by_height(np.round(altitude_m, -1)):
        table = _gases_db(frequency_mhz, each_m / 1000, top_km, vapour_g_m3)
        out[rows] = np.interp(np.sqrt(np.maximum(seen_deg[rows], 0)), _ELEVATION_ROOTS, table)
    return out
