"""Latitudes and longitudes on the study's map, which is azimuthal equidistant on a sphere."""

import numpy as np
import numpy.typing as npt
import pandas as pd

from specneed.stages.common.joins import floats
from specneed.stages.common.rounding import Floats
from specneed.stages.m2101.schema.settings import Network
from specneed.stages.radio.earth import RADIUS_M

Place = tuple[float, float]  # latitude and longitude (deg)


def centre_of(settings: Network, sites: pd.DataFrame) -> Place | None:
    """The origin of x and y: as given, or amid the sites that have a latitude."""
    centre = settings.centre
    if centre.latitude_deg is not None and centre.longitude_deg is not None:
        return centre.latitude_deg, centre.longitude_deg
    if settings.topology != "sites" or sites["latitude_deg"].isna().all():
        return None
    located = sites.dropna(subset="latitude_deg").sort_values("station")
    turns = np.exp(1j * np.radians(floats(located, "longitude_deg")))  # right across 180°
    return float(located["latitude_deg"].mean()), float(np.angle(turns.sum(), deg=True))


def _course(
    start_deg: npt.ArrayLike, end_deg: npt.ArrayLike, east_deg: npt.ArrayLike
) -> tuple[Floats, Floats]:
    """Arc and starting bearing (rad) of the great circle between two latitudes."""
    start, end, apart = np.radians(start_deg), np.radians(end_deg), np.radians(east_deg)
    east = np.cos(end) * np.sin(apart)
    north = np.cos(start) * np.sin(end) - np.sin(start) * np.cos(end) * np.cos(apart)
    up = np.sin(start) * np.sin(end) + np.cos(start) * np.cos(end) * np.cos(apart)
    return np.arctan2(np.hypot(east, north), up), np.arctan2(east, north)


def on_map_m(
    centre: Place, latitude_deg: npt.ArrayLike, longitude_deg: npt.ArrayLike
) -> tuple[Floats, Floats]:
    """x and y."""
    arc, bearing = _course(centre[0], latitude_deg, np.subtract(longitude_deg, centre[1]))
    return RADIUS_M * arc * np.sin(bearing), RADIUS_M * arc * np.cos(bearing)


def map_bearing_deg(
    centre: Place,
    latitude_deg: npt.ArrayLike,
    longitude_deg: npt.ArrayLike,
    bearing_deg: npt.ArrayLike,
) -> Floats:
    """A bearing from true north there, as one from the map's north: meridians converge."""
    mean, half = (np.radians(op(latitude_deg, centre[0]) / 2) for op in (np.add, np.subtract))
    apart = np.radians(np.subtract(longitude_deg, centre[1]) / 2)
    turn = 2 * np.arctan(np.tan(apart) * np.sin(mean) / np.cos(half))
    return np.asarray(np.subtract(bearing_deg, np.degrees(turn)))


def mapped(settings: Network, sites: pd.DataFrame) -> pd.DataFrame:
    """The sites, each with x, y and its bearing on the map."""
    centre = centre_of(settings, sites)
    if centre is None:
        return sites
    where = centre, floats(sites, "latitude_deg"), floats(sites, "longitude_deg")
    found = *on_map_m(*where), map_bearing_deg(*where, floats(sites, "bearing_deg"))
    columns = zip(("x_m", "y_m", "bearing_deg"), found, strict=True)
    return sites.assign(**{n: np.where(np.isnan(new), sites[n], new) for n, new in columns})
