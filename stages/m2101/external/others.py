"""The stations of the other system: the victim, or the interferers."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from specneed.stages.common.joins import floats
from specneed.stages.common.rounding import Floats
from specneed.stages.m2101.network.bands import Source, span_of
from specneed.stages.m2101.schema.external_settings import Victim
from specneed.stages.m2101.schema.settings import Band
from specneed.stages.radio import earth
from specneed.stages.radio.earth import Vector

Description = Mapping[str, Any]  # the victim's settings, or a row of `interferers`


def describe_victim(victim: Victim) -> Description:
    """Its settings, with its place resolved."""
    described = dict(victim)
    if victim.seen_at_deg is not None:
        distance_m = earth.distance_at_elevation_m(victim.height_m, victim.seen_at_deg)
        bearing = math.atan2(victim.x_m, victim.y_m)
        described.update(x_m=distance_m * math.sin(bearing), y_m=distance_m * math.cos(bearing))
    return described


def describe_interferers(interferers: pd.DataFrame) -> list[Description]:
    """The rows by name, with None for an empty cell."""
    rows = sorted(interferers.to_dict("records"), key=lambda row: str(row["interferer"]))
    return [{str(k): None if pd.isna(v) else v for k, v in row.items()} for row in rows]


def source_of(row: Description, band: Band) -> Source:
    span = span_of(row["frequency_mhz"], row["bandwidth_mhz"], band)
    return Source(
        span, row["power_dbm"], row["aclr_db"], row["spurious_dbm_per_mhz"], row["fdr_db"]
    )


def off_axis_gain_dbi(station: Description, patterns: pd.DataFrame, angle_deg: Floats) -> Floats:
    """Its gain at angles from its axis."""
    if station["pattern"] == "omni":
        return np.full(len(angle_deg), float(station["gain_dbi"]))
    if station["pattern"] == "fixed":
        roll_off_db = 12 * (angle_deg / station["beamwidth_deg"]) ** 2
        return np.asarray(station["gain_dbi"] - np.minimum(roll_off_db, station["side_lobe_db"]))
    rows = patterns[patterns["pattern"] == station["pattern"]].sort_values("off_axis_deg")
    relative_db = np.interp(angle_deg, floats(rows, "off_axis_deg"), floats(rows, "relative_db"))
    return np.asarray(station["gain_dbi"] + relative_db)


class Other(NamedTuple):
    """A station, as seen from the centre of an IMT network."""

    description: Description
    position_m: Vector
    axis: Vector
    frequency_mhz: float

    def gain_dbi(self, patterns: pd.DataFrame, towards: Vector) -> Floats | float:
        """`towards` are unit vectors from IMT to this station."""
        if self.description["pattern"] == "omni":
            return float(self.description["gain_dbi"])
        angle_deg = np.degrees(np.arccos(np.clip(-earth.dot(self.axis, towards), -1, 1)))
        return off_axis_gain_dbi(self.description, patterns, angle_deg)

    def from_segment(self, x_m: float, y_m: float) -> "Other":
        """The same station, as seen from a network at another place (section 7)."""
        zenith = earth.zenith_at(x_m, y_m)
        path_m = earth.between(earth.position_m(zenith, 0.0), self.position_m)
        return self._replace(
            position_m=earth.seen_from(zenith, path_m), axis=earth.seen_from(zenith, self.axis)
        )


def place_other(station: Description, band: Band) -> Other:
    """An angle of pointing that is left out is the one towards the ground at the centre."""
    zenith = earth.zenith_at(station["x_m"], station["y_m"])
    position_m = earth.position_m(zenith, station["height_m"])
    east, north, up = earth.seen_from(zenith, (-position_m[0], -position_m[1], -position_m[2]))
    bearing, elevation = np.arctan2(east, north), np.arctan2(up, np.hypot(east, north))
    if station["bearing_deg"] is not None:
        bearing = np.radians(station["bearing_deg"])
    if station["elevation_deg"] is not None:
        elevation = np.radians(station["elevation_deg"])
    level = np.cos(elevation)
    own_axis = level * np.sin(bearing), level * np.cos(bearing), np.sin(elevation)
    frequency_mhz = station["frequency_mhz"] or band.frequency_mhz
    return Other(station, position_m, earth.seen_from_centre(zenith, own_axis), frequency_mhz)
