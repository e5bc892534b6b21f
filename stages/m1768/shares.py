"""The distribution ratios ξ, in the three phases of section 3.6.1.

Arrays have the axes (demand row, RATG, layer), or those of them that apply.
"""

from collections.abc import Sequence

import numpy as np
import numpy.typing as npt
import pandas as pd

from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import codes, floats
from specneed.stages.common.rounding import Flags, Floats, Integers, at_most, ratio, without_residue
from specneed.stages.m1768.schema.labels import HOTSPOT, MACRO, MICRO, PICO, RATG4, RATG_SETS

# A set of RATGs as bits -> its position in RATG_SETS; the empty set is -1.
_SET_OF_BITS = np.array(
    [-1]
    + [
        RATG_SETS.index("+".join(str(n + 1) for n in range(4) if bits >> n & 1))
        for bits in range(1, 16)
    ]
)


def dense(table: pd.DataFrame, keys: Sequence[str], values: npt.ArrayLike, cases: int) -> Floats:
    """A parameter with the axes (case, *keys); NaN where the table has no row."""
    array = np.full((cases, *(len(table[key].cat.categories) for key in keys)), np.nan)
    array[(table[CASE].to_numpy(), *(codes(table[key]) for key in keys))] = values
    return array


def capable(demand: pd.DataFrame, radio: pd.DataFrame, cases: int) -> Flags:
    """Phase 1, apart from coverage: which RATG could serve a row in which layer."""
    case = demand[CASE].to_numpy()
    multicast = (demand["mode"] == "multicast").to_numpy()
    usable = (codes(radio["layer"]) != MACRO) | (radio["max_mobility"] == "high").to_numpy()
    rate_kbps = 1000 * floats(radio, "data_rate_mbps")
    usable &= rate_kbps > 0  # a rate of 0 is the Recommendation's way to say "not deployed"
    by_mode = [usable & (codes(radio["ratg"]) != RATG4), usable & radio["multicast"].to_numpy()]
    limits_kbps = np.stack(
        [dense(radio, ["ratg", "layer"], np.where(ok, rate_kbps, np.nan), cases) for ok in by_mode]
    )
    needed_kbps = floats(demand, "bit_rate_kbps")[:, None, None]
    return at_most(needed_kbps, limits_kbps[multicast.astype(int), case])


def split_shares(split: pd.DataFrame, cases: int) -> Floats:
    """Table 16 as fractions, with the axes (case, set, direction, RATG); 0 where it has no row."""
    general, own = (split[split["direction"].isna() == each] for each in (True, False))
    for_both = dense(general, ["available", "ratg"], general["share_pct"], cases)[:, :, None]
    for_one = dense(own, ["available", "direction", "ratg"], own["share_pct"], cases)
    has_none = np.isnan(for_one).all(axis=3, keepdims=True)
    return np.asarray(np.nan_to_num(np.where(has_none, for_both, for_one)) / 100)


def ratg_sets(available: Flags) -> Integers:
    """Phase 2: the row of table 16 for each demand row and layer, or -1 if no RATG serves it."""
    bits = sum(available[:, ratg].astype(np.int8) << ratg for ratg in range(4))
    return np.asarray(_SET_OF_BITS[bits])


def layer_shares(coverage: Floats, stationary: Floats, low: Floats) -> Floats:
    """Phase 3, eq. 9-14: the share of each layer, from X and the mobility ratios as fractions."""
    small_cells = coverage[:, PICO] + coverage[:, HOTSPOT]
    in_small_cells = np.minimum(small_cells, stationary)  # eq. 9
    shares = np.empty_like(coverage)
    shares[:, MICRO] = np.minimum(coverage[:, MICRO], stationary + low - in_small_cells)  # eq. 10
    shares[:, MACRO] = 1 - in_small_cells - shares[:, MICRO]  # eq. 11
    shares[:, HOTSPOT] = in_small_cells * ratio(coverage[:, HOTSPOT], small_cells)  # eq. 13
    shares[:, PICO] = in_small_cells * ratio(coverage[:, PICO], small_cells)  # eq. 14
    return without_residue(shares)


def widest_layers(available: Flags) -> Flags:
    """Multicast: every RATG that can carries all of it, in its widest available layer."""
    return np.asarray(available & (np.cumsum(available, axis=2) == 1))
