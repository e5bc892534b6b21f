"""Cuts the snapshots into batches."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.m2101.schema.settings import MOST_SNAPSHOTS, Count
from specneed.stages.m2101.schema.tables import BATCHES

# (up to this snapshot, batches of this size). The cuts never move, so more snapshots reuse every
# whole batch; they widen, so that a long run has few.
_SIZES = (
    (1000, 250),
    (20_000, 1000),
    (50_000, 2500),
    (200_000, 10_000),
    (1_000_000, 25_000),
    (MOST_SNAPSHOTS, 100_000),
)


def cuts(snapshots: int) -> list[int]:
    """Where each batch starts, and where the last ends."""
    found = [0]
    while found[-1] < snapshots:
        size = next(size for limit, size in _SIZES if found[-1] < limit)
        found.append(min(found[-1] + size, snapshots))
    return found


def plan_batches(settings: Count) -> Frames:
    edges = cuts(settings.snapshots)
    columns = {"first_snapshot": edges[:-1], "snapshots": np.diff(edges)}
    return {"batches": pd.DataFrame({CASE: 0, "batch": np.arange(len(edges) - 1), **columns})}


PLAN_BATCHES = Step(plan_batches, inputs={}, outputs=(BATCHES,), settings=Count)
