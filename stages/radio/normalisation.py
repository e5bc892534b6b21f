"""Normalising an array: M.2101's pattern has a mean gain that moves with the beam."""

from functools import lru_cache

import numpy as np

from specneed.stages.common.rounding import Floats
from specneed.stages.radio.decibels import decibels, linear
from specneed.stages.radio.kernels.antennas import Pattern, fill_element_gains


def _line_terms(count: float, spacing: float) -> tuple[Floats, Floats]:
    """A line's array factor is the sum of these weights times cos(these rates times a sine)."""
    lags = np.arange(count)
    return np.where(lags, 2 * (1 - lags / count), 1.0), 2 * np.pi * spacing * lags


def _line_factor(count: float, spacing: float, off_beam: Floats) -> Floats:
    weights, rates = _line_terms(count, spacing)
    return np.asarray(np.cos(off_beam[:, None] * rates) @ weights)


@lru_cache(maxsize=16)
def corrections_db(p: Pattern) -> Floats:
    """c = -10 log[(1/4π) ∫∫ g cos E dA dE], as a table over the beam's y and z from -1 to 1.

    Written as sums of cosines, the array factors part into a term of the direction and one of
    the beam. So the sphere is integrated once for each lag, and not once for each beam.
    """
    aperture = max(p.columns * p.spacing_h, p.rows * p.spacing_v)  # wavelengths
    steps = int(np.clip(12 * aperture, 240, 1200))
    angles = (np.arange(steps) + 0.5) * (np.pi / steps)  # half the sphere; the other mirrors it
    level, up = np.sin(angles), np.cos(angles)
    x, y, z = np.outer(level, up), np.outer(level, level), np.outer(up, np.ones(steps))
    element_dbi = np.empty(steps * steps)
    fill_element_gains(p, x.ravel(), y.ravel(), z.ravel(), element_dbi)
    power = linear(element_dbi).reshape(steps, steps) * level[:, None] * (np.pi / 2 / steps**2)
    off_tilt = up + np.sin(np.radians(p.sub_array_tilt_deg))
    of_port = power * _line_factor(p.sub_array_rows, p.sub_array_spacing, off_tilt)[:, None]

    sines = np.linspace(-1, 1, 2 * steps + 1)
    weights_h, rates_h = _line_terms(p.columns, p.spacing_h)
    weights_v, rates_v = _line_terms(p.rows, p.spacing_v)
    by_row = np.array([(of_port * np.cos(rate * y)).sum(axis=1) for rate in rates_h])
    by_lags = by_row @ np.exp(1j * np.outer(up, rates_v)) * np.outer(weights_h, weights_v)
    by_beam_z = (by_lags @ np.exp(-1j * np.outer(rates_v, sines))).real
    mean = np.cos(np.outer(sines, rates_h)) @ by_beam_z
    return -decibels((1 - p.correlation) * power.sum() + p.correlation * mean)
