"""Path loss: free space, TR 38.901 (tables 7.4.1-1 and 7.4.2-1), and the user's table."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from specneed.stages.common.rounding import Floats
from specneed.stages.radio.kernels.draws import Keys, normal, uniform
from specneed.stages.radio.kernels.elementary import LN_2, LN_10, angle_deg, exp, from_db, lg
from specneed.stages.radio.kernels.jit import formula, kernel

UMA, UMI, RMA, INH, FREE_SPACE, TABLE = range(6)
_LIGHT_M_PER_NS = 0.299792458
_ROUNDED_LIGHT_M_PER_NS = 0.3  # as TR 38.901 has it in its break points
_STREET_M, _BUILDING_M = 20.0, 5.0  # RMa's defaults


class Model(NamedTuple):
    kind: int
    frequency_ghz: float
    least_los: float  # bounds on the LOS probability, which can force either state
    most_los: float
    shadowing: float  # 1 or 0


class Curve(NamedTuple):
    """A model for one pair of heights. Slopes are in dB a decade of the 3D distance."""

    near_db: float
    near_slope: float
    near_db_per_m: float
    break_m: float  # beyond it LOS loss is far_db + 40 log d
    far_db: float
    hidden_db: float  # NLOS
    hidden_slope: float
    near_sigma_db: float
    far_sigma_db: float
    hidden_sigma_db: float


def _urban(kind: int, f_ghz: float, high_m: float, low_m: float) -> Curve:
    """UMa and UMi street canyon, with an environment height of 1 m."""
    break_m = 4 * max(high_m - 1, 0.01) * max(low_m - 1, 0.01) * f_ghz / _ROUNDED_LIGHT_M_PER_NS
    bend, f = math.log10(break_m**2 + (high_m - low_m) ** 2), math.log10(f_ghz)
    if kind == UMA:
        near_db, hidden_db = 28 + 20 * f, 13.54 + 20 * f - 0.6 * (low_m - 1.5)
        far_db = near_db - 9 * bend
        return Curve(near_db, 22.0, 0.0, break_m, far_db, hidden_db, 39.08, 4.0, 4.0, 6.0)
    near_db, hidden_db = 32.4 + 20 * f, 22.4 + 21.3 * f - 0.3 * (low_m - 1.5)
    return Curve(near_db, 21.0, 0.0, break_m, near_db - 9.5 * bend, hidden_db, 35.3, 4.0, 4.0, 7.82)


def _rural(f_ghz: float, high_m: float, low_m: float) -> Curve:
    """RMa."""
    break_m = 2 * math.pi * high_m * low_m * f_ghz / _ROUNDED_LIGHT_M_PER_NS
    near_db = 20 * math.log10(40 * math.pi * f_ghz / 3) - 0.044 * _BUILDING_M**1.72
    slope, per_m = 20 + 0.03 * _BUILDING_M**1.72, 0.002 * math.log10(_BUILDING_M)
    far_db = near_db + (slope - 40) * math.log10(break_m) + per_m * break_m
    hidden_slope = 43.42 - 3.1 * math.log10(high_m)
    hidden_db = (
        161.04
        - 7.1 * math.log10(_STREET_M)
        + 7.5 * math.log10(_BUILDING_M)
        - (24.37 - 3.7 * (_BUILDING_M / high_m) ** 2) * math.log10(high_m)
        - 3 * hidden_slope
        + 20 * math.log10(f_ghz)
        - (3.2 * math.log10(11.75 * low_m) ** 2 - 4.97)
    )
    return Curve(near_db, slope, per_m, break_m, far_db, hidden_db, hidden_slope, 4.0, 6.0, 8.0)


@lru_cache(maxsize=1024)
def curve_of(model: Model, high_m: float, low_m: float) -> Curve:
    """`high_m` is h_BS and `low_m` is h_UT. Not compiled: many paths share a curve."""
    f = math.log10(model.frequency_ghz)
    if model.kind in (UMA, UMI):
        return _urban(model.kind, model.frequency_ghz, high_m, low_m)
    if model.kind == RMA:
        return _rural(model.frequency_ghz, high_m, low_m)
    if model.kind == INH:
        return Curve(32.4 + 20 * f, 17.3, 0.0, np.inf, 0.0, 17.3 + 24.9 * f, 38.3, 3.0, 3.0, 8.03)
    free_db = 20 * f + 20 * math.log10(4 * math.pi / _LIGHT_M_PER_NS)
    return Curve(free_db, 20.0, 0.0, np.inf, 0.0, free_db, 20.0, 0.0, 0.0, 0.0)


@formula
def los_probability(kind: int, low_m: float, ground_m: float) -> float:
    """Table 7.4.2-1; for InH, the mixed office. Where it exceeds 1, LOS is certain."""
    if kind == INH:
        near = ground_m < 6.5
        decay = (ground_m - 1.2) * (1 / 4.7) if near else (ground_m - 6.5) * (1 / 32.6)
        return exp(-decay) * (1.0 if near else 0.32)
    if kind == RMA:
        return exp((10 - ground_m) * 1e-3)
    close = 18 / max(ground_m, 18.0)
    chance = close + exp(ground_m * (-1 / 63 if kind == UMA else -1 / 36)) * (1 - close)
    if kind == UMA and low_m > 13:
        lift = (low_m - 13) / 10
        chance *= 1 + lift * math.sqrt(lift) * 1.25e-6 * ground_m**3 * exp(-ground_m / 150)
    return chance


@formula
def modelled_loss_db(
    model: Model, curve: Curve, low_m: float, ground_m: float, slant_m: float, key: Any
) -> float:
    """Loss with the LOS state and the shadowing that `key` draws."""
    decades, near = lg(slant_m), ground_m <= curve.break_m
    near_db = curve.near_db + curve.near_slope * decades + curve.near_db_per_m * slant_m
    seen_db = near_db if near else curve.far_db + 40 * decades
    hidden_db = max(seen_db, curve.hidden_db + curve.hidden_slope * decades)
    chance = min(max(los_probability(model.kind, low_m, ground_m), model.least_los), model.most_los)
    seen = uniform(key, 0) < chance
    seen_sigma_db = curve.near_sigma_db if near else curve.far_sigma_db
    sigma_db = seen_sigma_db if seen else curve.hidden_sigma_db
    return (seen_db if seen else hidden_db) + model.shadowing * sigma_db * normal(key, 1)


class Screen(NamedTuple):
    """What bounds a model's loss from below."""

    curve: Curve
    sight_m: float  # the chance of LOS is at most this over the distance
    seen_sigma_db: float  # of a path that may have LOS
    hidden_sigma_db: float


@lru_cache(maxsize=1024)
def screen_of(model: Model, high_m: float, low_m: float) -> Screen:
    """A table has no bound, so its screen passes every path."""
    curve = curve_of(model, high_m, low_m)
    if model.kind == TABLE:
        return Screen(curve._replace(near_db=-1e9), np.inf, 0.0, 0.0)
    if curve.break_m == np.inf:
        curve = curve._replace(far_db=np.inf)
    sigma_db = max(curve.near_sigma_db, curve.far_sigma_db, curve.hidden_sigma_db)
    sight_m = np.inf if model.least_los else model.most_los * _sight_m(model.kind, low_m)
    sigmas_db = model.shadowing * sigma_db, model.shadowing * curve.hidden_sigma_db
    return Screen(curve, sight_m, *sigmas_db)


def _sight_m(kind: int, low_m: float) -> float:
    """The most that distance times `los_probability` reaches, rounded up."""
    urban_m = 36.0 if low_m <= 13 else np.inf
    return {UMA: urban_m, UMI: 27.0, RMA: 372.0, INH: 4.8}.get(kind, np.inf)


@formula
def _least_log2(x: float) -> float:
    """At most 0.09 below log2(x), from the number's bits."""
    return float(np.float32(x).view(np.int32)) * 2.0**-23 - 127.00001


@formula
def may_be_within(screen: Screen, ground_m2: float, key: Any, limit_db: float) -> bool:
    """False only if `modelled_loss_db` is above the limit, at a fifth of its cost.

    The shadowing is the radius of Box and Muller's draw times a cosine, which is at least -1.
    """
    curve, decades = screen.curve, _least_log2(ground_m2) * (LN_2 / LN_10 / 2)
    seen = uniform(key, 0) ** 2 * ground_m2 <= screen.sight_m**2
    seen_db = min(curve.near_db + curve.near_slope * decades, curve.far_db + 40 * decades)
    excess_db = (seen_db if seen else curve.hidden_db + curve.hidden_slope * decades) - limit_db
    sigma_db = screen.seen_sigma_db if seen else screen.hidden_sigma_db
    return excess_db * abs(excess_db) <= sigma_db**2 * (-2 * LN_2) * _least_log2(uniform(key, 1))


@formula
def _tabulated_loss_db(model: Model, table: Floats, ground_m: float, key: Any) -> float:
    """`table` is (3, rows): log distance, loss and sigma. Its ends go on at 20 dB a decade."""
    decades = math.log10(max(ground_m, 0.1))
    held = min(max(decades, table[0, 0]), table[0, -1])
    low, high = 0, table.shape[1] - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if table[0, middle] <= held else (low, middle)
    part = (held - table[0, low]) / (table[0, high] - table[0, low])
    loss_db = table[1, low] + part * (table[1, high] - table[1, low]) + 20 * (decades - held)
    sigma_db = table[2, low] + part * (table[2, high] - table[2, low])
    return float(loss_db + model.shadowing * sigma_db * normal(key, 1))


@kernel
def _fill_tabulated(model: Model, table: Floats, ground_m: Floats, keys: Keys, out: Floats) -> None:
    for i in range(len(keys)):
        out[i] = _tabulated_loss_db(model, table, ground_m[i], keys[i])


@kernel
def _fill_free_space(curve: Curve, slant_m: Floats, out: Floats) -> None:
    for i in range(len(out)):
        out[i] = curve.near_db + curve.near_slope * lg(slant_m[i])


@kernel
def _fill_modelled(
    model: Model,
    curve: Curve,
    low_m: float,
    ground_m: Floats,
    slant_m: Floats,
    keys: Keys,
    out: Floats,
) -> None:
    for i in range(len(keys)):
        out[i] = modelled_loss_db(model, curve, low_m, ground_m[i], slant_m[i], keys[i])


def fill_losses(
    model: Model,
    table: Floats,
    high_m: float,
    low_m: float,
    ground_m: Floats,
    slant_m: Floats,
    keys: Keys,
    out: Floats,
) -> None:
    """The loss (dB) of paths that share their two heights."""
    if model.kind == TABLE:
        _fill_tabulated(model, table, ground_m, keys, out)
    elif model.kind == FREE_SPACE:
        _fill_free_space(curve_of(model, high_m, low_m), slant_m, out)
    else:
        _fill_modelled(model, curve_of(model, high_m, low_m), low_m, ground_m, slant_m, keys, out)


@kernel
def fill_elevations(rise_m: Floats, ground_m: Floats, out_deg: Floats) -> None:
    for i in range(len(out_deg)):
        out_deg[i] = angle_deg(rise_m[i], ground_m[i])


@formula
def entry_loss_db(slanted: float, level: float, elevation_deg: float) -> float:
    """P.2109 from its two parts (see `buildings.entry_terms`) and the path's elevation."""
    return 10 * lg(slanted * from_db(0.212 * abs(elevation_deg)) + level)


@kernel
def fill_entry_losses(slanted: Floats, level: Floats, elevation_deg: Floats, out: Floats) -> None:
    for i in range(len(out)):
        out[i] = entry_loss_db(slanted[i], level[i], elevation_deg[i])
