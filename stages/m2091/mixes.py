"""Which carrier types serve a station: those of the narrowest mix for its service."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, codes, find_narrowest, floats, labelled
from specneed.stages.common.rounding import Floats, Integers
from specneed.stages.m2091.tables import DIRECTIONS, MIX_KEYS, MIX_SCOPE


def in_each_direction(frame: pd.DataFrame) -> pd.DataFrame:
    rows, direction = np.divmod(np.arange(2 * len(frame)), 2)
    return frame.take(rows).reset_index(drop=True).assign(direction=labelled(direction, DIRECTIONS))


def by_direction(rows: pd.DataFrame, pattern: str) -> Floats:
    """Each row's value from the column that `pattern` names for its direction."""
    forward, back = (floats(rows, pattern.format(direction)) for direction in DIRECTIONS)
    return np.where(codes(rows["direction"]) == 0, forward, back)


def group_mixes(carriers: pd.DataFrame) -> Groups:
    return Groups(carriers, [CASE, *MIX_KEYS])


def find_mixes(links: pd.DataFrame, mixes: Groups) -> Integers:
    """The mix of each station's service and direction, or -1."""
    return find_narrowest(links, mixes.keys, ["service", "direction"], MIX_SCOPE)
