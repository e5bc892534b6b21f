"""The radio models on their own. Numbers may be NumPy arrays, which broadcast.

Input for which a model is not defined raises `InputError`. Input that only leaves the range for
which it is stated gives a `RangeWarning`. Both name the range.
"""

import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from specneed.pipeline.schema.errors import InputError, suggest
from specneed.stages.common.rounding import Floats
from specneed.stages.radio import clutter, earth, gases, orbits, slant
from specneed.stages.radio.p452 import loss, terrain
from specneed.stages.radio.patterns.catalogue import PARAMETERS, PATTERNS, Antenna
from specneed.stages.radio.ranges import one_of, within

__all__ = [
    "RangeWarning",
    "antenna_gain_dbi",
    "apparent_elevation_deg",
    "beam_spreading_db",
    "free_space_elevation_deg",
    "look_angles",
    "p452_loss_db",
    "p452_parts",
    "scintillation_db",
    "slant_clutter_db",
    "slant_gases_db",
    "specific_gases_db_per_km",
]
_POINTS_AT_ONCE = 1 << 19  # paths times the profile's points
# What the pattern `subarray` needs: each argument's name in a study's `antenna`, and its range.
_ARRAY = {
    "element_dbi": ("gain_dbi", -30, 60),
    "beamwidth_h_deg": ("beamwidth_h_deg", 1, 360),
    "beamwidth_v_deg": ("beamwidth_v_deg", 1, 180),
    "am_db": ("front_to_back_db", 0, 100),
    "sla_db": ("side_lobe_db", 0, 100),
    "rows": ("rows", 1, 256),
    "columns": ("columns", 1, 256),
    "spacing_h": ("spacing_h", 0.01, 10),
    "spacing_v": ("spacing_v", 0.01, 10),
    "sub_elements": ("sub_array_rows", 1, 32),
    "sub_spacing": ("sub_array_spacing", 0.01, 10),
    "sub_tilt_deg": ("sub_array_tilt_deg", -45, 45),
    "rho": ("correlation", 0, 1),
}
_ARRAY_ANGLES = {
    "azimuth_deg": 180,
    "elevation_deg": 90,
    "beam_azimuth_deg": 180,
    "beam_elevation_deg": 90,
}


class RangeWarning(UserWarning):
    """A model is used outside the range for which it is stated."""


def _together(*arrays: Floats) -> tuple[Floats, ...]:
    try:
        return np.broadcast_arrays(*arrays)
    except ValueError:
        shapes = ", ".join(str(each.shape) for each in arrays if each.ndim)
        raise InputError(f"arrays of the shapes {shapes} do not broadcast") from None


def _by_group(function: Callable[..., Floats], keys: Iterable[Floats], *rest: Floats) -> Floats:
    """Call `function(*key, *rest)` once for each distinct key, with that key's part of the rest."""
    arrays = _together(*keys, *rest)
    count = len(arrays) - len(rest)
    flat, out = np.reshape(arrays, (len(arrays), -1)), np.empty(arrays[0].size)
    distinct, group = np.unique(flat[:count], axis=1, return_inverse=True)
    for index, key in enumerate(distinct.T):
        rows = group.ravel() == index
        out[rows] = function(*key, *flat[count:, rows])
    return out.reshape(arrays[0].shape)[()]


def _profile(frame: pd.DataFrame) -> terrain.Profile:
    if missing := [name for name in terrain.Profile._fields if name not in frame]:
        raise InputError(f"P.452: the profile lacks the columns {', '.join(missing)}")
    d_km = within("P.452", "the profile's d_km", frame["d_km"], 0, loss.LONGEST_KM)
    if d_km.size < 4 or d_km[0] != 0 or (np.diff(d_km) <= 0).any():
        raise InputError("P.452: the profile needs at least 4 points, and d_km must rise from 0")
    zone = within("P.452", "the profile's zone", frame["zone"], 1, 3)
    if (zone % 1).any():
        raise InputError("P.452: the profile's zone must be 1 (coastal), 2 (inland) or 3 (sea)")
    h_m = within("P.452", "the profile's h_m", frame["h_m"], -500, 9000)
    clutter_m = within("P.452", "the profile's clutter_m", frame["clutter_m"], 0, 1000)
    return terrain.Profile(d_km, h_m, clutter_m, zone.astype(np.int64))


def _parts(path: loss.Path, at: loss.Losses) -> dict[str, Any]:
    air, seen, smooth = path.climate, path.horizons, path.surface
    return {
        **{"Lb": at.basic, "Lbfsg": path.free_space, "Lb0p": at.sight, "Lb0b": at.rare_sight},
        **{"Ldsph": path.sphere, "Ld50": path.median_diffraction, "Ldp": at.diffraction},
        **{"Lbs": at.scatter, "Lba": at.duct, "ae": path.a_e, "dtot": path.d},
        **{"hts": path.h_ts, "hrs": path.h_rs, "trans_horizon": seen.beyond},
        **{"theta_t": seen.theta_t, "theta_r": seen.theta_r, "theta": seen.theta},
        **{"dlt": seen.d_lt, "dlr": seen.d_lr, "hm": smooth.h_m, "hte": smooth.h_te},
        **{"hre": smooth.h_re, "hstd": smooth.h_std, "hsrd": smooth.h_srd},
        **{"dtm": air.d_tm, "dlm": air.d_lm, "b0": air.beta_0, "omega": air.omega},
    }


def p452_parts(
    profile: pd.DataFrame,
    *,
    frequency_ghz: ArrayLike,
    time_pct: ArrayLike,
    tx_height_m: ArrayLike,
    rx_height_m: ArrayLike,
    tx_lon_deg: ArrayLike,
    tx_lat_deg: ArrayLike,
    rx_lon_deg: ArrayLike,
    rx_lat_deg: ArrayLike,
    tx_gain_dbi: ArrayLike,
    rx_gain_dbi: ArrayLike,
    polarisation: str,
    tx_coast_km: ArrayLike,
    rx_coast_km: ArrayLike,
    pressure_hpa: ArrayLike,
    temperature_c: ArrayLike,
    delta_n: ArrayLike,
    n0: ArrayLike,
) -> dict[str, Floats]:
    """`p452_loss_db` as `Lb`, with the intermediate values of the ITU's validation examples."""
    points = _profile(profile)
    vertical = bool(one_of("P.452", "polarisation", polarisation, ("horizontal", "vertical")))
    arrays = _together(
        within("P.452", "time_pct", time_pct, *loss.TIMES_PCT),
        within("P.452", "frequency_ghz", frequency_ghz, *loss.FREQUENCIES_GHZ),
        within("P.452", "tx_height_m", tx_height_m, 0, 20_000, open_ends=True),
        within("P.452", "rx_height_m", rx_height_m, 0, 20_000, open_ends=True),
        within("P.452", "tx_lat_deg", tx_lat_deg, -90, 90),
        within("P.452", "rx_lat_deg", rx_lat_deg, -90, 90),
        within("P.452", "tx_lon_deg", tx_lon_deg, -360, 360),
        within("P.452", "rx_lon_deg", rx_lon_deg, -360, 360),
        within("P.452", "tx_gain_dbi", tx_gain_dbi, -100, 100),
        within("P.452", "rx_gain_dbi", rx_gain_dbi, -100, 100),
        within("P.452", "tx_coast_km", tx_coast_km, 0),
        within("P.452", "rx_coast_km", rx_coast_km, 0),
        within("P.452", "pressure_hpa", pressure_hpa, 100, 1200),
        within("P.452", "temperature_c", temperature_c, -100, 70),
        within("P.452", "delta_n", delta_n, 0, 157, open_ends=True),
        within("P.452", "n0", n0, 100, 600),
    )
    flat, found = np.reshape(arrays, (len(arrays), -1, 1)), []
    at_once = max(_POINTS_AT_ONCE // len(points.d_km), 1)
    for start in range(0, max(arrays[0].size, 1), at_once):
        p, f, h_t, h_r, lat_t, lat_r, lon_t, lon_r, g_t, g_r, *rest = flat[:, start:][:, :at_once]
        latitude_deg = terrain.centre_latitude_deg(lat_t, lat_r, lon_r - lon_t, points.d_km[-1])
        path = loss.analyse(
            points, loss.Link(f, h_t, h_r, latitude_deg, g_t + g_r, *rest), vertical
        )
        parts = _parts(path, loss.losses(path, p))
        found.append({name: np.broadcast_to(each, p.shape) for name, each in parts.items()})
    shape = arrays[0].shape
    return {n: np.concatenate([each[n] for each in found]).reshape(shape)[()] for n in found[0]}


def p452_loss_db(profile: pd.DataFrame, **arguments: Any) -> Floats:
    """P.452-18 in clear air: the basic transmission loss not exceeded for `time_pct` of a year.

    It takes the arguments of `p452_parts`. The profile runs from the transmitter, and has `d_km`,
    `h_m` (bare ground), `clutter_m` and `zone` (1 coastal land, 2 inland, 3 sea). Heights are above
    the ground, gains towards the horizon, and the pressure is that of the dry air.
    """
    return p452_parts(profile, **arguments)["Lb"]


p452_loss_db.__wrapped__ = p452_parts  # type: ignore[attr-defined]  # so that help() lists them


def specific_gases_db_per_km(
    *,
    frequency_ghz: ArrayLike,
    pressure_hpa: ArrayLike,
    temperature_k: ArrayLike,
    vapour_g_m3: ArrayLike,
) -> tuple[Floats, Floats]:
    """P.676-13 Annex 1: oxygen's and water vapour's, from the pressure of the dry air."""
    return gases.specific_db_per_km(
        *_together(
            within("P.676", "frequency_ghz", frequency_ghz, 0.1, 1000),
            within("P.676", "pressure_hpa", pressure_hpa, 0, 1200, open_ends=True),
            within("P.676", "temperature_k", temperature_k, 100, 400),
            within("P.676", "vapour_g_m3", vapour_g_m3, 0, 50),
        )
    )


def _slant_gases_db(f: float, low_km: float, vapour: float, top_km: float, at: Floats) -> Floats:
    within("P.676", "height_km", low_km, -1e-12, top_km, open_ends=True)
    dip_deg = gases.dip_deg(low_km, vapour)
    within(f"P.676 from {low_km:g} km, to miss the Earth", "elevation_deg", at, 0 - dip_deg, 90)
    return gases.slant_db(f, low_km, at, vapour, top_km)


def slant_gases_db(
    *,
    frequency_ghz: ArrayLike,
    height_km: ArrayLike,
    elevation_deg: ArrayLike,
    vapour_g_m3: ArrayLike,
    top_km: ArrayLike = gases.TOP_KM,
) -> Floats:
    """P.676-13 Annex 1, from a height above the sea into space, at an apparent elevation.

    The atmosphere is P.835's mean global one, and `vapour_g_m3` its density at sea level.
    """
    keys = (
        within("P.676", "frequency_ghz", frequency_ghz, 0.1, 1000),
        within("P.676", "height_km", height_km, 0, gases.TOP_KM),
        within("P.676", "vapour_g_m3", vapour_g_m3, 0, 40),
        within("P.676", "top_km", top_km, 0, gases.TOP_KM),
    )
    return _by_group(
        _slant_gases_db, keys, within("P.676", "elevation_deg", elevation_deg, -90, 90)
    )


def _bent(elevation_deg: ArrayLike, height_km: ArrayLike) -> tuple[Floats, ...]:
    return _together(
        within("P.619", "elevation_deg", elevation_deg, slant.LOWEST_DEG, 90),
        within("P.619", "height_km", height_km, 0, slant.HIGHEST_KM),
    )


def apparent_elevation_deg(*, elevation_deg: ArrayLike, height_km: ArrayLike) -> Floats:
    """P.619-5: where a station sees a satellite whose straight line has this elevation."""
    return slant.apparent_deg(*_bent(elevation_deg, height_km))[()]


def free_space_elevation_deg(*, elevation_deg: ArrayLike, height_km: ArrayLike) -> Floats:
    """P.619-5: the straight line's elevation, from the apparent one."""
    return slant.free_space_deg(*_bent(elevation_deg, height_km))[()]


def beam_spreading_db(*, elevation_deg: ArrayLike, height_km: ArrayLike) -> Floats:
    """P.619-5, at the straight line's elevation. From 10° up the Recommendation has none."""
    return slant.beam_spreading_db(*_bent(elevation_deg, height_km))[()]


def scintillation_db(
    *,
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    gain_dbi: ArrayLike,
    n_wet: ArrayLike,
    time_pct: ArrayLike,
) -> Floats:
    """P.619-5: the troposphere's loss not exceeded for `time_pct`; below 50 % it is a gain."""
    return slant.scintillation_db(
        *_together(
            within("P.619's scintillation", "frequency_ghz", frequency_ghz, 4, 100),
            within("P.619's scintillation", "elevation_deg", elevation_deg, 5, 90),
            within("P.619's scintillation", "gain_dbi", gain_dbi, -100, 100),
            within("P.619's scintillation", "n_wet", n_wet, 0, 200),
            within("P.619's scintillation", "time_pct", time_pct, 0.001, 99.999),
        )
    )[()]


def look_angles(
    *,
    lat_deg: ArrayLike,
    lon_deg: ArrayLike,
    height_km: ArrayLike,
    space_lat_deg: ArrayLike,
    space_lon_deg: ArrayLike,
    space_height_km: ArrayLike,
) -> tuple[Floats, Floats, Floats]:
    """P.619-5: the straight line's length (km), elevation and bearing (deg), on a sphere."""
    lat, lon, low_km, space_lat, space_lon, high_km = _together(
        within("P.619", "lat_deg", lat_deg, -90, 90),
        within("P.619", "lon_deg", lon_deg, -360, 360),
        within("P.619", "height_km", height_km, -0.5),
        within("P.619", "space_lat_deg", space_lat_deg, -90, 90),
        within("P.619", "space_lon_deg", space_lon_deg, -360, 360),
        within("P.619", "space_height_km", space_height_km, 0),
    )
    zenith = orbits.zenith_of(lat, space_lat, space_lon - lon)
    east_m, north_m, up_m = earth.position_m(zenith, 1000 * high_km)
    level_m, up_m = np.hypot(east_m, north_m), up_m - 1000 * low_km
    angles = np.degrees(np.arctan2(up_m, level_m)), np.degrees(np.arctan2(east_m, north_m)) % 360
    return np.hypot(level_m, up_m) / 1000, *angles


def slant_clutter_db(
    *,
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    location_pct: ArrayLike,
    height_m: ArrayLike | None = None,
    clutter_height_m: ArrayLike | None = None,
) -> Floats:
    """Clutter loss not exceeded at `location_pct` of the places, towards space or an aircraft.

    With the antenna's and the clutter's heights it is the draft P.2108-2's, and else P.2108-1's.
    """
    old = height_m is None and clutter_height_m is None
    model = "P.2108-1" if old else "The draft P.2108-2"
    f_mhz = 1000 * within(model, "frequency_ghz", frequency_ghz, 10 if old else 0.5, 100)
    at_deg = within(model, "elevation_deg", elevation_deg, 0, 90)
    share = within(model, "location_pct", location_pct, 0, 100, open_ends=True) / 100
    if old:
        return clutter.slant_clutter_db(*_together(f_mhz, at_deg, share))[()]
    return _by_group(
        lambda roofs_m, f, at, h, p: clutter.slant_clutter_by_height_db(f, at, h, roofs_m, p),
        [within(model, "clutter_height_m", clutter_height_m, 0, 1000)],
        *(f_mhz, at_deg, within(model, "height_m", height_m, 1, 1000), share),
    )


def _array_dbi(given: dict[str, Any]) -> Floats:
    from specneed.stages.radio.kernels.antennas import ARRAY, Pattern
    from specneed.stages.radio.panels import gain_at_angles_dbi  # Numba

    model, valid = "The pattern subarray", [*_ARRAY, *_ARRAY_ANGLES]
    for name in given.keys() - set(valid):
        raise InputError(f"{model} has no parameter {name!r}; {suggest(name, valid)}")
    keys = {name: within(model, name, given.get(name), *_ARRAY[name][1:]) for name in _ARRAY}
    for name in ("rows", "columns", "sub_elements"):
        if (keys[name] % 1).any():
            raise InputError(f"{model}: {name} must be a whole number")

    def gain_dbi(*values: Any) -> Floats:
        own = {name: float(each) for (name, *_), each in zip(_ARRAY.values(), values, strict=False)}
        free = {"kind": ARRAY, "steer_h_deg": 180.0, "steer_down_deg": 90.0, "steer_up_deg": 90.0}
        pattern = Pattern(**dict.fromkeys(Pattern._fields, 0.0) | free | own)
        return gain_at_angles_dbi(pattern, *values[-4:])

    angles = (within(model, n, given.get(n), -most, most) for n, most in _ARRAY_ANGLES.items())
    return _by_group(gain_dbi, keys.values(), *angles)


def antenna_gain_dbi(
    pattern: str,
    off_axis_deg: ArrayLike | None = None,
    *,
    gain_dbi: ArrayLike | None = None,
    d_over_lambda: ArrayLike | None = None,
    frequency_ghz: ArrayLike | None = None,
    **parameters: Any,
) -> Floats:
    """A reference pattern's gain. docs/radio.md lists the patterns, and what each needs.

    For a dish, one of `gain_dbi` and `d_over_lambda` follows from the other. For `subarray`, the
    angle is the azimuth, which may be given as `azimuth_deg` instead.
    """
    sizes = {"gain_dbi": gain_dbi, "d_over_lambda": d_over_lambda, "frequency_ghz": frequency_ghz}
    if pattern not in (valid := [*PATTERNS, "subarray"]):
        raise InputError(f"unknown pattern {pattern!r}; {suggest(str(pattern), valid)}")
    if pattern == "subarray":
        if off_axis_deg is not None and "azimuth_deg" in parameters:
            raise InputError("The pattern subarray takes off_axis_deg or azimuth_deg, not both")
        given = {"azimuth_deg": off_axis_deg, **sizes, **parameters}
        return _array_dbi({name: each for name, each in given.items() if each is not None})
    for name in parameters.keys() - set(PARAMETERS):
        raise InputError(f"no pattern has the parameter {name!r}; {suggest(name, PARAMETERS)}")
    antenna = Antenna(pattern, sizes | parameters)
    angle_deg = within(antenna.title, "off_axis_deg", off_axis_deg, -180, 180)
    arrays = map(np.asarray, (sizes | parameters).values())
    found_dbi = antenna.gain_dbi(_together(angle_deg, *arrays)[0])
    for message in antenna.doubts:
        warnings.warn(message, RangeWarning, stacklevel=2)
    return found_dbi[()]
