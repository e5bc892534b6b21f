"""Step 1: services become service categories (eq. 1-8)."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, floats, labelled, look_up
from specneed.stages.common.regions import PLACE
from specneed.stages.common.rounding import Floats, ratio
from specneed.stages.m1768.schema import outputs as out
from specneed.stages.m1768.schema.inputs import MOBILITY_COLUMNS
from specneed.stages.m1768.schema.labels import MODES

DEMAND_KEYS = [CASE, "interval", "category", "environment", "direction", "mode"]


def mobility_classes(
    at_rest: Floats, walking: Floats, high: Floats, super_high: Floats, j_factor: Floats
) -> tuple[Floats, Floats, Floats]:
    """Eq. 6-8: the market's four ratios MR become the stationary, low and high ones, by J."""
    return at_rest + walking, j_factor * high, (1 - j_factor) * high + super_high


def _mobility_pct(market: pd.DataFrame, groups: Groups, weights: np.ndarray) -> list[np.ndarray]:
    """Eq. 5, after each row's shares are brought to the 100 % of eq. 12."""
    shares = [floats(market, name) for name in MOBILITY_COLUMNS]
    scale = 100 * weights / sum(shares)
    return [groups.sum(share * scale) for share in shares]


def _users(market: pd.DataFrame) -> pd.DataFrame:
    """Eq. 1 counts a person once for each service, so it overstates how many people there are."""
    groups = Groups(market, [CASE, "interval", "environment"])
    unicast_users = np.where(market["multicast"], 0, floats(market, "users_per_km2"))
    return groups.keys.assign(users_per_km2=groups.max(unicast_users))


def aggregate_market(market: pd.DataFrame, environments: pd.DataFrame) -> Frames:
    market = market.assign(mode=labelled(market["multicast"].to_numpy().astype(int), MODES))
    groups = Groups(market, DEMAND_KEYS)
    users = floats(market, "users_per_km2")
    sessions = users * floats(market, "sessions_per_hour")
    seconds = sessions * floats(market, "duration_s")
    all_users, all_sessions, all_seconds = map(groups.sum, (users, sessions, seconds))
    weights = ratio(seconds, all_seconds[groups.ids])  # w̄ of eq. 4 and 5
    active = all_seconds > 0
    at_rest, walking, high, super_high = (s[active] for s in _mobility_pct(market, groups, weights))
    demand = groups.keys.assign(
        users_per_km2=all_users,  # eq. 1
        sessions_per_hour=ratio(all_sessions, all_users),  # eq. 2
        duration_s=ratio(all_seconds, all_sessions),  # eq. 3
        bit_rate_kbps=groups.sum(weights * floats(market, "bit_rate_kbps")),  # eq. 4
    )[active]
    j_factor = floats(look_up(demand, environments, ["environment"], "environments"), "j_factor")
    stationary, low, high = mobility_classes(at_rest, walking, high, super_high, j_factor)
    demand = demand.assign(stationary_pct=stationary, low_pct=low, high_pct=high)
    return {"demand": demand, "users": _users(market)}


AGGREGATE_MARKET = Step(
    aggregate_market,
    inputs={"market": ALL, "environments": ("j_factor",)},
    outputs=(out.DEMAND, out.USERS),
    per=PLACE,
    equations="1-8",
)
