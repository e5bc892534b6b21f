"""Conversions between levels and powers."""

import math

import numpy as np
import numpy.typing as npt

from specneed.stages.common.rounding import Floats

_BOLTZMANN_MW_PER_K_MHZ = 1.380649e-23 * 1e9


def linear(level_db: npt.ArrayLike) -> Floats:
    return np.asarray(np.exp(np.asarray(level_db, dtype=np.float64) * (math.log(10) / 10)))


def decibels(power: npt.ArrayLike) -> Floats:
    """No power at all is -inf."""
    with np.errstate(divide="ignore"):
        return np.asarray(10 * np.log10(np.asarray(power, dtype=np.float64)))


def stored(level_db: Floats) -> Floats:
    """Tables hold no infinity: no power at all is an empty cell."""
    is_none = level_db == -np.inf
    return np.where(is_none, np.nan, level_db) if np.any(is_none) else level_db


def restored(level_db: Floats) -> Floats:
    return np.where(np.isnan(level_db), -np.inf, level_db)


def noise_mw(temperature_k: float, bandwidth_mhz: float) -> float:
    """kTB, as in eq. 11 and 19."""
    return _BOLTZMANN_MW_PER_K_MHZ * temperature_k * bandwidth_mhz
