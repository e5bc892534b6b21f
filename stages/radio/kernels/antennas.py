"""Antenna patterns: section 5's array, with WP 5D's sub-arrays, the F.1336 sector, and omni.

Directions are unit vectors in the panel's frame: x along its normal, y to the left, z upwards.
"""

import math
from typing import NamedTuple, TypeVar

import numpy as np

from specneed.stages.common.rounding import Floats
from specneed.stages.radio.kernels.elementary import (
    angle_deg,
    cos_pi,
    exp,
    lg,
    ln,
    sin_pi,
    small_sin_pi,
)
from specneed.stages.radio.kernels.jit import formula, kernel

ARRAY, SECTOR, OMNI = 0.0, 1.0, 2.0
Real = TypeVar("Real", float, Floats)


class Pattern(NamedTuple):
    """The settings of an antenna, all as floats."""

    kind: float
    average: float  # 1 for F.1336's average side lobes, 0 for the peak ones
    from_horizon: float  # 1 if the steering limits hold before the mechanical tilt
    normalised: float
    gain_dbi: float
    beamwidth_h_deg: float
    beamwidth_v_deg: float
    front_to_back_db: float
    side_lobe_db: float
    columns: float
    rows: float
    spacing_h: float
    spacing_v: float
    sub_array_rows: float
    sub_array_spacing: float
    sub_array_tilt_deg: float
    correlation: float
    steer_h_deg: float
    steer_down_deg: float
    steer_up_deg: float
    electrical_tilt_deg: float
    k_side: float
    k_h: float
    k_v: float


@formula
def to_panel(
    east: Real, north: Real, up: Real, face_east: Real, face_north: Real, cos: Real, sin: Real
) -> tuple[Real, Real, Real]:
    """Turn a direction into the frame of a panel; `cos` and `sin` are of its down-tilt."""
    ahead = east * face_east + north * face_north
    return ahead * cos - up * sin, north * face_east - east * face_north, ahead * sin + up * cos


@formula
def _angles_deg(x: float, y: float, z: float) -> tuple[float, float]:
    return angle_deg(y, x), angle_deg(z, math.sqrt(x * x + y * y))


@formula
def _element_dbi(p: Pattern, azimuth_deg: float, elevation_deg: float) -> float:
    """Table 3: A_E, with φ the azimuth and θ - 90° the negative elevation."""
    across_db = min(12 * (azimuth_deg * (1 / p.beamwidth_h_deg)) ** 2, p.front_to_back_db)
    upward_db = min(12 * (elevation_deg * (1 / p.beamwidth_v_deg)) ** 2, p.side_lobe_db)
    return p.gain_dbi - min(across_db + upward_db, p.front_to_back_db)


@formula
def _line_field(count: float, turns: float) -> tuple[float, float]:
    """Of radiators whose phases step by `turns`, as a fraction and without regard to its sign."""
    step = max(abs(turns - np.rint(turns)), 1e-12)  # 0/0 on a lobe
    return small_sin_pi(count * step - np.rint(count * step)), small_sin_pi(step)


@formula
def _sector_across_db(p: Pattern, azimuth_deg: float, back_db: float) -> float:
    """F.1336: G_hr."""
    x = max(abs(azimuth_deg) / p.beamwidth_h_deg, 1e-12)
    far_db = -12 * exp((2 - p.k_h) * ln(x)) - 3 * (1 - exp(p.k_h * math.log(2)))
    return max(-12 * x * x if x <= 0.5 else far_db, back_db)


@formula
def _sector_upward_db(p: Pattern, elevation_deg: float, back_db: float) -> float:
    """F.1336: G_vr. Its far slope C is the one that reaches G_180 at 90°."""
    x = max(abs(elevation_deg) / p.beamwidth_v_deg, 1e-12)
    knee = math.sqrt(1.33 - 0.33 * p.k_v if p.average else 1 - 0.36 * p.k_v)
    level_db = -12 - 3 * p.average
    at_four_db = level_db + 10 * lg(0.125 + p.k_v)
    slope_db = (at_four_db - back_db) / max(lg(22.5 / p.beamwidth_v_deg), 1e-12)
    near_db = level_db + 10 * lg(1 / (x * math.sqrt(x)) + p.k_v)
    side_db = near_db if x < 4 else at_four_db - slope_db * lg(x / 4)
    return -12 * x * x if x < knee else side_db


@formula
def _sector_dbi(p: Pattern, azimuth_deg: float, elevation_deg: float) -> float:
    """F.1336 sector pattern for 0.4-6 GHz, with electrical tilt."""
    lifted = elevation_deg + p.electrical_tilt_deg
    span = 90 + p.electrical_tilt_deg if lifted >= 0 else 90 - p.electrical_tilt_deg
    back_db = -12 - 3 * p.average + 10 * lg(1 + 8 * p.k_side) - 15 * lg(180 / p.beamwidth_v_deg)
    across_db = _sector_across_db(p, azimuth_deg, back_db)
    behind_db = _sector_across_db(p, 180.0, back_db)
    upward_db = _sector_upward_db(p, 90 * lifted / span, back_db)
    return p.gain_dbi + across_db + upward_db * (1 - across_db / behind_db)


@kernel
def fill_sector_gains(p: Pattern, x: Floats, y: Floats, z: Floats, out: Floats) -> None:
    for i in range(len(x)):
        azimuth_deg, elevation_deg = _angles_deg(x[i], y[i], z[i])
        out[i] = _sector_dbi(p, azimuth_deg, elevation_deg)


@kernel
def fill_element_gains(p: Pattern, x: Floats, y: Floats, z: Floats, out: Floats) -> None:
    for i in range(len(x)):
        azimuth_deg, elevation_deg = _angles_deg(x[i], y[i], z[i])
        out[i] = _element_dbi(p, azimuth_deg, elevation_deg)


@kernel
def fill_array_factors(
    p: Pattern, y: Floats, z: Floats, beam_y: Floats, beam_z: Floats, out: Floats
) -> None:
    """Table 4: |Σ w·v|² in closed form, in each direction with the beam that stands beside it."""
    for i in range(len(y)):
        across = _line_field(p.columns, p.spacing_h * (y[i] - beam_y[i]))
        upward = _line_field(p.rows, p.spacing_v * (z[i] - beam_z[i]))
        field = across[0] * upward[0] / (across[1] * upward[1])
        out[i] = field * field * (1 / (p.columns * p.rows))


@kernel
def scale_by_sub_array(p: Pattern, z: Floats, factor: Floats) -> None:
    """The same for the column behind one port, whose beam stays at its fixed down-tilt."""
    tilt_sin = sin_pi(p.sub_array_tilt_deg / 180)
    for i in range(len(z)):
        above, below = _line_field(p.sub_array_rows, p.sub_array_spacing * (z[i] + tilt_sin))
        factor[i] *= (above / below) ** 2 * (1 / p.sub_array_rows)


@kernel
def add_array_gains(p: Pattern, factor: Floats, out: Floats) -> None:
    """Table 4: what the array adds to its element's gain. Two short loops outrun one long one."""
    for i in range(len(out)):
        out[i] += 10 * lg(max(1 - p.correlation + p.correlation * factor[i], 1e-30))


@kernel
def add_corrections(table_db: Floats, beam_y: Floats, beam_z: Floats, out: Floats) -> None:
    """Interpolate in a table over the beam's y and z, each from -1 to 1."""
    rows, columns = table_db.shape[0] - 1, table_db.shape[1] - 1
    for i in range(len(out)):
        down, along = (beam_y[i] + 1) / 2 * rows, (beam_z[i] + 1) / 2 * columns
        r, c = min(int(down), rows - 1), min(int(along), columns - 1)
        upper = table_db[r, c] + (along - c) * (table_db[r, c + 1] - table_db[r, c])
        lower = table_db[r + 1, c] + (along - c) * (table_db[r + 1, c + 1] - table_db[r + 1, c])
        out[i] += upper + (down - r) * (lower - upper)


@kernel
def fill_limited_angles(
    p: Pattern, x: Floats, y: Floats, z: Floats, azimuth_deg: Floats, elevation_deg: Floats
) -> None:
    """The angles of each direction, held within the steering limits."""
    for i in range(len(x)):
        across_deg, upward_deg = _angles_deg(x[i], y[i], z[i])
        azimuth_deg[i] = min(max(across_deg, -p.steer_h_deg), p.steer_h_deg)
        elevation_deg[i] = min(max(upward_deg, -p.steer_down_deg), p.steer_up_deg)


@kernel
def fill_directions(
    azimuth_deg: Floats, elevation_deg: Floats, x: Floats, y: Floats, z: Floats
) -> None:
    for i in range(len(x)):
        across, upward = azimuth_deg[i] * (1 / 180), elevation_deg[i] * (1 / 180)
        level = cos_pi(upward)
        x[i], y[i], z[i] = level * cos_pi(across), level * sin_pi(across), sin_pi(upward)
