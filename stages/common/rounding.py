"""Ceilings and comparisons that floating-point noise cannot decide."""

import numpy as np
import numpy.typing as npt

Floats = npt.NDArray[np.float64]
Integers = npt.NDArray[np.int64]
Flags = npt.NDArray[np.bool_]

NOISE = 1e-9  # relative


def ceiling(values: npt.ArrayLike) -> Floats:
    """Round up, except that 3.0000000000000004 is 3."""
    exact = np.asarray(values, dtype=np.float64)
    nearest = np.rint(exact)
    return np.where(np.abs(exact - nearest) <= NOISE * np.abs(nearest), nearest, np.ceil(exact))


def at_most(values: npt.ArrayLike, limits: npt.ArrayLike) -> Flags:
    """`values <= limits`, where noise counts as equal. NaN compares false."""
    bounds = np.asarray(limits, dtype=np.float64)
    return np.asarray(np.asarray(values, dtype=np.float64) <= bounds + NOISE * np.abs(bounds))


def without_residue(shares: Floats) -> Floats:
    """Shares of 1, with residues such as `1 - 0.7 - 0.3` set to 0."""
    return np.where(shares < NOISE, 0.0, shares)


def ratio(numerators: npt.ArrayLike, denominators: npt.ArrayLike) -> Floats:
    """The quotient, and 0 where the denominator is 0."""
    above, below = np.broadcast_arrays(np.asarray(numerators), np.asarray(denominators))
    return np.asarray(np.divide(above, below, out=np.zeros(above.shape), where=below != 0))
