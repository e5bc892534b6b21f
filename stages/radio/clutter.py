"""Clutter loss at one end of a path, by Recommendation P.2108-1."""

import math

import numpy as np
from scipy.special import ndtri

from specneed.stages.common.rounding import Floats


def _uncapped_db(f_ghz: float, distance_km: Floats | float, deviate: Floats) -> Floats:
    long_db = -2 * math.log10(10 ** (-5 * math.log10(f_ghz) - 12.5) + 10**-16.5)
    short_db = 32.98 + 23.9 * np.log10(distance_km) + 3 * math.log10(f_ghz)
    long, short = 10 ** (-0.2 * long_db), 10 ** (-0.2 * short_db)
    sigma_db = np.sqrt((4**2 * long + 6**2 * short) / (long + short))
    return np.asarray(-5 * np.log10(long + short) + sigma_db * deviate)


def terrestrial_clutter_db(frequency_mhz: float, distance_m: Floats, share: Floats) -> Floats:
    """Section 3.2: L_ctt not exceeded at `share` of locations; at most that at 2 km."""
    f_ghz, deviate = frequency_mhz / 1000, ndtri(share)
    at_2_km_db = _uncapped_db(f_ghz, 2.0, deviate)
    return np.minimum(_uncapped_db(f_ghz, distance_m / 1000, deviate), at_2_km_db)


def slant_clutter_db(frequency_mhz: float, elevation_deg: Floats, share: Floats) -> Floats:
    """Section 3.3: L_ces towards an aircraft or a satellite, at elevations of 0 to 90°."""
    k1, steepness = 93 * (frequency_mhz / 1000) ** 0.175, elevation_deg / 90
    cotangent = 1 / np.tan(0.05 * (1 - steepness) + np.radians(elevation_deg))
    base = np.abs(k1 * np.log1p(-share) * cotangent)
    return np.asarray(base ** (0.5 * (1 - steepness)) - 1 + 0.6 * ndtri(share))
