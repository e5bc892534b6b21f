"""Between the ground and space in clear air, by Recommendation P.619-5.

θ_0 is the elevation of the straight line, and θ the apparent one. Heights are above sea level.
"""

import numpy as np

from specneed.stages.common.rounding import Floats

LOWEST_DEG = -1.0  # of θ_0, for the fits
HIGHEST_KM = 3.0  # of the station


def free_space_db(frequency_ghz: Floats | float, distance_km: Floats) -> Floats:
    """Eq. 1: L_bfs."""
    return np.asarray(92.45 + 20 * np.log10(frequency_ghz * distance_km))


def _inverse_bending(free_deg: Floats, h: Floats | float) -> Floats:
    """The denominator of eq. 26, in 1/deg."""
    level = 1.728 + h * (0.1815 + 0.01727 * h)
    slope = 0.5411 + h * (0.06272 + 0.008288 * h)
    return np.asarray(level + free_deg * (slope + free_deg * (0.03723 + 0.0138 * h)))


def apparent_deg(free_deg: Floats, height_km: Floats | float) -> Floats:
    """Eq. 25 and 26: θ from θ_0. Below the fit's range, the bending is that at its end."""
    bending_deg = 1 / _inverse_bending(np.maximum(free_deg, LOWEST_DEG), height_km)
    return np.minimum(free_deg + bending_deg, 90)


def free_space_deg(seen_deg: Floats, height_km: Floats | float) -> Floats:
    """Eq. 27 and 28: θ_0 from θ. It is a fit of its own, and no exact inverse."""
    by_height = 0.2305 + 0.09428 * seen_deg + 0.01096 * seen_deg**2 + 0.008583 * height_km
    return np.asarray(
        seen_deg - 1 / (1.314 + 0.6437 * seen_deg + 0.02869 * seen_deg**2 + height_km * by_height)
    )


def beam_spreading_db(free_deg: Floats, height_km: Floats | float) -> Floats:
    """Eq. 10: A_bs, a loss in both directions. It is stated below 10°, and 0 from there."""
    theta, h = np.maximum(free_deg, LOWEST_DEG), height_km
    slope = 0.5411 + 0.07446 * theta + h * (0.06272 + 0.0276 * theta) + 0.008288 * h**2
    return np.where(theta < 10, -10 * np.log10(1 - slope / _inverse_bending(theta, h) ** 2), 0)


def scintillation_db(
    frequency_ghz: Floats, free_deg: Floats, gain_dbi: Floats, n_wet: Floats, time_pct: Floats
) -> Floats:
    """Eq. 48 to 50: A_s not exceeded for `time_pct`, which is a gain below 50 %."""
    sin = np.sin(np.radians(free_deg))
    diameter_m = 0.3 * 10 ** (gain_dbi / 20) / (np.pi * frequency_ghz)
    length_m = 2000 / (np.sqrt(sin**2 + 2.35e-4) + sin)
    x = 1.22 * diameter_m**2 * frequency_ghz / length_m
    squared = 3.86 * (x**2 + 1) ** (11 / 12) * np.sin(11 / 6 * np.arctan(1 / x))
    averaging = np.sqrt(np.maximum(squared - 7.08 * x ** (5 / 6), 0)) * (x < 7)
    sigma_db = (3.6e-3 + 1e-4 * n_wet) * frequency_ghz ** (7 / 12) * averaging / sin**1.2
    u = np.log10(np.minimum(time_pct, 100 - time_pct))
    enhancement = np.polyval((-0.0597, -0.0835, -1.258, 2.672), u)
    fade = np.polyval((-0.061, 0.072, -1.71, 3.0), u)
    return np.asarray(sigma_db * np.where(time_pct <= 50, -enhancement, fade))
