"""What the market implies in the units that operators measure. Not part of M.1768."""

from collections.abc import Iterator

import pandas as pd

from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, floats, look_up
from specneed.stages.common.rounding import at_most, ratio
from specneed.stages.m1768.market.volumes import (
    KBIT_PER_GB,
    busy_hours_per_month,
    calibration_rows,
    usage_rows,
)
from specneed.stages.m1768.schema.settings import Plausibility
from specneed.stages.m1768.schema.volume_tables import BUSY_HOUR_COLUMNS

_KEYS = ["region", "environment"]
_GB_PER_KBPS_HOUR = 3600 / KBIT_PER_GB


def _busy_hours(
    places: pd.DataFrame, usage: pd.DataFrame, calibration: pd.DataFrame, assumed: Plausibility
) -> pd.DataFrame:
    """What the study states with its volumes, if it has any; else what the settings assume."""
    stated = places.assign(**{name: float(getattr(assumed, name)) for name in BUSY_HOUR_COLUMNS})
    for table, rows_of in ((usage, usage_rows), (calibration, calibration_rows)):
        if (has_table := stated[CASE].isin(table[CASE])).any():
            rows = rows_of(places[has_table], table)
            for name in BUSY_HOUR_COLUMNS:
                stated.loc[has_table, name] = floats(table, name)[rows]
    return stated


def implied_traffic(
    balance: pd.DataFrame,
    users: pd.DataFrame,
    usage: pd.DataFrame,
    calibration: pd.DataFrame,
    assumed: Plausibility,
) -> pd.DataFrame:
    balance = balance[balance["offered_kbps_per_km2"] > 0]
    busiest = balance.take(Groups(balance, [CASE, *_KEYS]).argmax(balance["offered_kbps_per_km2"]))
    places = Groups(users, [CASE, *_KEYS])
    most_users = places.keys.assign(users=places.max(users["users_per_km2"]))
    users_per_km2 = floats(look_up(busiest, most_users, _KEYS, "users"), "users")
    offered = floats(busiest, "offered_kbps_per_km2")
    busiest = _busy_hours(busiest, usage, calibration, assumed)
    gb_per_km2 = offered * _GB_PER_KBPS_HOUR * busy_hours_per_month(busiest)
    return busiest.assign(
        users_per_km2=users_per_km2,
        gb_per_user_month=ratio(gb_per_km2, users_per_km2),
        tb_per_km2_month=gb_per_km2 / 1000,
        offloaded_pct=100 * floats(busiest, "offloaded_kbps_per_km2") / offered,
        unserved_pct=100 * floats(busiest, "unserved_kbps_per_km2") / offered,
    )


def implausible(implied: pd.DataFrame, assumed: Plausibility) -> Iterator[tuple[int, str, str]]:
    """A warning for each threshold that a case exceeds, naming its worst place."""
    month = ", if the busy hour has {:g} % of a day's traffic on {:g} days"
    for column, meaning in (
        ("gb_per_user_month", f"GB per user and month{month}"),
        ("tb_per_km2_month", f"TB per km² and month{month}"),
        ("offloaded_pct", "% of the traffic offloaded to RATG3"),
    ):
        limit = getattr(assumed, f"max_{column}")
        over = implied[~at_most(implied[column], limit)]
        if over.empty:
            continue
        worst = over.take(Groups(over, [CASE]).argmax(over[column]))
        columns = [CASE, *_KEYS, column, *BUSY_HOUR_COLUMNS]
        for case, region, environment, value, *busy_hour in worst[columns].to_numpy():
            yield (
                case,
                f"implausible {column}",
                f"implausible input: {environment} in region {region} implies {value:,.0f}"
                f" {meaning.format(*busy_hour)}; plausibility.max_{column} is {limit:g}",
            )
