"""The link budgets of a typical and of the worst snapshot, and the mix's powers and gains."""

import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.m2101.external.places import members_of
from specneed.stages.m2101.rate_equipment import rate_equipment
from specneed.stages.m2101.schema.cases import each_case, no_rows
from specneed.stages.m2101.schema.external_results import LINK_BUDGETS, MIX_EQUIPMENT
from specneed.stages.m2101.schema.settings import Simulation
from specneed.stages.m2101.simulate_snapshots import SIMULATE_SNAPSHOTS


def _draw_up(settings: Simulation, **tables: pd.DataFrame) -> Frames:
    sites = tables["sites"].assign(**{CASE: 0})
    rated = [
        rate_equipment(sites, member)["equipment"].assign(deployment=name)
        for name, member in members_of(settings).items()
    ]
    frames = {"mix_equipment": pd.concat(rated) if rated else no_rows(MIX_EQUIPMENT)}
    if settings.role == "alone":
        return {**frames, "link_budgets": no_rows(LINK_BUDGETS)}
    from specneed.stages.m2101.answers.budgets import link_budgets  # imports Numba

    return {**frames, "link_budgets": link_budgets(settings, tables)}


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
    outputs=(LINK_BUDGETS, MIX_EQUIPMENT),
    settings=Simulation,
    rows_per_partition=1,
)
