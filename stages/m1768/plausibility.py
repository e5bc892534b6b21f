"""What the market implies in the units that operators measure. Not part of M.1768."""

from collections.abc import Iterator

import pandas as pd

from specneed.pipeline.tables import CASE
from specneed.stages.joins import Groups, floats, look_up
from specneed.stages.m1768.settings import Plausibility
from specneed.stages.rounding import at_most, ratio

_KEYS = ["region", "environment"]
_GB_PER_KBPS_HOUR = 3600 / 8e6


def implied_traffic(
    balance: pd.DataFrame, users: pd.DataFrame, assumed: Plausibility
) -> pd.DataFrame:
    balance = balance[balance["offered_kbps_per_km2"] > 0]
    busiest = balance.take(Groups(balance, [CASE, *_KEYS]).argmax(balance["offered_kbps_per_km2"]))
    places = Groups(users, [CASE, *_KEYS])
    most_users = places.keys.assign(users=places.max(users["users_per_km2"]))
    users_per_km2 = floats(look_up(busiest, most_users, _KEYS, "users"), "users")
    offered = floats(busiest, "offered_kbps_per_km2")
    busy_hours = assumed.days_per_month * 100 / assumed.busy_hour_pct
    gb_per_km2 = offered * _GB_PER_KBPS_HOUR * busy_hours
    return busiest.assign(
        users_per_km2=users_per_km2,
        gb_per_user_month=ratio(gb_per_km2, users_per_km2),
        tb_per_km2_month=gb_per_km2 / 1000,
        offloaded_pct=100 * floats(busiest, "offloaded_kbps_per_km2") / offered,
        unserved_pct=100 * floats(busiest, "unserved_kbps_per_km2") / offered,
        busy_hour_pct=assumed.busy_hour_pct,
        days_per_month=assumed.days_per_month,
    )


def implausible(implied: pd.DataFrame, assumed: Plausibility) -> Iterator[tuple[int, str, str]]:
    """A warning for each threshold that a case exceeds, naming its worst place."""
    month = (
        f", if the busy hour has {assumed.busy_hour_pct:g} % of a day's traffic on"
        f" {assumed.days_per_month:g} days"
    )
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
        for case, region, environment, value in worst[[CASE, *_KEYS, column]].to_numpy():
            yield (
                case,
                f"implausible {column}",
                f"implausible input: {environment} in region {region} implies {value:,.0f}"
                f" {meaning}; plausibility.max_{column} is {limit:g}",
            )
