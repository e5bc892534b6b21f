"""Geometry on a spherical Earth.

The map is azimuthal equidistant: (x, y) lies hypot(x, y) metres along the ground from the centre.
Vectors are east, north and up at the centre, and start from the ground there.
"""

import math

import numpy as np
import numpy.typing as npt

from specneed.stages.common.rounding import Flags, Floats

RADIUS_M = 6_371_000.0
RADIUS_KM = RADIUS_M / 1000
Vector = tuple[Floats, Floats, Floats]


def zenith_at(x_m: npt.ArrayLike, y_m: npt.ArrayLike) -> Vector:
    """The unit vector that points up at a place on the map."""
    x, y = np.asarray(x_m) / RADIUS_M, np.asarray(y_m) / RADIUS_M
    arc = np.maximum(np.sqrt(x * x + y * y), 1e-30)
    shrink = np.sin(arc) / arc
    return x * shrink, y * shrink, np.cos(arc)


def on_map_m(zenith: Vector) -> tuple[Floats, Floats]:
    """The inverse of `zenith_at`."""
    level = np.maximum(np.hypot(zenith[0], zenith[1]), 1e-30)
    stretch = RADIUS_M * np.arctan2(level, zenith[2]) / level
    return zenith[0] * stretch, zenith[1] * stretch


def position_m(zenith: Vector, height_m: Floats | float) -> Vector:
    radius_m = RADIUS_M + height_m
    return zenith[0] * radius_m, zenith[1] * radius_m, zenith[2] * radius_m - RADIUS_M


def between(start: Vector, end: Vector) -> Vector:
    return end[0] - start[0], end[1] - start[1], end[2] - start[2]


def dot(a: Vector, b: Vector) -> Floats:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def unit(vector: Vector) -> Vector:
    length = np.maximum(np.sqrt(dot(vector, vector)), 1e-300)
    return vector[0] / length, vector[1] / length, vector[2] / length


def combined(parts: Vector, *axes: Vector) -> Vector:
    """The vector that has these parts along three axes."""
    x, y, z = (dot(parts, along) for along in zip(*axes, strict=True))
    return x, y, z


def tilted(vector: Vector, elevation: Floats) -> Vector:
    """The unit vector with the same bearing, at another elevation (radians)."""
    scale = np.cos(elevation) / np.maximum(np.sqrt(vector[0] ** 2 + vector[1] ** 2), 1e-300)
    return vector[0] * scale, vector[1] * scale, np.sin(elevation)


def seen_from(zenith: Vector, vector: Vector) -> Vector:
    """A vector as east, north and up at another place; north is the map's."""
    (a, b, c), (x, y, z) = zenith, vector
    along = a * x + b * y
    turn = along / (1 + c) + z
    return x - a * turn, y - b * turn, along + c * z


def seen_from_centre(zenith: Vector, vector: Vector) -> Vector:
    """The inverse of `seen_from`."""
    return seen_from((-zenith[0], -zenith[1], zenith[2]), vector)


def ground_distance_m(height_m: Floats, path_m: Vector) -> Floats:
    """Along the ground, for a path as it is seen from its start."""
    level_m = np.sqrt(path_m[0] ** 2 + path_m[1] ** 2)
    return RADIUS_M * np.arctan2(level_m, RADIUS_M + height_m + path_m[2])


def meets_earth(height_m: Floats, up: Floats, length_m: Floats) -> Flags:
    """Whether a straight path passes under the ground; `up` is the sine of its elevation."""
    to_lowest_m = -(RADIUS_M + height_m) * up
    to_horizon_m = np.sqrt(height_m * (2 * RADIUS_M + height_m))
    return (to_lowest_m > to_horizon_m) & (to_lowest_m < length_m)


def distance_at_elevation_m(height_m: float, elevation_deg: float) -> float:
    """How far along the ground a station of this height is, when it is seen this high."""
    elevation = math.radians(elevation_deg)
    return RADIUS_M * (
        math.acos(RADIUS_M / (RADIUS_M + height_m) * math.cos(elevation)) - elevation
    )
