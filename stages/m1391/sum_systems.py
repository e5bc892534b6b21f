"""Eq. 7 and section 5.3: carrier types and systems add up."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups
from specneed.stages.common.regions import PLACE, TOTAL
from specneed.stages.m1391 import tables
from specneed.stages.m1391.tables import KINDS


def sum_systems(spectrum: pd.DataFrame) -> Frames:
    """MHz of each system and of the region, by kind of traffic."""
    return {
        "by_system": _totals(spectrum, Groups(spectrum, [CASE, "system"])),
        "by_region": _totals(spectrum, Groups(spectrum, [CASE])).assign(scope=TOTAL),
    }


def _totals(spectrum: pd.DataFrame, groups: Groups) -> pd.DataFrame:
    mhz = spectrum["spectrum_mhz"]
    return groups.keys.assign(
        **{f"{kind}_mhz": groups.sum(np.where(spectrum["kind"] == kind, mhz, 0)) for kind in KINDS},
        spectrum_mhz=groups.sum(mhz),
        unrounded_mhz=groups.sum(spectrum["unrounded_mhz"]),
    )


SUM_SYSTEMS = Step(
    sum_systems,
    inputs={"spectrum": ALL},
    outputs=(tables.BY_SYSTEM, tables.BY_REGION),
    per=PLACE,
    equations="7",
)
