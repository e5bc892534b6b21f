"""Before step 1: a month's volume and a mix of applications become the market of table 13."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW, Frames, Step
from specneed.pipeline.schema.tables import CASE, ROW
from specneed.stages.common.joins import (
    Groups,
    find_rows,
    floats,
    look_up,
    missing_rows,
    refuse,
)
from specneed.stages.common.regions import PLACE
from specneed.stages.common.rounding import NOISE
from specneed.stages.m1768.market.volumes import KBIT_PER_GB, busy_hours_per_month
from specneed.stages.m1768.schema import volume_tables as volume
from specneed.stages.m1768.schema.inputs import MOBILITY_COLUMNS

_PLACE = [CASE, "environment"]


def _mixes(projection: pd.DataFrame, applications: pd.DataFrame) -> pd.DataFrame:
    """The applications of each environment: its own rows if it has any, else the general ones."""
    places = projection[_PLACE]
    is_general = applications["environment"].isna()
    own = applications[~is_general].merge(places, on=_PLACE)
    others = places[find_rows(places, Groups(own, _PLACE).keys, ["environment"]) < 0]
    general = applications[is_general].drop(columns="environment").merge(others, on=CASE)
    return pd.concat([own, general], ignore_index=True)


def _faults(projection: pd.DataFrame, mixes: pd.DataFrame) -> Iterator[tuple[int, Problem]]:
    groups = Groups(mixes, _PLACE)
    yield from missing_rows(projection, groups.keys, ["environment"], "applications")
    totals, first_rows = groups.sum(mixes["share_pct"]), groups.min(mixes[ROW])
    for at in np.flatnonzero(np.abs(totals - 100) > 100 * NOISE):
        cause = f"the shares of this row's mix add up to {totals[at]:.10g}; make them add up to 100"
        problem = Problem(cause, table="applications", row=int(first_rows[at]), column="share_pct")
        yield groups.keys[CASE].iloc[at], problem


def derive_market(
    projection: pd.DataFrame,
    applications: pd.DataFrame,
    mobility: pd.DataFrame,
    environments: pd.DataFrame,
) -> Frames:
    """Every subscriber uses every application, as often as its share of the bytes requires."""
    mixes = _mixes(projection, applications)
    refuse(
        [
            *_faults(projection, mixes),
            *missing_rows(projection, mobility, ["environment"], "mobility"),
            *missing_rows(projection, environments, ["environment"], "environments"),
        ]
    )
    place = look_up(mixes, projection, ["environment"], "projection")
    moving = look_up(mixes, mobility, ["environment"], "mobility")
    busy_hour_kbit = (
        floats(place, "gb_per_subscriber_month") * KBIT_PER_GB / busy_hours_per_month(place)
    )
    session_kbit = floats(mixes, "bit_rate_kbps") * floats(mixes, "duration_s")
    market = mixes.assign(
        interval="busy_hour",
        service=mixes["application"],
        multicast=False,
        users_per_km2=floats(place, "subscribers") / floats(place, "area_km2"),
        sessions_per_hour=busy_hour_kbit * floats(mixes, "share_pct") / 100 / session_kbit,
        **{name: moving[name] for name in MOBILITY_COLUMNS},
    )
    return {"market": market}


DERIVE_MARKET = Step(
    derive_market,
    inputs={
        "projection": ALL,
        "applications": ALL_WITH_ROW,
        "mobility": ALL,
        "environments": ("teledensity",),
    },
    outputs=(volume.DERIVED_MARKET,),
    per=PLACE,
    when="usage",
)
