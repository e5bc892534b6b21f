"""From an antenna's settings to its compiled pattern, in the channel and outside it."""

from specneed.stages.common.rounding import Floats
from specneed.stages.m2101.schema.settings import Antenna
from specneed.stages.radio.decibels import decibels, linear
from specneed.stages.radio.kernels import antennas
from specneed.stages.radio.kernels.antennas import Pattern
from specneed.stages.radio.panels import Beam, Direction, element_of, gain_dbi

_KINDS = {"array": antennas.ARRAY, "sector": antennas.SECTOR, "omni": antennas.OMNI}


def pattern_of(antenna: Antenna) -> Pattern:
    is_array = antenna.pattern == "array"
    flags = (
        antenna.envelope == "average",
        antenna.steer_from == "horizon",
        antenna.normalised and is_array,
    )
    numbers = (getattr(antenna, name) for name in Pattern._fields[4:])
    return Pattern(_KINDS[antenna.pattern], *map(float, (*flags, *numbers)))


def outside_gain_dbi(antenna: Antenna, direction: Direction, beam: Beam) -> Floats:
    """Outside the channel: an element or a sub-array, and any share of the beam's pattern."""
    pattern = pattern_of(antenna)
    port = pattern._replace(columns=1.0, rows=1.0, correlation=1.0)
    coherent = port if antenna.outside_pattern == "sub_array" else element_of(pattern)
    least_dbi, share = gain_dbi(coherent, direction, beam), antenna.outside_correlation
    if not share:
        return least_dbi
    beam_dbi = gain_dbi(pattern, direction, beam)
    return decibels((1 - share) * linear(least_dbi) + share * linear(beam_dbi))
