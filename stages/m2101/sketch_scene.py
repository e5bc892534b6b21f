"""What a report draws of the scene: one snapshot's layout, and the antenna patterns."""

import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.stages.m2101.schema import tables
from specneed.stages.m2101.schema.cases import each_case
from specneed.stages.m2101.schema.external_tables import FOR_SKETCH
from specneed.stages.m2101.schema.settings import Scene


def sketch_scene(settings: Scene, **frames: pd.DataFrame) -> Frames:
    from specneed.stages.m2101.sketches import sketch  # imports Numba

    return each_case(sketch, settings, **frames)


SKETCH_SCENE = Step(
    sketch_scene,
    inputs={"sites": ALL, "path_losses": ALL, **FOR_SKETCH},
    outputs=(tables.LAYOUT, tables.ANTENNA_PATTERNS),
    settings=Scene,
    rows_per_partition=1,
)
