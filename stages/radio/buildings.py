"""Building entry loss by Recommendation P.2109."""

import math

import numpy as np
from scipy.special import ndtri

from specneed.stages.common.rounding import Flags, Floats
from specneed.stages.radio.decibels import linear
from specneed.stages.radio.kernels.propagation import fill_entry_losses

# r to z, for traditional and for thermally efficient buildings.
_COEFFICIENTS = np.array(
    [
        [12.64, 3.72, 0.96, 9.6, 2.0, 9.1, -3.0, 4.5, -2.0],
        [28.19, -3.00, 8.48, 13.5, 3.8, 27.8, -2.9, 9.4, -2.1],
    ]
)
_C_DB = -3.0


def entry_terms(
    frequency_mhz: float, indoors: Flags, efficient: Flags, probability: Floats
) -> tuple[Floats, Floats]:
    """10^(A/10) for a level path, and 10^(B/10) + 10^(C/10). Outdoors, 0 and 1 make no loss."""
    r, s, t, u, v, w, x, y, z = _COEFFICIENTS.T
    f, kind = math.log10(frequency_mhz / 1000), efficient[indoors].astype(np.int64)
    deviate = ndtri(probability[indoors])
    slanted, level = np.zeros(len(indoors)), np.ones(len(indoors))
    slanted[indoors] = linear((r + s * f + t * f**2)[kind] + deviate * (u + v * f)[kind])
    level[indoors] = linear((w + x * f)[kind] + deviate * (y + z * f)[kind]) + linear(_C_DB)
    return slanted, level


def entry_losses_db(terms: tuple[Floats, Floats], elevation_deg: Floats) -> Floats:
    """L_BEL of paths that meet the façade at these elevations."""
    out = np.empty(len(elevation_deg))
    fill_entry_losses(*terms, elevation_deg, out)
    return out
