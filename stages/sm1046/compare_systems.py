"""Eq. 15-17 for a table of systems."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem, suggest
from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW, Frames, Step
from specneed.pipeline.schema.tables import CASE, ROW
from specneed.stages.common.joins import find_rows, floats, labelled, refuse
from specneed.stages.common.regions import PLACE
from specneed.stages.sm1046 import formulas, tables
from specneed.stages.sm1046.settings import Comparison


def compare_systems(cases: pd.DataFrame, systems: pd.DataFrame, settings: Comparison) -> Frames:
    """Each system's SUF and SUE, and its RSE and class against the reference."""
    utilisation = formulas.utilisation_factor(
        systems["bandwidth_mhz"], systems["area_km2"], systems["time_share"]
    )
    in_kbps = formulas.efficiency(systems["traffic_kbps"], utilisation)
    in_erlang = formulas.efficiency(systems["traffic_erlang"], utilisation)
    efficiency = np.fmax(in_kbps, in_erlang)  # one of the two is empty
    is_reference = (systems["system"] == settings.reference).to_numpy()
    reference = find_rows(systems, systems[is_reference], [])
    relative = formulas.relative_efficiency(efficiency, efficiency[is_reference][reference])
    result = systems.assign(
        utilisation_mhz_km2=utilisation,
        efficiency_kbps_mhz_km2=in_kbps,
        efficiency_erlang_mhz_km2=in_erlang,
        relative_efficiency=relative,
        efficiency_class=labelled(formulas.efficiency_class(relative), formulas.CLASSES),
    )
    return {"result": result}


def check_reference(cases: pd.DataFrame, systems: pd.DataFrame, settings: Comparison) -> Frames:
    """The reference exists and carries traffic, and every system is measured like it."""
    refuse(
        (case, problem)
        for case in systems[CASE].unique()
        for problem in _problems(systems[systems[CASE] == case], settings.reference)
    )
    return {}


def _problems(systems: pd.DataFrame, name: str) -> Iterator[Problem]:
    reference = systems[systems["system"] == name]
    if reference.empty:
        cause = f"the reference {name!r} has no row; {suggest(name, systems['system'])}"
        yield Problem(cause, table="systems", column="system")
        return
    measure = "traffic_kbps" if reference["traffic_kbps"].notna().all() else "traffic_erlang"
    if floats(reference, measure)[0] == 0:
        cause = "the reference carries no traffic, so nothing can be compared with it"
        yield Problem(cause, table="systems", row=int(reference[ROW].iloc[0]), column=measure)
    for row in systems.loc[systems[measure].isna(), ROW]:
        cause = f"empty, but the reference {name!r} is measured in it; use one measure throughout"
        yield Problem(cause, table="systems", row=int(row), column=measure)


CHECK_REFERENCE = Step(
    check_reference, inputs={"cases": ALL, "systems": ALL_WITH_ROW}, per=PLACE, settings=Comparison
)
COMPARE_SYSTEMS = Step(
    compare_systems,
    inputs={"cases": ALL, "systems": ALL},
    outputs=(tables.RESULT,),
    per=PLACE,
    settings=Comparison,
    equations="15-17",
)
