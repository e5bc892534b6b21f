"""Clutter loss at one end of a path, by Recommendation P.2108-1 and its draft revision."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from specneed.stages.common.rounding import Floats
from specneed.stages.radio.decibels import decibels, linear

Numbers = Floats | float


def _uncapped_db(f_ghz: Numbers, distance_km: Numbers, deviate: Floats) -> Floats:
    long_db = -2 * np.log10(10 ** (-5 * np.log10(f_ghz) - 12.5) + 10**-16.5)
    short_db = 32.98 + 23.9 * np.log10(distance_km) + 3 * np.log10(f_ghz)
    long, short = 10 ** (-0.2 * long_db), 10 ** (-0.2 * short_db)
    sigma_db = np.sqrt((4**2 * long + 6**2 * short) / (long + short))
    return np.asarray(-5 * np.log10(long + short) + sigma_db * deviate)


def terrestrial_clutter_db(frequency_mhz: Numbers, distance_m: Floats, share: Floats) -> Floats:
    """Section 3.2: L_ctt not exceeded at `share` of locations; at most that at 2 km."""
    f_ghz, deviate = frequency_mhz / 1000, ndtri(share)
    at_2_km_db = _uncapped_db(f_ghz, 2.0, deviate)
    return np.minimum(_uncapped_db(f_ghz, distance_m / 1000, deviate), at_2_km_db)


def slant_clutter_db(frequency_mhz: Numbers, elevation_deg: Floats, share: Floats) -> Floats:
    """Section 3.3: L_ces towards an aircraft or a satellite, at elevations of 0 to 90°."""
    k1, steepness = 93 * (frequency_mhz / 1000) ** 0.175, elevation_deg / 90
    cotangent = 1 / np.tan(0.05 * (1 - steepness) + np.radians(elevation_deg))
    base = np.abs(k1 * np.log1p(-share) * cotangent)
    return np.asarray(base ** (0.5 * (1 - steepness)) - 1 + 0.6 * ndtri(share))


class _Curve(NamedTuple):
    """V, k and C of a share of the locations (%) that rises with the elevation."""

    top: Numbers
    k: Numbers
    c: Numbers

    def at(self, elevation_deg: Floats) -> Floats:
        k = np.maximum(self.k, 1e-12)  # 0/0 at 2.6 m among mid-rise buildings
        rise = np.expm1(-k * (elevation_deg + self.c) / 90) / np.expm1(-k * (90 + self.c) / 90)
        return np.maximum(np.minimum(self.top, 100) * rise, 0)


def _curves(f_ghz: Numbers, h: Numbers, clutter_height_m: float) -> tuple[_Curve, _Curve]:
    """Of line of sight, and of a clear Fresnel zone within that: low-, mid- or high-rise."""
    hz, fall = 1e9 * f_ghz, f_ghz**-0.55
    if clutter_height_m <= 8:
        offset = hz**0.15 + 5.4 * np.exp(-0.3 * h) + 3.2 * np.exp(0.07 * h) - 27
        return (
            _Curve(74 + 1.4 * h, ((h + 4.9) / 6.7) ** 2.6, 0.19 * h),
            _Curve(100 + (1.6 * h - 17) * fall, 6 * np.exp(0.07 * h), offset),
        )
    if clutter_height_m <= 20:
        offset = hz**0.17 + 13 * np.exp(-0.2 * h) + 3.7 * np.exp(0.05 * h) - 41
        return (
            _Curve(97 + 0.15 * h, ((h - 2.6) / 6.6) ** 2, 0.42 * h - 6.7),
            _Curve(100 + (h - 21) * fall, 3.6 * np.exp(0.05 * h), offset),
        )
    offset = hz**0.17 + 32.6 * np.exp(0.012 * h) - 23.9 * np.exp(-0.07 * h) - 41
    return (
        _Curve(98 + 0.15 * h, (h + 2.4) / 7, 0.19 * h - 2.7),
        _Curve(100 + (h - 18) * fall, 5 * np.exp(0.003 * h), offset),
    )


def open_shares(
    frequency_mhz: Numbers, elevation_deg: Floats, height_m: Numbers, clutter_height_m: float
) -> tuple[Floats, Floats]:
    """p_L and p_F: the shares of locations with line of sight, and with a clear Fresnel zone."""
    with np.errstate(over="ignore"):  # a steep curve is 0 below its start
        sight, clear = (
            each.at(elevation_deg) / 100
            for each in _curves(frequency_mhz / 1000, height_m, clutter_height_m)
        )
    return sight, sight * clear


def slant_clutter_by_height_db(
    frequency_mhz: Numbers,
    elevation_deg: Floats,
    height_m: Numbers,
    clutter_height_m: float,
    share: Floats,
) -> Floats:
    """The draft P.2108-2's section 3.3. Where the Fresnel zone is clear, it is a small gain."""
    f_ghz, w = frequency_mhz / 1000, np.log(2 - elevation_deg / 90)
    sight, clear = open_shares(frequency_mhz, elevation_deg, height_m, clutter_height_m)

    def part(low: Numbers, high: Numbers) -> Floats:
        return np.clip((share - low) / np.maximum(high - low, 1e-300), 1e-300, 1)

    within_clear = part(0, clear)
    clear_db = -3.542 * np.exp(-155.1 * within_clear) - 1.06 * np.exp(-6.342 * within_clear)
    mean_db, sigma_db = 8.54 + 17.57 * w + f_ghz**0.63, 0.056 + 6.32 * w + f_ghz**0.19
    shadowed_db = np.maximum(6, mean_db + sigma_db * ndtri(part(sight, 1)))
    obstructed_db = np.where(share <= sight, 6 * part(clear, sight), shadowed_db)
    return np.where(share <= clear, clear_db, obstructed_db)


def ground_ray_ratio(share: Floats) -> Floats:
    """b: the power of the ray that the ground reflects, over that of the direct one."""
    return linear(-np.maximum(17 + 6 * ndtri(share), 0))


def two_ray_gain_dbi(direct_dbi: Floats, ground_dbi: Floats, ratio: Floats) -> Floats:
    """G of both rays, from the gains at θ and -θ. An isotropic antenna gains nothing."""
    return decibels((linear(direct_dbi) + ratio * linear(ground_dbi)) / (1 + ratio))
