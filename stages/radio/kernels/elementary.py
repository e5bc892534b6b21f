"""Elementary functions as series, good to about 1e-11.

A call into the C library stops a loop from using SIMD; these do not, and are 5-10 times faster.
"""

import math

import numpy as np

from specneed.stages.radio.kernels.jit import formula

Terms = tuple[float, ...]
_SINE = tuple((-1) ** n * math.pi ** (2 * n + 1) / math.factorial(2 * n + 1) for n in range(8))
_ARCTANGENT = tuple((-1) ** n / (2 * n + 1) for n in range(12))
_LOGARITHM = tuple(2 / (2 * n + 1) for n in range(8))
_EXPONENTIAL = tuple(1 / math.factorial(n) for n in range(12))
LN_2, LN_10 = math.log(2), math.log(10)
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_TAN_EIGHTH = math.tan(math.pi / 8)


@formula
def _cubic(terms: Terms, first: int, x: float) -> float:
    return terms[first] + x * terms[first + 1] + x * x * (terms[first + 2] + x * terms[first + 3])


@formula
def _eight_terms(terms: Terms, first: int, x: float) -> float:
    """Written out, since a loop here would stop the caller's from using SIMD."""
    return _cubic(terms, first, x) + (x * x) * (x * x) * _cubic(terms, first + 4, x)


@formula
def _twelve_terms(terms: Terms, x: float) -> float:
    return _cubic(terms, 0, x) + (x * x) * (x * x) * _eight_terms(terms, 4, x)


@formula
def small_sin_pi(x: float) -> float:
    """sin(πx), for x from -0.5 to 0.5."""
    return x * _eight_terms(_SINE, 0, x * x)


@formula
def sin_pi(x: float) -> float:
    """sin(πx)."""
    turns = float(np.rint(x))
    value = small_sin_pi(x - turns)
    return value if np.rint(0.5 * turns) == 0.5 * turns else -value


@formula
def cos_pi(x: float) -> float:
    """cos(πx)."""
    return sin_pi(0.5 - x)


@formula
def angle_deg(y: float, x: float) -> float:
    """atan2(y, x) in degrees, from -180 to 180."""
    small, large = min(abs(x), abs(y)), max(abs(x), abs(y), 1e-300)
    folded = small > _TAN_EIGHTH * large
    t = (small - large if folded else small) / (small + large if folded else large)
    angle = t * _twelve_terms(_ARCTANGENT, t * t) * (180 / math.pi) + (45.0 if folded else 0.0)
    angle = 90 - angle if abs(y) > abs(x) else angle
    angle = 180 - angle if x < 0 else angle
    return -angle if y < 0 else angle


@formula
def ln(x: float) -> float:
    """The natural logarithm of a positive, normal number."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    s = float((mantissa - 1) / (mantissa + 1))
    return float(np.int32(exponent)) * LN_2 + s * _eight_terms(_LOGARITHM, 0, s * s)


@formula
def lg(x: float) -> float:
    return ln(x) * (1 / LN_10)


@formula
def exp(x: float) -> float:
    """e^x, held between e^-700 and e^700."""
    x = min(max(x, -700.0), 700.0)
    exponent = np.rint(x * (1 / LN_2))
    scale = np.int64((np.int64(np.int32(exponent)) + 1023) << 52).view(np.float64)
    return float(scale * _twelve_terms(_EXPONENTIAL, x - exponent * LN_2))


@formula
def from_db(level_db: float) -> float:
    return exp(level_db * (LN_10 / 10))
