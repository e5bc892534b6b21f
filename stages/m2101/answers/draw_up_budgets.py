"""The link budgets of a typical and of the worst snapshot."""

import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.stages.m2101.schema.cases import each_case, no_rows
from specneed.stages.m2101.schema.external_results import LINK_BUDGETS
from specneed.stages.m2101.schema.settings import Simulation
from specneed.stages.m2101.simulate_snapshots import SIMULATE_SNAPSHOTS


def _draw_up(settings: Simulation, **tables: pd.DataFrame) -> Frames:
    if settings.role == "alone":
        return {"link_budgets": no_rows(LINK_BUDGETS)}
    from specneed.stages.m2101.answers.budgets import link_budgets  # imports Numba

    return {"link_budgets": link_budgets(settings, tables)}


def draw_up_budgets(settings: Simulation, **tables: pd.DataFrame) -> Frames:
    """The two snapshots are simulated again, which gives the same draws."""
    return each_case(_draw_up, settings, **tables)


DRAW_UP_BUDGETS = Step(
    draw_up_budgets,
    inputs={
        "snapshot_samples": ("worst_i_over_n_db",),
        **dict.fromkeys(("segment_samples", "contributions", "victim_summary"), ALL),
        **{name: used for name, used in SIMULATE_SNAPSHOTS.inputs.items() if name != "batches"},
    },
    outputs=(LINK_BUDGETS,),
    settings=Simulation,
    rows_per_partition=1,
)
