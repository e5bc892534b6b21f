"""Antenna gains for arrays of directions, by the compiled patterns."""

from typing import NamedTuple

import numpy as np

from specneed.stages.common.rounding import Floats
from specneed.stages.m2101.schema.settings import Antenna
from specneed.stages.radio.kernels import antennas
from specneed.stages.radio.kernels.antennas import Pattern

Direction = tuple[Floats, Floats, Floats]
Beam = tuple[Floats, Floats]  # its direction's y and z; an array cannot tell front from back
_KINDS = {"array": antennas.ARRAY, "sector": antennas.SECTOR, "omni": antennas.OMNI}
_RUN = 4096  # directions at a time, few enough for the processor's cache


class Panels(NamedTuple):
    """How antennas are mounted."""

    face_east: Floats
    face_north: Floats
    tilt_cos: Floats
    tilt_sin: Floats

    def see(self, direction: Direction) -> Direction:
        """From east, north and up into each panel's own frame."""
        return antennas.to_panel(*direction, *self)


def pattern_of(antenna: Antenna) -> Pattern:
    numbers = (float(getattr(antenna, name)) for name in Pattern._fields[2:])
    return Pattern(_KINDS[antenna.pattern], float(antenna.envelope == "average"), *numbers)


def element_of(pattern: Pattern) -> Pattern:
    """Section 5: outside its channel an array is uncorrelated, and acts as one element."""
    return pattern._replace(correlation=0.0)


def peak_dbi(antenna: Antenna) -> float:
    elements = antenna.columns * antenna.rows if antenna.pattern == "array" else 1
    return antenna.gain_dbi + 10 * float(np.log10(1 + antenna.correlation * (elements - 1)))


def direction_of(azimuth_deg: Floats, elevation_deg: Floats) -> Direction:
    """Azimuth runs to the left from the panel's normal, and elevation upwards."""
    x, y, z = np.empty((3, len(azimuth_deg)))
    antennas.fill_directions(azimuth_deg, elevation_deg, x, y, z)
    return x, y, z


def steer(pattern: Pattern, direction: Direction) -> Beam:
    y, z = np.empty((2, len(direction[0])))
    antennas.fill_beams(pattern, *direction, y, z)
    return y, z


def gain_dbi(pattern: Pattern, direction: Direction, beam: Beam) -> Floats:
    out = np.empty(len(direction[0]))
    antennas.fill_gains(pattern, *direction, *beam, out)
    return out


def gain_at_angles_dbi(
    pattern: Pattern,
    azimuth_deg: Floats,
    elevation_deg: Floats,
    beam_azimuth_deg: Floats,
    beam_elevation_deg: Floats,
) -> Floats:
    """Table 4: A_A for angles in the panel's frame, each with its own beam."""
    out = np.empty(len(azimuth_deg))
    for start in range(0, len(out), _RUN):
        run = slice(start, start + _RUN)
        beam = steer(pattern, direction_of(beam_azimuth_deg[run], beam_elevation_deg[run]))
        out[run] = gain_dbi(pattern, direction_of(azimuth_deg[run], elevation_deg[run]), beam)
    return out
