"""The mechanisms of P.452-18, and their blend into L_b.

`analyse` works through the profile once; each percentage of time then costs a few operations.
"""

from typing import NamedTuple

import numpy as np

from specneed.stages.common.rounding import Floats
from specneed.stages.radio.earth import RADIUS_KM
from specneed.stages.radio.gases import specific_db_per_km
from specneed.stages.radio.p452 import terrain
from specneed.stages.radio.p452.diffraction import bullington_db, slope_over_ray, sphere_db
from specneed.stages.radio.p452.terrain import Climate, Horizons, Profile, Surface

FREQUENCIES_GHZ = (0.1, 50.0)
TIMES_PCT = (0.001, 50.0)
LONGEST_KM = 10_000.0


class Link(NamedTuple):
    """Each is one number, or has a last axis of 1 and broadcasts with the profile."""

    frequency_ghz: Floats
    tx_height_m: Floats  # above the ground
    rx_height_m: Floats
    latitude_deg: Floats  # of the path's centre
    gains_dbi: Floats  # G_t + G_r, towards the horizon
    tx_coast_km: Floats
    rx_coast_km: Floats
    pressure_hpa: Floats  # of the dry air
    temperature_c: Floats
    delta_n: Floats
    n0: Floats


class Path(NamedTuple):
    """All that does not depend on the percentage of time. Losses are in dB."""

    d: Floats
    a_e: Floats
    h_ts: Floats
    h_rs: Floats
    climate: Climate
    horizons: Horizons
    surface: Surface
    free_space: Floats  # L_bfsg
    sphere: Floats  # L_dsph, at a_e
    median_diffraction: Floats  # L_d50
    rare_diffraction: Floats  # L_dβ
    median_scatter: Floats  # L_bs at 50 %
    duct: Floats  # L_ba without A(p)
    duct_pct: Floats  # β
    slope: Floats  # S_tim - S_tr over the bare ground


class Losses(NamedTuple):
    """In dB, not exceeded for p % of an average year."""

    basic: Floats  # L_b
    sight: Floats  # L_b0p
    rare_sight: Floats  # L_b0β
    diffraction: Floats  # L_dp
    scatter: Floats  # L_bs
    duct: Floats  # L_ba


def _scatter_db(f: Floats, d: Floats, theta: Floats, n0: Floats, gains_dbi: Floats) -> Floats:
    """Eq. 45 at 50 %, without gases."""
    by_frequency = 25 * np.log10(f) - 2.5 * np.log10(f / 2) ** 2
    coupling = 0.051 * np.exp(0.055 * gains_dbi)
    return np.asarray(190 + by_frequency + 20 * np.log10(d) + 0.573 * theta - 0.15 * n0 + coupling)


def _duct_end_db(
    f: Floats, theta: Floats, d_l: Floats, coast_km: Floats, h_s: Floats, omega: Floats
) -> Floats:
    """Eq. 48 and 49: one end's shielding A_s, and its coupling A_c into a duct over the sea."""
    psi = np.maximum(theta - 0.1 * d_l, 0)
    shielding = 20 * np.log10(1 + 0.361 * psi * np.sqrt(f * d_l)) + 0.264 * psi * np.cbrt(f)
    coupled = (omega >= 0.75) & (coast_km <= np.minimum(d_l, 5))
    return np.asarray(
        shielding - 3 * coupled * np.exp(-0.25 * coast_km**2) * (1 + np.tanh(0.07 * (50 - h_s)))
    )


def _duct_db(f: Floats, d: Floats, a_e: Floats, seen: Horizons) -> Floats:
    """Eq. 47, 51 and 52: A_f without the ends' terms, and γ_d·θ'."""
    low_frequency = (45.375 - 137 * f + 92.5 * f**2) * (f < 0.5)
    ends = np.minimum(seen.theta_t, 0.1 * seen.d_lt) + np.minimum(seen.theta_r, 0.1 * seen.d_lr)
    along = 5e-5 * a_e * np.cbrt(f) * (1000 * d / a_e + ends)
    return np.asarray(102.45 + 20 * np.log10(f * (seen.d_lt + seen.d_lr)) + low_frequency + along)


def _duct_pct(d: Floats, a_e: Floats, air: Climate, seen: Horizons, smooth: Surface) -> Floats:
    """Eq. 54 to 56: β."""
    alpha = np.maximum(-3.4, -0.6 - 3.5e-9 * d**3.1 * air.tau)
    geometry = (500 * d**2 / (a_e * (np.sqrt(smooth.h_te) + np.sqrt(smooth.h_re)) ** 2)) ** alpha
    between_km = np.minimum(d - seen.d_lt - seen.d_lr, 40)
    roughness = np.exp(-4.6e-5 * np.maximum(smooth.h_m - 10, 0) * (43 + 6 * between_km))
    return np.asarray(air.beta_0 * np.minimum(geometry, 1) * roughness)


def _duct_time_db(p: Floats, d: Floats, beta: Floats) -> Floats:
    """Eq. 53: A(p)."""
    lg = np.log10(beta)
    decay = np.exp(-(9.51 - 4.8 * lg + 0.198 * lg**2) * 1e-6 * d**1.13)
    gamma = 1.076 / (2.0058 - lg) ** 1.012 * decay
    return np.asarray(-12 + (1.2 + 3.7e-3 * d) * np.log10(p / beta) + 12 * (p / beta) ** gamma)


def analyse(profile: Profile, link: Link, vertical: bool) -> Path:
    f, d_km, d = link.frequency_ghz, profile.d_km, profile.d_km[..., -1:]
    h_ts, h_rs = profile.h_m[..., :1] + link.tx_height_m, profile.h_m[..., -1:] + link.rx_height_m
    a_e, air = RADIUS_KM * 157 / (157 - link.delta_n), terrain.climate(profile, link.latitude_deg)
    seen = terrain.horizons(profile, h_ts, h_rs, a_e)
    smooth = terrain.surface(profile, h_ts, h_rs, seen.between)

    def gases_db_per_km(vapour_g_m3: Floats | float) -> Floats:
        kelvin = link.temperature_c + 273.15
        return np.asarray(np.add(*specific_db_per_km(f, link.pressure_hpa, kelvin, vapour_g_m3)))

    def diffraction_db(a: Floats) -> tuple[Floats, Floats]:
        """Eq. 38 to 40: L_dsph and L_d."""
        u_t, u_r = h_ts - smooth.h_std, h_rs - smooth.h_srd
        sphere = sphere_db(d, u_t, u_r, a, f, air.omega, vertical)
        actual = bullington_db(d_km, terrain.with_clutter_m(profile), h_ts, h_rs, a, f)
        return sphere, actual + np.maximum(
            sphere - bullington_db(d_km, 0 * d_km, u_t, u_r, a, f), 0
        )

    gases, slant_km = gases_db_per_km(7.5 + 2.5 * air.omega), np.hypot(d, (h_ts - h_rs) / 1000)
    duct = _duct_db(f, d, a_e, seen) + gases * d
    duct = duct + _duct_end_db(f, seen.theta_t, seen.d_lt, link.tx_coast_km, h_ts, air.omega)
    duct = duct + _duct_end_db(f, seen.theta_r, seen.d_lr, link.rx_coast_km, h_rs, air.omega)
    sphere, median = diffraction_db(a_e)
    return Path(
        *(d, a_e, h_ts, h_rs, air, seen, smooth),
        free_space=92.4 + 20 * np.log10(f * slant_km) + gases * slant_km,
        sphere=sphere,
        median_diffraction=median,
        rare_diffraction=diffraction_db(np.asarray(3 * RADIUS_KM))[1],
        median_scatter=_scatter_db(f, d, seen.theta, link.n0, link.gains_dbi)
        + gases_db_per_km(3.0) * d,
        duct=duct,
        duct_pct=_duct_pct(d, a_e, air, seen, smooth),
        slope=slope_over_ray(d_km, profile.h_m, h_ts, h_rs, a_e),
    )


def _deviate(pct: Floats) -> Floats:
    """Eq. 172: I(x). The official values need this approximation, and not the exact quantile."""
    s = np.sqrt(-2 * np.log(np.maximum(pct / 100, 1e-6)))
    above = 2.515516698 + 0.802853 * s + 0.010328 * s**2
    return np.asarray(above / (1 + 1.432788 * s + 0.189269 * s**2 + 0.001308 * s**3) - s)


def losses(path: Path, p: Floats) -> Losses:
    """Eq. 10 to 12, 41 to 46 and the final blend, for p %."""
    beta_0, omega, median = path.climate.beta_0, path.climate.omega, path.median_diffraction
    focusing = 2.6 * (1 - np.exp(-0.1 * (path.horizons.d_lt + path.horizons.d_lr)))
    sight, rare_sight = (path.free_space + focusing * np.log10(q / 50) for q in (p, beta_0))
    f_i = np.where(p > beta_0, _deviate(p) / _deviate(beta_0), 1)
    diffraction = median + f_i * (path.rare_diffraction - median) * (p < 50)
    scatter = path.median_scatter - 10.1 * np.log10(50 / p) ** 0.7
    duct = path.duct + _duct_time_db(p, path.d, path.duct_pct)

    over_land, l_bd50, l_bd = (
        (1 - omega) * diffraction,
        path.free_space + median,
        sight + diffraction,
    )
    l_minb0p = np.where(
        p < beta_0, sight + over_land, l_bd50 + (rare_sight + over_land - l_bd50) * f_i
    )
    l_minbap = 2.5 * np.logaddexp(duct / 2.5, sight / 2.5)
    f_j, f_k = (1 - np.tanh(8 * path.slope)) / 2, (1 - np.tanh(1.5 * (path.d - 20) / 20)) / 2
    l_bda = np.where(l_minbap > l_bd, l_bd, l_minbap + (l_bd - l_minbap) * f_k)
    l_bam, per_db = l_bda + (l_minb0p - l_bda) * f_j, -0.2 * np.log(10)
    basic = np.logaddexp(per_db * scatter, per_db * l_bam) / per_db
    return Losses(basic, sight, rare_sight, diffraction, scatter, duct)
