"""Faults across settings and tables, found before anything is simulated."""

import pandas as pd

from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.method import ALL_WITH_ROW, NOTES, Frames, Step
from specneed.stages.m2101.checks.doubts import site_doubts
from specneed.stages.m2101.checks.faults import network_faults
from specneed.stages.m2101.checks.idle import unused_inputs
from specneed.stages.m2101.external import checks as other
from specneed.stages.m2101.layout.geography import centre_of
from specneed.stages.m2101.schema.cases import each_case, notes_of
from specneed.stages.m2101.schema.external_tables import FOR_CHECKS
from specneed.stages.m2101.schema.settings import Study
from specneed.stages.m2101.schema.tables import NETWORK_INPUTS


def _check(s: Study, **tables: pd.DataFrame) -> Frames:
    sites = tables["sites"]
    centre = centre_of(s, sites)
    problems = network_faults(s, tables, other.count_paths(s, tables))
    if problems := [*problems, *other.faults(s, tables, centre)]:
        raise InputError(problems)
    doubts = [("model_range", message) for message in site_doubts(s, sites)]
    doubts += (
        ("unused_input", f"no effect, since {why}: {what}")
        for what, why in unused_inputs(s, tables)
    )
    return {NOTES: notes_of([*doubts, *other.doubts(s, sites, tables, centre)])}


def check_study(settings: Study, **tables: pd.DataFrame) -> Frames:
    return each_case(_check, settings, **tables)


CHECK_STUDY = Step(
    check_study,
    inputs={**{table.name: ALL_WITH_ROW for table in NETWORK_INPUTS}, **FOR_CHECKS},
    settings=Study,
    rows_per_partition=1,
)
