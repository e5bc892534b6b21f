"""Points in the shapes of cells, from uniform draws.

A point is (ahead, left) of its station, in units of the cell's reach.
"""

import math

import numpy as np

from specneed.stages.common.rounding import Floats

Points = tuple[Floats, Floats]
_SPOKE_AHEAD = np.array([-0.5, 0.25, 0.25, -0.5])
_SPOKE_LEFT = np.array([0, 1, -1, 0]) * math.sqrt(3) / 4


def in_hexagon(u: Floats, v: Floats) -> Points:
    """The hexagon with the station at one vertex: three rhombi about its centre."""
    rhombus = (3 * u).astype(np.int64)
    u = 3 * u - rhombus
    ahead = 0.5 + u * _SPOKE_AHEAD[rhombus] + v * _SPOKE_AHEAD[rhombus + 1]
    return ahead, u * _SPOKE_LEFT[rhombus] + v * _SPOKE_LEFT[rhombus + 1]


def in_wedge(u: Floats, v: Floats, width_deg: float = 360.0) -> Points:
    distance, angle = np.sqrt(u), (v - 0.5) * math.radians(width_deg)
    return distance * np.cos(angle), distance * np.sin(angle)


def in_hot_spot(u: Floats, v: Floats, width_deg: float, least: Floats) -> Points:
    """A Rayleigh distance with 99 % within the reach, but at least `least`; and a normal azimuth,
    cut at the wedge's edges, which lie two deviations out."""
    from scipy.special import ndtr, ndtri  # slow to import

    distance = np.maximum(np.sqrt(np.log(u) / math.log(0.01)), least)
    angle = math.radians(width_deg) / 4 * ndtri(ndtr(-2) + v * (ndtr(2) - ndtr(-2)))
    return distance * np.cos(angle), distance * np.sin(angle)


def in_diamond(u: Floats, v: Floats) -> Points:
    """The square whose corners are the four next crossings of a Manhattan grid."""
    return u + v - 1, u - v


def in_rectangle(u: Floats, v: Floats, length: float, width: float) -> Points:
    reach = math.hypot(length, width) / 2
    return (u - 0.5) * (length / reach), (v - 0.5) * (width / reach)


def on_map(points: Points, reach_m: Floats, face_east: Floats, face_north: Floats) -> Points:
    """Offsets east and north (m)."""
    ahead, left = points[0] * reach_m, points[1] * reach_m
    return ahead * face_east - left * face_north, ahead * face_north + left * face_east
