"""Where satellites are, as seen from the ground."""

import math

import numpy as np

from specneed.stages.common.rounding import Floats
from specneed.stages.radio.earth import RADIUS_M, Vector, distance_at_elevation_m

GEOSTATIONARY_M = 35_786_000.0
_PHASES = 1 << 14


def zenith_of(from_lat_deg: Floats | float, lat_deg: Floats | float, east_deg: Floats) -> Vector:
    """Up at a place `east_deg` of longitude further east, as east, north and up at another."""
    own, lat, east = np.radians(from_lat_deg), np.radians(lat_deg), np.radians(east_deg)
    return (
        np.cos(lat) * np.sin(east),
        np.sin(lat) * np.cos(own) - np.cos(lat) * np.sin(own) * np.cos(east),
        np.sin(lat) * np.sin(own) + np.cos(lat) * np.cos(own) * np.cos(east),
    )


class CircularOrbit:
    """The part of an orbit that a place sees above an elevation, over a long time.

    The satellite's phase and the longitude of its node are uniform, so its track never repeats.
    """

    def __init__(
        self, height_m: float, inclination_deg: float, latitude_deg: float, least_deg: float
    ) -> None:
        self._latitude_deg, self._sin = latitude_deg, math.sin(math.radians(inclination_deg))
        self._reach = math.cos(distance_at_elevation_m(height_m, least_deg) / RADIUS_M)
        self._phases = np.linspace(-np.pi / 2, np.pi / 2, _PHASES + 1)
        middles = (self._phases[1:] + self._phases[:-1]) / 2
        self._seen = np.append(0, np.cumsum(self._in_view(middles)[1])) / (np.pi * _PHASES)
        self.share_in_view = float(self._seen[-1])

    def _in_view(self, phase: Floats) -> tuple[Floats, Floats]:
        """The latitude, and how far in longitude to either side it is seen; in radians."""
        lat, own = np.arcsin(self._sin * np.sin(phase)), math.radians(self._latitude_deg)
        cos = (self._reach - np.sin(lat) * math.sin(own)) / (np.cos(lat) * math.cos(own))
        return lat, np.arccos(np.clip(cos, -1, 1))

    def zenith(self, first: Floats, second: Floats) -> Vector:
        """Up at the satellite, for two uniform draws; all times in view are equally likely."""
        lat, reach = self._in_view(np.interp(first * self.share_in_view, self._seen, self._phases))
        return zenith_of(self._latitude_deg, np.degrees(lat), np.degrees(reach) * (2 * second - 1))
