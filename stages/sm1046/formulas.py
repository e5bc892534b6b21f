"""Eq. 15-17, which other methods also apply to their own results."""

import numpy as np
import numpy.typing as npt

from specneed.stages.common.rounding import Floats, Integers, at_most, ratio

CLASSES = ("A", "B", "C")
_CLASS_FLOORS = (0.5, 1.5, 2.5)


def utilisation_factor(
    bandwidth_mhz: npt.ArrayLike, area_km2: npt.ArrayLike, time_share: npt.ArrayLike = 1.0
) -> Floats:
    """Eq. 15: SUF = B·S·T, in MHz·km²."""
    return np.asarray(np.multiply(np.multiply(bandwidth_mhz, area_km2), time_share), np.float64)


def efficiency(traffic: npt.ArrayLike, utilisation_mhz_km2: npt.ArrayLike) -> Floats:
    """Eq. 16: SUE = M/SUF, in the traffic's unit per MHz and km²; 0 if no spectrum is used."""
    return ratio(traffic, utilisation_mhz_km2)


def relative_efficiency(own: Floats, reference: Floats) -> Floats:
    """Eq. 17: RSE = SUE_a/SUE_b."""
    return own / reference


def efficiency_class(relative: npt.ArrayLike) -> Integers:
    """Position in CLASSES of each RSE, or -1 below class A. A boundary is in the higher class."""
    reached = [at_most(floor, relative) for floor in _CLASS_FLOORS]
    return np.asarray(np.sum(reached, axis=0) - 1, dtype=np.int64)
