"""Attenuation by gases: P.676-13 Annex 1, in the mean annual global atmosphere of P.835."""

import math
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from specneed.stages.common.rounding import Floats
from specneed.stages.radio.earth import RADIUS_KM
from specneed.stages.radio.gas_lines import OXYGEN, WATER

TOP_KM = 100.0
# P.835: geopotential height (km), temperature (K), its gradient (K/km) and pressure (hPa).
_STRATA = np.array(
    [
        [0, 288.15, -6.5, 1013.25],
        [11, 216.65, 0, 226.3226],
        [20, 216.65, 1, 54.74980],
        [32, 228.65, 2.8, 8.680422],
        [47, 270.65, 0, 1.109106],
        [51, 270.65, -2.8, 0.6694167],
        [71, 214.65, -2, 0.03956649],
    ]
).T
_HIGH_PRESSURE = (1.340543e-6, -4.789660e-4, 6.424731e-2, -4.011801, 95.571899)


def _line_shape(f: Floats, line: Floats, width: Floats, interference: Floats | float) -> Floats:
    """Eq. 5: F_i."""
    below, above = (
        (width - interference * gap) / (gap**2 + width**2) for gap in (line - f, line + f)
    )
    return f / line * (below + above)


def specific_db_per_km(
    frequency_ghz: npt.ArrayLike,
    dry_hpa: npt.ArrayLike,
    temperature_k: npt.ArrayLike,
    vapour_g_m3: npt.ArrayLike,
) -> tuple[Floats, Floats]:
    """Eq. 1 to 9: γ_o and γ_w, from the pressure of the dry air."""
    f, p, t, rho = (
        np.asarray(each, dtype=np.float64)[..., None]
        for each in (frequency_ghz, dry_hpa, temperature_k, vapour_g_m3)
    )
    theta, e = 300 / t, rho * t / 216.7
    broadening = 1e-4 * (p + e) * theta**0.8

    line, a1, a2, a3, a4, a5, a6 = OXYGEN
    strength = a1 * 1e-7 * p * theta**3 * np.exp(a2 * (1 - theta))
    width = np.hypot(a3 * 1e-4 * (p * theta ** (0.8 - a4) + 1.1 * e * theta), 1.5e-3)
    oxygen = strength * _line_shape(f, line, width, (a5 + a6 * theta) * broadening)
    debye = 6.14e-5 * 5.6 * broadening / ((5.6 * broadening) ** 2 + f**2)
    continuum = f * p * theta**2 * (debye + 1.4e-12 * p * theta**1.5 / (1 + 1.9e-5 * f**1.5))

    line, b1, b2, b3, b4, b5, b6 = WATER
    strength = b1 * 0.1 * e * theta**3.5 * np.exp(b2 * (1 - theta))
    width = b3 * 1e-4 * (p * theta**b4 + b5 * e * theta**b6)
    width = 0.535 * width + np.sqrt(0.217 * width**2 + 2.1316e-12 * line**2 / theta)
    water = strength * _line_shape(f, line, width, 0.0)

    scale = 0.1820 * f[..., 0]
    return scale * (oxygen.sum(axis=-1) + continuum[..., 0]), scale * water.sum(axis=-1)


class Air(NamedTuple):
    dry_hpa: Floats
    temperature_k: Floats
    vapour_g_m3: Floats
    refractive_index: Floats  # by P.453


def atmosphere(height_km: npt.ArrayLike, sea_level_g_m3: float) -> Air:
    """P.835, from 0 to 100 km."""
    h = np.asarray(height_km, dtype=np.float64)
    geopotential = 6356.766 * h / (6356.766 + h)
    base, base_k, slope, base_hpa = _STRATA[:, np.searchsorted(_STRATA[0, 1:], geopotential)]
    t = base_k + slope * (geopotential - base)
    exponent = np.where(
        slope == 0, (base - geopotential) / base_k, np.log(base_k / t) / np.where(slope, slope, 1)
    )
    total_hpa = np.where(
        h > 86, np.exp(np.polyval(_HIGH_PRESSURE, h)), base_hpa * np.exp(34.1632 * exponent)
    )
    high_k = 263.1905 - 76.3232 * np.sqrt(1 - (np.maximum(h - 91, 0) / 19.9429) ** 2)
    t = np.where(h > 86, high_k, t)
    e = np.maximum(sea_level_g_m3 * np.exp(-h / 2) * t / 216.7, 2e-6 * total_hpa)
    p = total_hpa - e
    return Air(p, t, 216.7 * e / t, 1 + 1e-6 * (77.6 * p / t + 72 * e / t + 3.75e5 * e / t**2))


def layer_edges_km(low_km: float, high_km: float) -> Floats:
    """Eq. 16: layers that thicken by 1 % each."""
    low, high = (100 * math.log1p(1e4 * h * math.expm1(0.01)) + 1 for h in (low_km, high_km))
    first = math.floor(low)
    growth = np.exp(np.arange(first, max(math.ceil(high), first + 1) + 1) / 100)
    return np.asarray(low_km + (high_km - low_km) * (growth - growth[0]) / np.ptp(growth))


def rising_db(
    frequency_ghz: float, edges_km: Floats, elevation_deg: Floats, sea_level_g_m3: float
) -> Floats:
    """Eq. 13, 17 and 19: A of rays that leave the lowest edge at apparent elevations from 0°."""
    air = atmosphere((edges_km[1:] + edges_km[:-1]) / 2, sea_level_g_m3)
    oxygen, water = specific_db_per_km(frequency_ghz, *air[:3])
    radius_km = RADIUS_KM + edges_km
    nearest_km = (
        air.refractive_index[0] * radius_km[0] / air.refractive_index
    )  # to the Earth's centre, if level
    out = np.empty(len(elevation_deg))
    for start in range(0, len(out), 256):  # to bound the memory
        cos = np.cos(np.radians(elevation_deg[start : start + 256, None]))
        top, bottom = (
            np.sqrt(np.maximum(r**2 - (nearest_km * cos) ** 2, 0))
            for r in (radius_km[1:], radius_km[:-1])
        )
        out[start : start + 256] = (top - bottom) @ (oxygen + water)
    return out


def _snell_km(height_km: float, sea_level_g_m3: float) -> float:
    return (RADIUS_KM + height_km) * float(atmosphere(height_km, sea_level_g_m3).refractive_index)


def dip_deg(height_km: float, sea_level_g_m3: float) -> float:
    """How far below the horizontal a ray may leave, and still miss the sea."""
    ratio = _snell_km(0, sea_level_g_m3) / _snell_km(height_km, sea_level_g_m3)
    return math.degrees(math.acos(min(ratio, 1)))


def _lowest_km(height_km: float, elevation_deg: float, sea_level_g_m3: float) -> float:
    """Where a falling ray runs level."""
    kept_km = _snell_km(height_km, sea_level_g_m3) * math.cos(math.radians(elevation_deg))
    low_km, high_km = 0.0, height_km
    for _ in range(50):
        middle_km = (low_km + high_km) / 2
        if _snell_km(middle_km, sea_level_g_m3) < kept_km:
            low_km = middle_km
        else:
            high_km = middle_km
    return low_km


def slant_db(
    frequency_ghz: float,
    height_km: float,
    elevation_deg: Floats,
    sea_level_g_m3: float,
    top_km: float = TOP_KM,
) -> Floats:
    """A from a station up to `top_km`, for apparent elevations down to its `dip_deg`."""

    def between(low_km: float, high_km: float, at_deg: Floats) -> Floats:
        return rising_db(frequency_ghz, layer_edges_km(low_km, high_km), at_deg, sea_level_g_m3)

    out = between(height_km, top_km, np.maximum(elevation_deg, 0))
    for i in np.flatnonzero(elevation_deg < 0):
        low_km = _lowest_km(height_km, elevation_deg[i], sea_level_g_m3)
        out[i] = sum(between(low_km, end_km, np.zeros(1))[0] for end_km in (height_km, top_km))
    return out
