"""Section 3.4: the snapshots of a batch."""

import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.m2101.schema.cases import each_case
from specneed.stages.m2101.schema.settings import Simulation


def simulate_snapshots(
    batches: pd.DataFrame,
    sites: pd.DataFrame,
    interferers: pd.DataFrame,
    patterns: pd.DataFrame,
    path_losses: pd.DataFrame,
    segments: pd.DataFrame,
    settings: Simulation,
) -> Frames:
    from specneed.stages.m2101.batch import simulate_batch  # imports Numba

    frames = batches, sites, interferers, patterns, path_losses, segments
    return each_case(simulate_batch, settings, *frames)
