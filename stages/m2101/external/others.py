"""The stations of the other system: where they are, and where they point."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.common.rounding import Floats, Integers
from specneed.stages.m2101.network.bands import Source, span_of
from specneed.stages.m2101.schema.external_tables import VICTIM
from specneed.stages.m2101.schema.settings import Band, Scene
from specneed.stages.radio import earth, orbits
from specneed.stages.radio.earth import Vector

Description = Mapping[str, Any]  # the victim's settings, or a row of `interferers`
Centre = tuple[float, float] | None  # the network's latitude and longitude, if they are known
IN_ORBIT_M = 100_000.0
_MIDDLE = (np.asarray(0.5), np.asarray(0.5))
_circular_orbit = lru_cache(maxsize=64)(orbits.CircularOrbit)


def describe_interferers(interferers: pd.DataFrame) -> list[Description]:
    """The rows by name, with None for an empty cell."""
    rows = sorted(interferers.to_dict("records"), key=lambda row: str(row["interferer"]))
    return [{str(k): None if pd.isna(v) else v for k, v in row.items()} for row in rows]


def describe_others(settings: Scene, tables: Frames) -> dict[str, Description]:
    """By name, the stations that take part in this role."""
    if settings.role == "interferer":
        return {VICTIM: dict(settings.victim)}
    rows = describe_interferers(tables["interferers"]) if settings.role == "victim" else []
    return {row["interferer"]: row for row in rows}


def source_of(row: Description, band: Band) -> Source:
    span = span_of(row["frequency_mhz"], row["bandwidth_mhz"], band)
    return Source(
        span, row["power_dbm"], row["aclr_db"], row["spurious_dbm_per_mhz"], row["fdr_db"]
    )


def height_m(station: Description) -> float:
    geostationary = station["orbit"] == "geostationary"
    return orbits.GEOSTATIONARY_M if geostationary else float(station["height_m"])


def moves(station: Description) -> bool:
    """Whether its place or its pointing is drawn anew in each snapshot."""
    return station["orbit"] == "circular" or station["points_at"] in ("circular", "random")


def zenith_of(centre: Centre, latitude_deg: Any, longitude_deg: Any) -> Vector:
    assert centre is not None  # the checks refuse a study that needs it and has none
    return orbits.zenith_of(centre[0], latitude_deg, np.asarray(longitude_deg - centre[1]))


def _compass(zenith: Vector, centre: Centre) -> tuple[Vector, Vector]:
    """East and north at a place: the true ones, or without a centre the map's."""
    zero, one = np.zeros(()), np.ones(())
    if centre is None:
        east = earth.seen_from_centre(zenith, (one, zero, zero))
    else:
        latitude = np.radians(centre[0])
        east = earth.unit(earth.cross((zero, np.cos(latitude), np.sin(latitude)), zenith))
    return east, earth.cross(zenith, east)


def orbit_of(station: Description, centre: Centre) -> orbits.CircularOrbit:
    """Its own circular orbit as the centre sees it, or that which it follows as it sees it."""
    assert centre is not None
    altitude_m, latitude_deg = station["height_m"], centre[0]
    if station["orbit"] is None:
        _, north, up = _zenith(station, centre, _MIDDLE)
        sin = north * math.cos(math.radians(centre[0])) + up * math.sin(math.radians(centre[0]))
        altitude_m, latitude_deg = (
            station["satellite_height_m"],
            math.degrees(math.asin(min(float(sin), 1))),
        )
    least_deg = station["least_elevation_deg"] or 0
    return _circular_orbit(altitude_m, station["inclination_deg"], latitude_deg, least_deg)


def _zenith(station: Description, centre: Centre, draws: tuple[Floats, Floats]) -> Vector:
    if station["orbit"] == "circular":
        return orbit_of(station, centre).zenith(*draws)
    if station["longitude_deg"] is not None:
        return zenith_of(centre, station["latitude_deg"] or 0, station["longitude_deg"])
    x_m, y_m = station["x_m"], station["y_m"]
    if station["seen_at_deg"] is not None:
        distance_m = earth.distance_at_elevation_m(height_m(station), station["seen_at_deg"])
        bearing = math.atan2(x_m, y_m)
        x_m, y_m = distance_m * math.sin(bearing), distance_m * math.cos(bearing)
    return earth.zenith_at(x_m, y_m)


def ground_place_m(station: Description, centre: Centre) -> complex:
    """x + iy of the ground under it; a place in the middle of its view if it circles."""
    if (station["orbit"] or station["longitude_deg"], station["seen_at_deg"]) == (None, None):
        return complex(station["x_m"], station["y_m"])
    return complex(*earth.on_map_m(_zenith(station, centre, _MIDDLE)))


def ground_places_m(settings: Scene, tables: Frames, centre: Centre) -> Any:
    stations = describe_others(settings, tables).values()
    return np.array([ground_place_m(each, centre) for each in stations], dtype=complex)


class Other(NamedTuple):
    """A station as seen from the centre of an IMT network: once, or for each snapshot or path."""

    position_m: Vector
    zenith: Vector
    ahead: Vector  # level, under its antenna's axis
    elevation: Floats  # of that axis, in radians

    def _each(self, change: Callable[[Vector], Vector]) -> "Other":
        return Other(
            change(self.position_m), change(self.zenith), change(self.ahead), self.elevation
        )

    def from_place(self, x_m: float, y_m: float) -> "Other":
        """The same station, as seen from a network at another place (section 7)."""
        zenith = earth.zenith_at(x_m, y_m)
        moved = self._replace(
            position_m=earth.between(earth.position_m(zenith, 0.0), self.position_m)
        )
        return moved._each(lambda vector: earth.seen_from(zenith, vector))

    def turned(self, angle: Floats) -> "Other":
        """As seen from a network that is turned about its centre."""
        cos, sin = np.cos(angle), np.sin(angle)
        return self._each(lambda v: (v[0] * cos - v[1] * sin, v[0] * sin + v[1] * cos, v[2]))

    def take(self, rows: Integers) -> "Other":
        def taken(values: Floats) -> Floats:
            return values[rows] if np.ndim(values) else values

        each = self._each(lambda v: (taken(v[0]), taken(v[1]), taken(v[2])))
        return each._replace(elevation=taken(self.elevation))

    def sees(self, towards: Vector) -> Vector:
        """Ahead, right and up of the way back along unit vectors that point at the station."""
        axes = self.ahead, earth.cross(self.ahead, self.zenith), self.zenith
        ahead, right, up = (-earth.dot(axis, towards) for axis in axes)
        return ahead, right, up


def _aim_m(
    station: Description, centre: Centre, zenith: Vector, draws: tuple[Floats, Floats]
) -> Vector:
    """The satellite that it follows, or else the ground at the centre."""
    if station["points_at"] == "geostationary":
        above = zenith_of(centre, 0, station["satellite_longitude_deg"])
        return earth.position_m(above, orbits.GEOSTATIONARY_M)
    if station["points_at"] == "circular":
        above = earth.combined(
            orbit_of(station, centre).zenith(*draws), *_compass(zenith, centre), zenith
        )
        return earth.position_m(above, station["satellite_height_m"])
    return np.zeros(()), np.zeros(()), np.zeros(())


def place_other(
    station: Description, centre: Centre = None, draws: tuple[Floats, Floats] = _MIDDLE
) -> Other:
    """`draws` are two uniform numbers for each snapshot, for a station that moves."""
    zenith = _zenith(station, centre, draws)
    position_m = earth.position_m(zenith, height_m(station))
    on_globe = station["orbit"] == "circular" or station["longitude_deg"] is not None
    east, north = _compass(zenith, centre if on_globe else None)
    path_m = earth.between(position_m, _aim_m(station, centre, zenith, draws))
    x, y, z = (earth.dot(axis, path_m) for axis in (east, north, zenith))
    bearing, elevation = np.arctan2(x, y), np.arctan2(z, np.hypot(x, y))
    if station["points_at"] == "random":  # evenly over the sky
        least = math.sin(math.radians(station["least_elevation_deg"] or 0))
        bearing, elevation = 2 * np.pi * draws[0], np.arcsin(least + (1 - least) * draws[1])
    if station["points_at"] is None and station["bearing_deg"] is not None:
        bearing = np.radians(station["bearing_deg"])
    if station["points_at"] is None and station["elevation_deg"] is not None:
        elevation = np.radians(station["elevation_deg"])
    ahead = earth.combined((np.sin(bearing), np.cos(bearing), np.zeros(())), east, north, zenith)
    return Other(position_m, zenith, ahead, elevation)
