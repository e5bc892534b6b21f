"""A path's profile: its climate, its horizons and its smooth surface.

The last axis runs along the profile; any axes before it hold several paths. Distances are in km,
heights in m and angles in mrad.
"""

from typing import NamedTuple

import numpy as np

from specneed.stages.common.rounding import Flags, Floats, Integers

COASTAL, INLAND, SEA = 1, 2, 3


class Profile(NamedTuple):
    d_km: Floats  # from the transmitter
    h_m: Floats  # bare ground above the sea
    clutter_m: Floats
    zone: Integers


def inner(values: Floats) -> Floats:
    return values[..., 1:-1]


def highest(values: Floats) -> Floats:
    """A figure of each path keeps a last axis of 1, so that it broadcasts with the profile."""
    return np.asarray(values.max(axis=-1, keepdims=True))


def _longest_km(stretch_km: Floats, counted: Flags) -> Floats:
    total_km = np.cumsum(stretch_km * counted, axis=-1)
    return highest(total_km - np.maximum.accumulate(total_km * ~counted, axis=-1))


class Climate(NamedTuple):
    omega: Floats  # ω, the share over the sea
    d_tm: Floats  # the longest stretch of land
    d_lm: Floats  # the longest stretch inland
    tau: Floats
    beta_0: Floats  # % of the time that the lowest 100 m are strongly super-refractive


def climate(profile: Profile, latitude_deg: Floats) -> Climate:
    """Eq. 2 to 4. Each point stands for the stretch that reaches half-way to its neighbours."""
    d, lat = profile.d_km, np.abs(latitude_deg)
    middles = (d[..., 1:] + d[..., :-1]) / 2
    stretch_km = np.diff(middles, prepend=d[..., :1], append=d[..., -1:])
    omega = (stretch_km * (profile.zone == SEA)).sum(axis=-1, keepdims=True) / d[..., -1:]
    d_tm = _longest_km(stretch_km, profile.zone != SEA)
    d_lm = _longest_km(stretch_km, profile.zone == INLAND)
    tau = 1 - np.exp(-4.12e-4 * d_lm**2.41)
    mu = np.minimum(1, (10 ** (-d_tm / (16 - 6.6 * tau)) + 10 ** (-2.48 - 1.77 * tau)) ** 0.2)
    temperate = 10 ** (1.67 - 0.015 * lat) * mu ** (0.065 + 0.0176 * lat)
    return Climate(omega, d_tm, d_lm, tau, np.where(lat <= 70, temperate, 4.17 * mu**1.3))


def ray_m(x: Floats, d: Floats, at_tx_m: Floats, at_rx_m: Floats) -> Floats:
    """The height of a straight line, x from the transmitter."""
    return (at_tx_m * (d - x) + at_rx_m * x) / d


def bulge_m(x: Floats, d: Floats, radius_km: Floats) -> Floats:
    return 500 * x * (d - x) / radius_km


def fresnel_per_m(x: Floats, d: Floats, frequency_ghz: Floats) -> Floats:
    """ν for each metre of obstruction."""
    return np.sqrt(0.002 * d * frequency_ghz / (0.2998 * x * (d - x)))


class Horizons(NamedTuple):
    beyond: Flags  # whether the path is trans-horizon
    theta_t: Floats
    theta_r: Floats
    d_lt: Floats
    d_lr: Floats
    theta: Floats  # the angular distance
    between: Flags  # the inner points from one horizon to the other


def _last_highest(values: Floats) -> Integers:
    return np.asarray(values.shape[-1] - 1 - values[..., ::-1].argmax(axis=-1, keepdims=True))


def horizons(profile: Profile, h_ts: Floats, h_rs: Floats, a_e: Floats) -> Horizons:
    """Eq. 155 to 159. In line of sight, both horizons are the point that obstructs most."""
    x, h, d = inner(profile.d_km), inner(profile.h_m), profile.d_km[..., -1:]

    def elevation(rise_m: Floats, away_km: Floats) -> Floats:
        return 1000 * np.arctan(rise_m / (1000 * away_km) - away_km / (2 * a_e))

    from_t, from_r = elevation(h - h_ts, x), elevation(h - h_rs, d - x)
    direct_t, direct_r = elevation(h_rs - h_ts, d), elevation(h_ts - h_rs, d)
    beyond = highest(from_t) > direct_t
    theta_t = np.maximum(highest(from_t), direct_t)
    theta_r = np.where(beyond, np.maximum(highest(from_r), direct_r), direct_r)
    nu = (h + bulge_m(x, d, a_e) - ray_m(x, d, h_ts, h_rs)) / np.sqrt(x * (d - x))
    i_t = np.where(beyond, from_t.argmax(axis=-1, keepdims=True), _last_highest(nu))
    i_r = np.where(beyond, _last_highest(from_r), i_t)
    index = np.arange(x.shape[-1])
    d_lt, d_lr = highest(x * (index == i_t)), d - highest(x * (index == i_r))
    between = (index >= np.minimum(i_t, i_r)) & (index <= np.maximum(i_t, i_r))
    theta = 1000 * d / a_e + theta_t + theta_r
    return Horizons(beyond, theta_t, theta_r, d_lt, d_lr, theta, between)


class Surface(NamedTuple):
    h_std: Floats  # the smooth surface at each end, for diffraction
    h_srd: Floats
    h_te: Floats  # the antennas above it, for ducting
    h_re: Floats
    h_m: Floats  # the roughness


def surface(profile: Profile, h_ts: Floats, h_rs: Floats, between: Flags) -> Surface:
    """Eq. 161 to 171: from the least-squares line through the profile."""
    at, h, d = profile.d_km, profile.h_m, profile.d_km[..., -1:]
    near, far, near_m, far_m = at[..., :-1], at[..., 1:], h[..., :-1], h[..., 1:]
    v_1 = ((far - near) * (far_m + near_m)).sum(axis=-1, keepdims=True)
    moments = far_m * (2 * far + near) + near_m * (far + 2 * near)
    v_2 = ((far - near) * moments).sum(axis=-1, keepdims=True)
    h_st, h_sr = (2 * v_1 * d - v_2) / d**2, (v_2 - v_1 * d) / d**2

    x = inner(at)
    above_m = np.maximum(inner(h) - ray_m(x, d, h_ts, h_rs), 0)
    alpha_t, alpha_r = highest(above_m / x), highest(above_m / (d - x))
    lowered = highest(above_m) / np.maximum(alpha_t + alpha_r, 1e-300)
    s_t, s_r = np.minimum(h_st, h[..., :1]), np.minimum(h_sr, h[..., -1:])
    return Surface(
        np.minimum(h[..., :1], h_st - lowered * alpha_t),
        np.minimum(h[..., -1:], h_sr - lowered * alpha_r),
        h_ts - s_t,
        h_rs - s_r,
        highest(np.where(between, inner(h) - ray_m(x, d, s_t, s_r), -np.inf)),
    )


def with_clutter_m(profile: Profile) -> Floats:
    """g_i: the ground with its clutter, which is left out within 50 m of each end."""
    d = profile.d_km
    return profile.h_m + profile.clutter_m * ((d >= 0.05) & (d <= d[..., -1:] - 0.05))


def centre_latitude_deg(
    tx_lat_deg: Floats, rx_lat_deg: Floats, east_deg: Floats, length_km: float
) -> Floats:
    """Half the profile's length from the transmitter, on the great circle to the receiver."""
    tx, rx, east = np.radians(tx_lat_deg), np.radians(rx_lat_deg), np.radians(east_deg)
    north = np.cos(tx) * np.sin(rx) - np.sin(tx) * np.cos(rx) * np.cos(east)
    bearing, arc = np.arctan2(np.cos(rx) * np.sin(east), north), length_km / (2 * 6371)
    sin = np.sin(tx) * np.cos(arc) + np.cos(tx) * np.sin(arc) * np.cos(bearing)
    return np.asarray(np.degrees(np.arcsin(np.clip(sin, -1, 1))))
