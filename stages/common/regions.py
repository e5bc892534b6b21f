"""Regions and years, for the methods that size each one on its own."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.pipeline.schema.tables import CASE, YEAR, Column, Table, label
from specneed.stages.common.joins import Groups, floats
from specneed.stages.common.rounding import at_most

PLACE = ("region", "year")  # one case
TOTAL = "total"
SCOPE_TOTAL = label("scope", "What the row adds up", [TOTAL])
UNROUNDED_MHZ = Column(
    "unrounded_mhz",
    unit="MHz",
    doc="The same without rounding any count up",
    title="Before rounding up",
)

RESULT = Table(
    "result",
    "Spectrum needed each year, in the region that needs most",
    (
        YEAR,
        SCOPE_TOTAL,
        Column("spectrum_mhz", unit="MHz", doc="Spectrum needed", title="Spectrum"),
        UNROUNDED_MHZ,
        Column(
            "largest_region",
            "text",
            doc="The region that sets the figure",
            title="Region that needs most",
        ),
    ),
)


def pick_largest_region(by_region: pd.DataFrame) -> Frames:
    """Regions reuse one band, so the largest total counts. A tie goes to the first by name."""
    years = Groups(by_region, [CASE])
    mhz = floats(by_region, "spectrum_mhz")
    by_name = np.unique(by_region["region"].to_numpy(dtype=str), return_inverse=True)[1]
    is_largest = at_most(years.max(mhz)[years.ids], mhz).astype(np.int64)
    largest = years.argmax(is_largest, -by_name)
    result = years.keys.assign(
        scope=TOTAL,
        spectrum_mhz=mhz[largest],
        unrounded_mhz=years.max(by_region["unrounded_mhz"]),
        largest_region=by_region["region"].array[largest],
    )
    return {"result": result}


PICK_LARGEST_REGION = Step(
    pick_largest_region, inputs={"by_region": ALL}, outputs=(RESULT,), per=("year",)
)
