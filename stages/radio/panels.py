"""Antenna gains for arrays of directions, by the compiled patterns."""

import math
from typing import NamedTuple

import numpy as np

from specneed.stages.common.rounding import Floats, Integers
from specneed.stages.radio.kernels import antennas
from specneed.stages.radio.kernels.antennas import Pattern
from specneed.stages.radio.normalisation import corrections_db

Direction = tuple[Floats, Floats, Floats]
Beam = tuple[Floats, Floats]  # its direction's y and z; an array cannot tell front from back
_RUN = 4096  # directions at a time, few enough for the processor's cache


class Panels(NamedTuple):
    """How antennas are mounted."""

    face_east: Floats
    face_north: Floats
    tilt_cos: Floats
    tilt_sin: Floats

    def take(self, rows: Integers) -> "Panels":
        return Panels._make(column[rows] for column in self)

    def see(self, direction: Direction) -> Direction:
        """From east, north and up into each panel's own frame."""
        return antennas.to_panel(*direction, *self)


def element_of(pattern: Pattern) -> Pattern:
    """M.2101, section 5: outside its channel an array is uncorrelated, and acts as one element."""
    return pattern._replace(correlation=0.0)


def _array_peak_dbi(p: Pattern) -> float:
    elements = p.columns * p.rows * p.sub_array_rows if p.kind == antennas.ARRAY else 1
    return p.gain_dbi + 10 * float(np.log10(1 + p.correlation * (elements - 1)))


def peak_dbi(pattern: Pattern) -> float:
    """G_E,max + 10 log(M N_V N_H) for ρ = 1, and the normalisation of the beam straight ahead."""
    peak = np.array([_array_peak_dbi(pattern)])
    if pattern.normalised:
        tilt = math.radians(pattern.sub_array_tilt_deg) * (pattern.sub_array_rows > 1)
        antennas.add_corrections(corrections_db(pattern), np.zeros(1), -np.sin([tilt]), peak)
    return float(peak[0])


def most_dbi(pattern: Pattern) -> float:
    """No beam has more in any direction."""
    return _array_peak_dbi(pattern) + (corrections_db(pattern).max() if pattern.normalised else 0.0)


def direction_of(azimuth_deg: Floats, elevation_deg: Floats) -> Direction:
    """Azimuth runs to the left from the panel's normal, and elevation upwards."""
    x, y, z = np.empty((3, len(azimuth_deg)))
    antennas.fill_directions(azimuth_deg, elevation_deg, x, y, z)
    return x, y, z


def steer(
    pattern: Pattern,
    direction: Direction,
    tilt_cos: Floats | float = 1.0,
    tilt_sin: Floats | float = 0.0,
) -> Beam:
    """The beam towards each direction in the panel's frame, as nearly as its limits allow."""
    x, y, z = direction
    limits = pattern.steer_h_deg, pattern.steer_down_deg, pattern.steer_up_deg
    if pattern.kind != antennas.ARRAY or limits == (180, 90, 90):
        return y, z
    if pattern.from_horizon:
        x, z = x * tilt_cos + z * tilt_sin, z * tilt_cos - x * tilt_sin
    azimuth_deg, elevation_deg = np.empty((2, len(x)))
    antennas.fill_limited_angles(pattern, x, y, z, azimuth_deg, elevation_deg)
    x, y, z = direction_of(azimuth_deg, elevation_deg)
    return y, (x * tilt_sin + z * tilt_cos if pattern.from_horizon else z)


def gain_dbi(pattern: Pattern, direction: Direction, beam: Beam) -> Floats:
    """In each direction, with the beam that stands beside it. Only what is used gets compiled."""
    if pattern.kind == antennas.OMNI:
        return np.full(len(direction[0]), pattern.gain_dbi)
    out = np.empty(len(direction[0]))
    if pattern.kind == antennas.SECTOR:
        antennas.fill_sector_gains(pattern, *direction, out)
        return out
    antennas.fill_element_gains(pattern, *direction, out)
    if pattern.correlation:
        antennas.fill_array_factors(pattern, *direction[1:], *beam, factor := np.empty(len(out)))
        if pattern.sub_array_rows > 1:
            antennas.scale_by_sub_array(pattern, direction[2], factor)
        antennas.add_array_gains(pattern, factor, out)
    if pattern.normalised:
        antennas.add_corrections(corrections_db(pattern), *beam, out)
    return out


def gain_at_angles_dbi(
    pattern: Pattern,
    azimuth_deg: Floats,
    elevation_deg: Floats,
    beam_azimuth_deg: Floats,
    beam_elevation_deg: Floats,
) -> Floats:
    """M.2101, table 4: A_A for angles in the panel's frame, each with its own beam."""
    out = np.empty(len(azimuth_deg))
    for start in range(0, len(out), _RUN):
        run = slice(start, start + _RUN)
        beam = steer(pattern, direction_of(beam_azimuth_deg[run], beam_elevation_deg[run]))
        out[run] = gain_dbi(pattern, direction_of(azimuth_deg[run], elevation_deg[run]), beam)
    return out
