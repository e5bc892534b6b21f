"""All that the simulation needs of the criteria, so that another limit simulates nothing."""

import pandas as pd

from specneed.pipeline.schema.method import Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.m2101.schema.external_tables import REFERENCES
from specneed.stages.m2101.schema.settings import Role


def list_references(settings: Role, criteria: pd.DataFrame) -> Frames:
    rows = criteria[[CASE, "reference_mhz"]].dropna().drop_duplicates()
    rows = rows.sort_values([CASE, "reference_mhz"])
    return {"references": rows if settings.role == "interferer" else rows.iloc[:0]}


LIST_REFERENCES = Step(
    list_references,
    inputs={"criteria": ("reference_mhz",)},
    outputs=(REFERENCES,),
    settings=Role,
)
