"""Diffraction by the delta-Bullington method. a is the Earth's effective radius in km."""

import numpy as np

from specneed.stages.common.rounding import Floats
from specneed.stages.radio.p452.terrain import bulge_m, fresnel_per_m, highest, inner, ray_m

_SEA, _LAND = (80.0, 5.0), (22.0, 0.003)  # permittivity, and conductivity in S/m


def knife_edge_db(nu: Floats) -> Floats:
    """Eq. 13: J(ν)."""
    return np.where(nu > -0.78, 6.9 + 20 / np.log(10) * np.arcsinh(nu - 0.1), 0)


def slope_over_ray(d_km: Floats, z_m: Floats, u_t: Floats, u_r: Floats, a: Floats) -> Floats:
    """Eq. 14 and 15: S_tim - S_tr, in m/km. It is negative in line of sight."""
    x, d = inner(d_km), d_km[..., -1:]
    return highest((inner(z_m) + bulge_m(x, d, a) - u_t) / x) - (u_r - u_t) / d


def bullington_db(
    d_km: Floats, z_m: Floats, u_t: Floats, u_r: Floats, a: Floats, f: Floats
) -> Floats:
    """Eq. 14 to 22: L_bull, over obstacles z between antennas u_t and u_r."""
    x, d = inner(d_km), d_km[..., -1:]
    above_m = inner(z_m) + bulge_m(x, d, a) - ray_m(x, d, u_t, u_r)
    from_t, from_r = highest(above_m / x), highest(above_m / (d - x))
    # Eq. 19 put into eq. 20, which leaves no 0/0 at grazing.
    edge = np.sqrt(0.002 * d * f / 0.2998 * from_t * from_r)
    j = knife_edge_db(np.where(from_t < 0, highest(above_m * fresnel_per_m(x, d, f)), edge))
    return np.asarray(j + (1 - np.exp(-j / 6)) * (10 + 0.02 * d))


def _first_term_db(
    ground: tuple[float, float],
    d: Floats,
    u: tuple[Floats, Floats],
    a: Floats,
    f: Floats,
    vertical: bool,
) -> Floats:
    """Eq. 30 to 37: L_dft over one kind of ground."""
    epsilon, lossy = ground[0], 18 * ground[1] / f
    k = 0.036 / np.cbrt(a * f) / np.sqrt(np.hypot(epsilon - 1, lossy))
    k = k * np.hypot(epsilon, lossy) if vertical else k
    beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)
    x = 21.88 * beta * np.cbrt(f / a**2) * d
    total = np.where(
        x >= 1.6, 11 + 10 * np.log10(x) - 17.6 * x, -20 * np.log10(x) - 5.6488 * x**1.425
    )
    for height_m in u:
        b = 0.9575 * beta**2 * np.cbrt(f**2 / a) * height_m
        high = np.maximum(b, 2) - 1.1
        gain = np.where(
            b > 2, 17.6 * np.sqrt(high) - 5 * np.log10(high) - 8, 20 * np.log10(b + 0.1 * b**3)
        )
        total = total + np.maximum(gain, 2 + 20 * np.log10(k))
    return np.asarray(-total)


def sphere_db(
    d: Floats, u_t: Floats, u_r: Floats, a: Floats, f: Floats, omega: Floats, vertical: bool
) -> Floats:
    """Eq. 23 to 29: L_dsph."""
    grazing = 500 * (d / (np.sqrt(u_t) + np.sqrt(u_r))) ** 2  # a_em, which just hides the ends
    sea, land = (
        _first_term_db(ground, d, (u_t, u_r), np.minimum(a, grazing), f, vertical)
        for ground in (_SEA, _LAND)
    )
    first_db = omega * sea + (1 - omega) * land
    c, m = (u_t - u_r) / (u_t + u_r), 250 * d**2 / (a * (u_t + u_r))
    # 2·cos(π/3 + arccos(y)/3) as a sine, which keeps its digits on short paths.
    third = np.arcsin(np.clip(1.5 * c * np.sqrt(3 * m / (m + 1) ** 3), -1, 1)) / 3
    x = d / 2 * (1 + 2 * np.sqrt((m + 1) / (3 * m)) * np.sin(third))
    clearance_m = ((u_t - 500 * x**2 / a) * (d - x) + (u_r - 500 * (d - x) ** 2 / a) * x) / d
    needed_m = 17.456 * np.sqrt(x * (d - x) * 0.2998 / f / d)
    partial_db = np.maximum(1 - clearance_m / needed_m, 0) * np.maximum(first_db, 0)
    return np.where(grazing >= a, first_db, partial_db)
