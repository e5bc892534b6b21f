"""What a report draws of the scene: one snapshot's layout, and the antenna patterns."""

import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.m2101.schema.cases import each_case
from specneed.stages.m2101.schema.settings import Scene


def sketch_scene(
    sites: pd.DataFrame,
    interferers: pd.DataFrame,
    patterns: pd.DataFrame,
    path_losses: pd.DataFrame,
    segments: pd.DataFrame,
    settings: Scene,
) -> Frames:
    from specneed.stages.m2101.sketches import sketch  # imports Numba

    return each_case(sketch, settings, sites, interferers, patterns, path_losses, segments)
