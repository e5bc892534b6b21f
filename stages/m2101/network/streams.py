"""What each random draw is for. Keys form a tree: seed, snapshot, station or UE, purpose."""

from enum import IntEnum

import numpy as np

from specneed.stages.common.rounding import Flags, Floats, Integers
from specneed.stages.radio.kernels.draws import Keys, children, uniforms


class For(IntEnum):
    """A changed number changes every study's samples. 0 to 6 are a station's wrapped copies."""

    STATIONS = 10
    FADING = 11
    UES = 12
    SMALL_CELLS = 13
    LOAD = 14
    ROUNDING = 15
    SWITCH = 16
    SUB_BAND = 17
    CELL = 18
    PLACE = 19
    INDOORS = 20
    BUILDING = 21
    ENTRY = 22
    HANDOVER = 23
    SCHEDULE = 24
    FACING = 25
    EXTERNAL = 26
    IN_CLUTTER = 27
    CLUTTER = 28
    SMALL_ROUNDING = 29
    TILTING = 30
    DIRECTION = 31
    CROSS_LINK = 32


def snapshot_keys(seed: int, snapshots: Integers) -> Keys:
    return children(children(np.full(len(snapshots), seed, dtype=np.uint64), 0), snapshots)


def member_keys(keys: Keys, kind: For, snapshot: Integers, number: Integers) -> Keys:
    """The keys of stations or UEs, from those of their snapshots."""
    return children(children(keys, kind)[snapshot], number)


def happens(keys: Keys, purpose: For, chance_pct: Floats | float) -> Flags:
    return uniforms(keys, purpose) < chance_pct / 100


def random_ranks(groups: Integers, keys: Keys, purpose: For) -> Integers:
    """Each member's place, from 0, in a random order of its group."""
    draws = (children(keys, purpose) >> np.uint64(32)).astype(np.int64)
    order = np.argsort((groups << 32) | draws, kind="stable")
    sizes = np.bincount(groups)
    ranks = np.empty_like(groups)
    ranks[order] = np.arange(len(groups)) - (np.cumsum(sizes) - sizes)[groups[order]]
    return ranks
