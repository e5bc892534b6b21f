"""Satellites' beams. ψ is the angle off the axis, and ψ_b is half the 3 dB beamwidth."""

import numpy as np
from numpy import log10

from specneed.stages.common.rounding import Floats
from specneed.stages.radio.patterns.dishes import field_db, first_of

# By how far the near side lobes are below the peak (dB).
S672_MAIN_LOBE = {10: 1.83, 20: 2.58, 25: 2.88, 30: 3.16}
S1528_ELLIPSE = {15: 1.4, 20: 1.0, 25: 0.6, 30: 0.4}
_J1_ZEROS = (1.2196698912665045, 2.2331305943815286, 3.2383154841662362, 4.2410628637960698)  # / π


def _by_level(constants: dict[int, float], down_db: Floats) -> Floats:
    return np.interp(down_db, list(constants), list(constants.values()))


def s672(psi: Floats, g_max: Floats, psi_b: Floats, down_db: Floats) -> Floats:
    """S.672-4, annex 1: one circular beam, with the parabola carried on to the axis."""
    x = psi / psi_b
    return first_of(
        (x <= _by_level(S672_MAIN_LOBE, down_db), g_max - 3 * x**2),
        (x <= 6.32, g_max - down_db),
        otherwise=np.maximum(g_max - down_db + 20 - 25 * log10(x), 0),
    )


def s1528_1_2(
    psi: Floats, g_max: Floats, psi_b: Floats, down_db: Floats, z: Floats, far_dbi: Floats
) -> Floats:
    """S.1528-0, recommends 1.2. z is the beam's major axis over its minor one."""
    x, near_dbi = psi / psi_b, g_max - down_db
    a = 2.58 * np.sqrt(1 - _by_level(S1528_ELLIPSE, down_db) * log10(z))
    return first_of(
        (x <= a, g_max - 3 * x**1.5),
        (x <= 3.16, near_dbi + 20 * log10(z)),
        (x <= 6.32, near_dbi),
        (psi <= 90, np.maximum(far_dbi, near_dbi - 25 * log10(x / 6.32))),
        otherwise=np.maximum(15 - down_db + 0.25 * g_max + 5 * log10(z), 0),
    )


def s1528_1_3(
    psi: Floats, g_max: Floats, psi_b: Floats, down_db: Floats, far_dbi: Floats
) -> Floats:
    """S.1528-0, recommends 1.3."""
    y = psi_b * np.sqrt(down_db / 3)
    side = np.maximum(far_dbi, g_max - down_db - 25 * log10(psi / y))
    return np.where(psi <= y, g_max - 3 * (psi / psi_b) ** 2, side)


def off_poles(u: Floats, poles: tuple[float, ...]) -> Floats:
    """Moves u a hair from where a pattern is 0/0, which leaves its finite limit."""
    for pole in poles:
        u = np.where(np.abs(u - pole) < 1e-7, pole + 1e-7, u)
    return u


def s1528_1_4(
    psi: Floats, g_max: Floats, slr_db: Floats, l_r: Floats, l_t: Floats, around_deg: Floats
) -> Floats:
    """S.1528-0, recommends 1.4: Taylor's four lobes, for an aperture of l_r by l_t wavelengths.

    The formula would mirror the beam backwards, so behind 90° the gain is that at 90°.
    """
    from scipy.special import j1  # slow to import

    a, around = np.arccosh(10 ** (slr_db / 20)) / np.pi, np.radians(around_deg)
    sigma = _J1_ZEROS[3] / np.hypot(a, 3.5)
    size = np.hypot(l_r * np.cos(around), l_t * np.sin(around))
    u = off_poles(np.sin(np.radians(np.minimum(psi, 90))) * size, _J1_ZEROS[:3])  # / π
    field = 2 * j1(np.pi * u) / (np.pi * u)
    for i, zero in enumerate(_J1_ZEROS[:3]):
        field = field * (1 - (u / sigma) ** 2 / (a**2 + (i + 0.5) ** 2)) / (1 - (u / zero) ** 2)
    return g_max + field_db(field)
