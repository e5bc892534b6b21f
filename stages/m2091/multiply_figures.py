"""Eq. 5-7 backwards, for a system that has no records yet."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.stages.m2091 import tables
from specneed.stages.m2091.tables import VOLUMES, VOLUMES_PER_AES, is_circuit


def multiply_figures(busy_hour_figures: pd.DataFrame) -> Frames:
    """Y_ave = Va·ACa in min, and Z_ave = Da·ACa in kbit."""
    traffic = busy_hour_figures.copy()
    circuit = is_circuit(traffic)
    used = (circuit, ~circuit, ~circuit)
    for volume, per_aes, rows in zip(VOLUMES, VOLUMES_PER_AES, used, strict=True):
        traffic[per_aes] = np.where(rows, traffic[per_aes], 0.0)
        traffic[volume] = traffic[per_aes] * traffic["aes_count"]
    return {"traffic": traffic}


MULTIPLY_FIGURES = Step(
    multiply_figures,
    inputs={"busy_hour_figures": ALL},
    outputs=(tables.TRAFFIC,),
    equations="5-7",
    unless="records",
)
