"""Random numbers as a function of a key and an index (the SplitMix64 generator).

Nothing has a state, so a draw does not depend on batches, workers or any other draw, and a path's
shadowing can be drawn again wherever it is needed.
"""

import math
from typing import Any

import numpy as np
import numpy.typing as npt

from specneed.stages.common.rounding import Floats, Integers
from specneed.stages.radio.kernels.elementary import cos_pi, ln
from specneed.stages.radio.kernels.jit import formula, kernel

Keys = npt.NDArray[np.uint64]
_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


@formula
def child(key: Any, index: int) -> Any:
    """The output number `index` of the generator seeded with `key`; itself a key."""
    z = key + np.uint64(index + 1) * _STEP
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    return z ^ (z >> np.uint64(31))


@formula
def uniform(key: Any, index: int) -> float:
    """Uniform between 0 and 1, both excluded."""
    bits = (child(key, index) >> np.uint64(12)) | np.uint64(0x3FF0000000000000)
    return float(np.uint64(bits).view(np.float64) - (1 - 2.0**-53))


@formula
def normal(key: Any, index: int) -> float:
    """Standard normal, by Box and Muller from the draws `index` and `index + 1`."""
    return math.sqrt(-2 * ln(uniform(key, index))) * cos_pi(2 * uniform(key, index + 1))


@kernel
def _fill_children(keys: Keys, indices: Integers, out: Keys) -> None:
    for i in range(len(out)):
        out[i] = child(keys[i], indices[i])


@kernel
def _fill_uniform(keys: Keys, index: int, out: Floats) -> None:
    for i in range(len(out)):
        out[i] = uniform(keys[i], index)


def children(keys: Keys, indices: Integers | int) -> Keys:
    """`child` for arrays."""
    out = np.empty_like(keys)
    _fill_children(keys, np.full(len(keys), indices, dtype=np.int64), out)
    return out


def uniforms(keys: Keys, index: int) -> Floats:
    """`uniform` for an array of keys."""
    out = np.empty(len(keys))
    _fill_uniform(keys, int(index), out)
    return out
