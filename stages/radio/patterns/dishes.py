"""Earth stations, fixed links, radio telescopes and passive sensors. r is D/λ."""

import numpy as np
from numpy import log10

from specneed.stages.common.rounding import Flags, Floats

Piece = tuple[Flags, Floats | float]


def first_of(*pieces: Piece, otherwise: Floats | float) -> Floats:
    """The gain of the first piece whose condition holds."""
    found = np.asarray(otherwise, dtype=np.float64)
    for where, gain in reversed(pieces):
        found = np.where(where, gain, found)
    return found


def peak_dbi(r: Floats, efficiency: Floats) -> Floats:
    return 10 * log10(efficiency * (np.pi * r) ** 2)


def _near_axis(phi: Floats, g_max: Floats, r: Floats, g_1: Floats, phi_r: Floats) -> list[Piece]:
    """The main lobe down to the first side lobe G_1, which then holds up to φ_r."""
    main = g_max - 0.0025 * (r * phi) ** 2
    return [(main > g_1, main), (phi < phi_r, g_1)]


def s465_first_lobe_dbi(r: Floats) -> Floats:
    return np.where(r > 54.5, 32 - 25 * log10(15.85 * r**-0.6), -np.inf)


def s465(phi: Floats, g_max: Floats, r: Floats) -> Floats:
    """S.465-6. It has no main lobe, so this is the Radiocommunication Bureau's (APEREC025V01)."""
    side, main = np.maximum(32 - 25 * log10(phi), -10), g_max - 0.0025 * (r * phi) ** 2
    edge = 114 * r**-1.09
    phi_min = np.where(r >= 50, np.maximum(1, 100 / r), np.maximum(2, edge))
    small = first_of(
        (phi < 0.9 * edge, main), (phi < phi_min, np.maximum(main, side)), otherwise=side
    )
    near = _near_axis(phi, g_max, r, s465_first_lobe_dbi(r), 15.85 * r**-0.6)
    return first_of((r <= 54.5, small), *near, otherwise=side)


def appendix7_first_lobe_dbi(r: Floats) -> Floats:
    return np.asarray(np.where(r >= 100, -1 + 15 * log10(r), -21 + 25 * log10(r)))


def _appendix7_near(phi: Floats, g_max: Floats, r: Floats) -> list[Piece]:
    phi_r = np.where(r >= 100, 15.85 * r**-0.6, 100 / r)
    return _near_axis(phi, g_max, r, appendix7_first_lobe_dbi(r), phi_r)


def appendix7(phi: Floats, g_max: Floats, r: Floats) -> Floats:
    """Radio Regulations, Appendix 7, annex 3."""
    near = _appendix7_near(phi, g_max, r)
    return first_of(*near, (phi < 36, 29 - 25 * log10(phi)), otherwise=-10)


def s580(phi: Floats, g_max: Floats, r: Floats) -> Floats:
    """S.580-6 with the Bureau's main lobe (APEREC015V01), and its Appendix 8 for r < 50."""
    return first_of(
        (r < 50, appendix8(phi, g_max, r)),
        *_appendix7_near(phi, g_max, r),
        (phi < 19.95, 29 - 25 * log10(phi)),
        otherwise=np.clip(32 - 25 * log10(phi), -10, -3.5),
    )


def appendix8_first_lobe_dbi(r: Floats) -> Floats:
    return np.asarray(2 + 15 * log10(r))


def _peak_envelope(
    phi: Floats, g_max: Floats, r: Floats, large: Flags, end: Floats | float, back_db: Floats
) -> Floats:
    """Appendix 8 and F.699: side lobes up to `end`, then `back_db` below their level at 1°."""
    phi_r, at_1_deg = (
        np.where(large, 15.85 * r**-0.6, 100 / r),
        np.where(large, 32, 52 - 10 * log10(r)),
    )
    near = _near_axis(phi, g_max, r, appendix8_first_lobe_dbi(r), phi_r)
    return first_of(*near, (phi < end, at_1_deg - 25 * log10(phi)), otherwise=at_1_deg - back_db)


def appendix8(phi: Floats, g_max: Floats, r: Floats) -> Floats:
    """Radio Regulations, Appendix 8, annex III."""
    return _peak_envelope(phi, g_max, r, r >= 100, 48, np.asarray(42.0))


def f699(phi: Floats, g_max: Floats, r: Floats, f_ghz: Floats) -> Floats:
    """F.699-8: a fixed link's peak envelope."""
    end = first_of((f_ghz < 1, 144.5 * r**-0.2), (f_ghz <= 70, 48), otherwise=120)
    back_db = first_of((f_ghz < 1, 54 - 5 * log10(r)), (f_ghz <= 70, 42), otherwise=52)
    return _peak_envelope(phi, g_max, r, (r > 100) & (f_ghz >= 1), end, back_db)


def f1245(phi: Floats, g_max: Floats, r: Floats, f_ghz: Floats) -> Floats:
    """F.1245-3: a fixed link's mean side lobes."""
    at_1_deg, high = np.where(r > 100, 29, 39 - 5 * log10(r)), f_ghz > 70
    return first_of(
        *_near_axis(phi, g_max, r, appendix8_first_lobe_dbi(r), 12.02 * r**-0.6 * (r > 100)),
        (phi < np.where(high, 120, 48), at_1_deg - 25 * log10(phi)),
        otherwise=at_1_deg - np.where(high, 52, 42),
    )


def sa509(phi: Floats, g_max: Floats, r: Floats, many: bool) -> Floats:
    """SA.509-3, for one interferer or for many."""
    k, phi_0 = 3 * many, 20 * np.sqrt(3) / r
    return first_of(
        (phi < phi_0 * np.sqrt((17 + k) / 3), g_max - 3 * (phi / phi_0) ** 2),
        (phi < 10 ** ((49 - g_max) / 25), g_max - 17 - k),
        (phi < 48, 32 - k - 25 * log10(phi)),
        ((phi >= 80) & (phi < 120), -5 - k),
        otherwise=-10 - k,
    )


def ra1631_first_lobe_dbi(r: Floats) -> Floats:
    return np.asarray(-1 + 15 * log10(r))


def ra1631(phi: Floats, g_max: Floats, r: Floats) -> Floats:
    """RA.1631-0: a radio telescope's mean side lobes."""
    return first_of(
        *_near_axis(phi, g_max, r, ra1631_first_lobe_dbi(r), 15.85 * r**-0.6),
        (phi < 10, 29 - 25 * log10(phi)),
        (phi < 34.1, 34 - 30 * log10(phi)),
        ((phi >= 80) & (phi < 120), -7),
        otherwise=-12,
    )


def ra1631_fine(phi: Floats, g_max: Floats, r: Floats) -> Floats:
    """The same, with its finer model of the first degree."""
    from scipy.special import j1  # slow to import

    x = np.pi**2 * r * phi / 360
    ripple = np.pi**2 * r / 360 * np.cos(2 * x - 0.75 * np.pi + 0.0953) / x
    return first_of(
        (phi < 69.88 / r, g_max + field_db(j1(2 * x) / x)),
        (phi < 1, 32 + field_db(ripple)),
        otherwise=ra1631(phi, g_max, r),
    )


def field_db(field: Floats) -> Floats:
    """A null is 300 dB deep."""
    return 20 * log10(np.maximum(np.abs(field), 1e-15))


def rs1813(phi: Floats, g_max: Floats, r: Floats, peak: bool) -> Floats:
    """RS.1813-1: a passive sensor's average or peak pattern."""
    efficiency, main = 10 ** (g_max / 10) / (np.pi * r) ** 2, g_max - 0.0018 * (r * phi) ** 2
    phi_m = 22 / r * np.sqrt(np.maximum(5.5 + 5 * log10(r * efficiency**2), 0))
    level = 7 * peak - 5 * log10(r)
    side = np.maximum(main, 33 + level - 25 * log10(phi))
    return np.maximum(first_of((phi <= phi_m, main), (phi <= 69, side), otherwise=level - 13), -23)
