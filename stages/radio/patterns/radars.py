"""Radars by M.1851-2, in dB from the peak. θ_3 is the whole 3 dB beamwidth, and n the taper."""

import math

import numpy as np

from specneed.stages.common.rounding import Floats
from specneed.stages.radio.patterns.dishes import field_db, first_of
from specneed.stages.radio.patterns.satellites import off_poles

# By n: K, A, B, the peak and the average mask's break (dB), the average's offset, and the floor.
_RECTANGULAR = (
    (50.8, 8.584, 2.876, -5.75, -12.16, -3.72, -30),
    (68.8, 17.51, 2.33, -14.4, -20.6, -4.32, -50),
    (83.2, 26.882, 1.962, -22.3, -29.0, -4.6, -60),
    (95.0, 35.84, 1.756, -31.5, -37.6, -4.2, -70),
    (106.0, 45.88, 1.56, -39.4, -42.5, -2.61, -80),
)
# By n: K, C, D, the peak and the average mask's break (φ/θ_3), and the floor.
_CIRCULAR = (
    (58.2125, 28.9, 11.9, 0.8537, 1.051, -35),
    (72.5938, 49.0, 14.4, 0.9893, 1.161, -50),
    (84.0529, 69.13, 15.46, 1.13, 1.273, -60),
    (96.3142, 89.0, 16.12, 1.2165, 1.339, -70),
    (108.2317, 108.8, 16.27, 1.2835, 1.3906, -80),
)
# The least depth (dB) of the first side lobe for which each n is chosen.
FIRST_LOBES_DB = {"rectangular": (13.2, 20, 30, 39, 45), "circular": (15, 20, 27, 33, 38)}
_COSECANT_FLOOR_DB = -55.0


def floor_db(n: int) -> float:
    return _RECTANGULAR[n][-1]


def rectangular_db(theta: Floats, theta_3: Floats, n: int, envelope: str) -> Floats:
    """One cut of an aperture lit as cosⁿ: `ideal`, or its `peak` or `average` mask."""
    k, a, b, peak_db, average_db, offset_db, floor = _RECTANGULAR[n]
    poles = tuple(n / 2 - i for i in range((n + 1) // 2))
    mu = off_poles(k * np.abs(np.sin(np.radians(theta))) / theta_3, poles)  # / π
    field = np.cos(np.pi * mu) if n % 2 else np.sinc(mu)
    ideal_db = field_db(field / math.prod(1 - (mu / pole) ** 2 for pole in poles))
    if envelope == "ideal":
        return np.where(np.abs(theta) > 90, floor, ideal_db)
    peak = envelope == "peak"
    main = (mu < n / 2 + 1) & (np.abs(theta) <= 90) & (ideal_db > (peak_db if peak else average_db))
    mask_db = -a * np.log(b * np.maximum(np.abs(theta), 1e-12) / theta_3) + offset_db * (not peak)
    return np.maximum(np.where(main, ideal_db, mask_db), floor)


def circular_db(phi: Floats, theta_3: Floats, n: int, envelope: str) -> Floats:
    """An aperture lit as (1 - ρ²)ⁿ."""
    from scipy.special import jv  # slow to import

    k, c, d, peak_break, average_break, floor = _CIRCULAR[n]
    u = np.pi * k * np.maximum(np.sin(np.radians(phi)), 1e-14) / theta_3
    ideal_db = field_db(math.factorial(n + 1) * jv(n + 1, u) * (2 / u) ** (n + 1))
    if envelope == "ideal":
        return np.where(phi > 90, floor, ideal_db)
    peak, x = envelope == "peak", phi / theta_3
    main = (x <= (peak_break if peak else average_break)) & (phi <= 90)
    return np.maximum(np.where(main, ideal_db, -c * np.log10(x) - d - 4 * (not peak)), floor)


def cosecant_db(elevation: Floats, theta_3: Floats, tilt: Floats, top: Floats) -> Floats:
    """Cosecant squared in elevation, from the beam's upper 3 dB point to `top` degrees."""
    start = tilt + theta_3 / 2
    beam_db = rectangular_db(np.minimum(elevation, start) - tilt, theta_3, 0, "ideal")
    slope_db = field_db(
        np.sin(np.radians(start)) / np.sin(np.radians(np.maximum(elevation, start)))
    )
    covered = (elevation >= tilt - theta_3 / 0.88) & (elevation <= top)
    shaped_db = first_of((covered, beam_db + slope_db), otherwise=_COSECANT_FLOOR_DB)
    return np.maximum(shaped_db, _COSECANT_FLOOR_DB)
