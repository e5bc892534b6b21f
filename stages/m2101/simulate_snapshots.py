"""Section 3.4: the snapshots of a batch."""

import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.stages.m2101.schema import tables
from specneed.stages.m2101.schema.cases import each_case
from specneed.stages.m2101.schema.external_tables import FOR_SNAPSHOTS, REFERENCES
from specneed.stages.m2101.schema.settings import Simulation


def simulate_snapshots(settings: Simulation, **frames: pd.DataFrame) -> Frames:
    from specneed.stages.m2101.batch import simulate_batch  # imports Numba

    return each_case(simulate_batch, settings, **frames)


SIMULATE_SNAPSHOTS = Step(
    simulate_snapshots,
    inputs={
        "batches": ALL,
        **{table.name: ALL for table in tables.NETWORK_INPUTS},
        **FOR_SNAPSHOTS,
        REFERENCES.name: ALL,
    },
    if_made=(REFERENCES,),
    outputs=tables.SIMULATED,
    per=("batch",),
    settings=Simulation,
    equations="1-23",
    rows_per_partition=1,
)
