"""Eq. 2-9: from people and habits to the traffic offered to a group of cells."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.stages.common.joins import codes, floats, labelled, look_up
from specneed.stages.common.regions import PLACE
from specneed.stages.common.rounding import Floats, Integers
from specneed.stages.m1390 import tables
from specneed.stages.m1390.settings import Reuse
from specneed.stages.m1390.tables import CELL_SHAPES, DIRECTIONS
from specneed.stages.teletraffic.erlang_b import refuse_beyond_limit

_AREA_PER_RADIUS_SQUARED = {
    "circle": np.pi,  # eq. 2
    "hexagon": 3 * np.sqrt(3) / 2,  # eq. 3
    "sector120": np.sqrt(3) / 2,  # eq. 4
    "sector60": np.sqrt(3) / 4,  # eq. 5
}


def cell_area_km2(shape: Integers, radius_m: Floats) -> Floats:
    """Eq. 2-5: Cell_Area_e in km², from R and each shape's position in CELL_SHAPES."""
    factors = np.array([_AREA_PER_RADIUS_SQUARED[name] for name in CELL_SHAPES])
    return np.asarray(factors[shape] * (radius_m / 1000) ** 2)


def users_per_cell(people_per_km2: Floats, penetration_pct: Floats, area_km2: Floats) -> Floats:
    """Eq. 6: the users of a service in one cell."""
    return people_per_km2 * penetration_pct / 100 * area_km2


def call_seconds(calls_per_hour: Floats, duration_s: Floats, activity: Floats) -> Floats:
    """Eq. 7: one user's traffic in the busy hour, in call·s."""
    return calls_per_hour * duration_s * activity


def group_erlang(user_call_s: Floats, users: Floats, group_size: Floats) -> Floats:
    """Eq. 8 and 9: the traffic of a group of cells, in Erl."""
    return user_call_s * users * group_size / 3600


def in_each_direction(usage: pd.DataFrame) -> pd.DataFrame:
    """One row per direction; a row that names none holds for both."""
    named = codes(usage["direction"])
    rows, direction = np.nonzero((named[:, None] < 0) | (named[:, None] == [0, 1]))
    return usage.take(rows).reset_index(drop=True).assign(direction=labelled(direction, DIRECTIONS))


def channel_kbps(rates: pd.DataFrame, direction: pd.Series) -> pd.Series:
    return rates["uplink_kbps"].where(direction == "uplink", rates["downlink_kbps"])


def estimate_traffic(
    cases: pd.DataFrame, environments: pd.DataFrame, usage: pd.DataFrame, settings: Reuse
) -> Frames:
    rows = in_each_direction(usage)
    cells = look_up(rows, environments, ["environment"], "environments")
    area_km2 = cell_area_km2(codes(cells["cell_shape"]), floats(cells, "radius_m"))
    users = users_per_cell(
        floats(cells, "people_per_km2"), floats(rows, "penetration_pct"), area_km2
    )
    user_call_s = call_seconds(
        *(floats(rows, name) for name in ("calls_per_hour", "duration_s", "activity"))
    )
    group_size = rows["group_size"].fillna(settings.group_size).astype(np.int64)
    traffic = rows.assign(
        cell_shape=cells["cell_shape"],
        radius_m=cells["radius_m"],
        cell_area_km2=area_km2,
        people_per_km2=cells["people_per_km2"],
        users_per_cell=users,
        user_call_s=user_call_s,
        cell_call_s=user_call_s * users,
        group_size=group_size,
        group_erlang=group_erlang(user_call_s, users, np.asarray(group_size, np.float64)),
        own_capability_kbps_mhz=rows["capability_kbps_mhz"],
        own_rate_kbps=channel_kbps(rows, rows["direction"]),
        pinned_channels=rows["group_channels"],
    )
    keys, units = ["environment", "service"], "density, radius and duration"
    refuse_beyond_limit(traffic, keys, floats(traffic, "group_erlang"), units, "usage")
    return {"traffic": traffic}


ESTIMATE_TRAFFIC = Step(
    estimate_traffic,
    inputs={"cases": ALL, "environments": ALL, "usage": ALL},
    outputs=(tables.TRAFFIC,),
    per=PLACE,
    settings=Reuse,
    equations="2-9",
)
