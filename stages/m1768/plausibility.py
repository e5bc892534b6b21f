"""Whether the figures could be those of a real place. Not part of M.1768."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE, ROW
from specneed.stages.common.joins import Groups, codes, find_rows, floats, look_up, notes
from specneed.stages.common.rounding import Flags, Floats, at_most, ratio
from specneed.stages.m1768.market.volumes import (
    KBIT_PER_GB,
    busy_hours_per_month,
    calibration_rows,
    usage_rows,
)
from specneed.stages.m1768.schema.labels import TERMS_OF_SCOPE
from specneed.stages.m1768.schema.settings import Plausibility, PlausibilitySettings
from specneed.stages.m1768.schema.volume_tables import BUSY_HOUR_COLUMNS

_KEYS = ["region", "environment"]
_GROUND = [CASE, "region", "teledensity"]  # the environments of a teledensity share their cells
_GB_PER_KBPS_HOUR = 3600 / KBIT_PER_GB
# People per km² that dense urban, suburban and rural areas have at least, and at most.
_LEAST_DENSITY = np.array([300, 30, 1])
_MOST_DENSITY = np.array([500_000, 20_000, 2_000])
_HELD = {"tb_per_km2_month": "ground_tb_per_km2_month"}  # where a threshold has another column
_MONTH = ", if the busy hour has {busy_hour_pct:g} % of a day's traffic on {days_per_month:g} days"

Notes = Iterator[tuple[int, str, str]]


def _stated(
    places: pd.DataFrame,
    assumed: Plausibility,
    usage: pd.DataFrame,
    calibration: pd.DataFrame,
    areas: pd.DataFrame,
) -> pd.DataFrame:
    """The busy hour and the area that the study states with its volumes, if it has any."""
    columns = {
        name: np.full(len(places), float(getattr(assumed, name))) for name in BUSY_HOUR_COLUMNS
    }
    columns |= {name: np.full(len(places), np.nan) for name in ("area_km2", ROW)}
    for table, rows_of in (
        (usage, usage_rows),
        (calibration, calibration_rows),
        (areas, lambda frame, table: find_rows(frame, table, _KEYS)),
    ):
        if (has_table := np.isin(places[CASE], table[CASE])).any():
            rows = rows_of(places[has_table], table)
            for name in columns.keys() & set(table.columns):
                columns[name][has_table] = floats(table, name)[rows]
    return places.assign(**columns, from_usage=np.isin(places[CASE], usage[CASE]))


def _on_the_ground(places: pd.DataFrame, per_km2: Floats) -> Floats:
    ground = Groups(places, _GROUND)
    return ground.sum(per_km2)[ground.ids]


def implied_traffic(
    balance: pd.DataFrame, users: pd.DataFrame, assumed: Plausibility, **volumes: pd.DataFrame
) -> pd.DataFrame:
    """What the market implies, in the units that operators measure."""
    balance = balance[balance["offered_kbps_per_km2"] > 0]
    environments = Groups(balance, [CASE, *_KEYS])
    busiest = balance.take(environments.argmax(balance["offered_kbps_per_km2"]))
    places = Groups(users, [CASE, *_KEYS])
    most_users = places.keys.assign(users=places.max(users["users_per_km2"]))
    users_per_km2 = floats(look_up(busiest, most_users, _KEYS, "users"), "users")
    offered = floats(busiest, "offered_kbps_per_km2")
    busiest = _stated(busiest, assumed, **volumes)
    gb_per_km2 = offered * _GB_PER_KBPS_HOUR * busy_hours_per_month(busiest)
    return busiest.assign(
        users_per_km2=users_per_km2,
        gb_per_user_month=ratio(gb_per_km2, users_per_km2),
        tb_per_km2_month=gb_per_km2 / 1000,
        ground_tb_per_km2_month=_on_the_ground(busiest, gb_per_km2 / 1000),
        offloaded_pct=100 * floats(busiest, "offloaded_kbps_per_km2") / offered,
        unserved_pct=100 * floats(busiest, "unserved_kbps_per_km2") / offered,
        cell_area_km2=environments.max(balance["cell_area_km2"]),
    )


def _worst(rows: pd.DataFrame, doubted: Flags, badness: Floats, kind: str, text: str) -> Notes:
    """One warning for each case that has a doubted row. `text` may name the worst one's columns."""
    if not doubted.any():
        return
    rows = rows[doubted]
    for row in rows.take(Groups(rows, [CASE]).argmax(badness[doubted])).to_dict("records"):
        where = "" if row.get("region", "all") == "all" else f" in region {row['region']}"
        ground = str(row.get("teledensity")).replace("_", " ")
        yield row[CASE], kind, text.format_map({**row, "where": where, "ground": ground})


def _beyond(rows: pd.DataFrame, assumed: Plausibility, setting: str, text: str) -> Notes:
    """Holds a column against the setting that is named `min_` or `max_` and then as the column."""
    side, _, column = setting.partition("_")
    column = _HELD.get(column, column)
    sign, limit = 1 if side == "max" else -1, getattr(assumed, setting)
    values = sign * floats(rows, column)
    text = f"implausible input: {text}; plausibility.{setting} is {limit:g}"
    kind = f"implausible {setting.removeprefix('max_')}"
    return _worst(rows, ~at_most(values, sign * limit), values, kind, text)


def _unsuited_density(
    places: pd.DataFrame, per_km2: Floats, who: str, advice: str, *, most: bool
) -> Notes:
    density, teledensity = _on_the_ground(places, per_km2), codes(places["teledensity"])
    places = places.assign(
        density=density, least=_LEAST_DENSITY[teledensity], most=_MOST_DENSITY[teledensity]
    )
    text = "implausible input: the {ground} environments{where} have "
    too_few = ratio(places["least"], density)
    few = f"{text}{{density:.3g}} {who} per km², and such areas have at least {{least:,}}; {advice}"
    yield from _worst(places, ~at_most(too_few, 1), too_few, "implausible low density", few)
    too_many = ratio(density, places["most"]) * most
    many = (
        f"{text}{{density:,.0f}} {who} per km², and such areas have at most {{most:,}}; check"
        " area_km2 and the environment"
    )
    yield from _worst(places, ~at_most(too_many, 1), too_many, "implausible high density", many)


def implausible(implied: pd.DataFrame, assumed: Plausibility) -> Notes:
    """A warning for each threshold that a case passes, naming its worst place."""
    for setting, text in (
        (
            "max_gb_per_user_month",
            "{environment}{where} implies {gb_per_user_month:,.0f} GB per user and month" + _MONTH,
        ),
        (
            "max_tb_per_km2_month",
            "the {ground} environments{where} imply {ground_tb_per_km2_month:,.0f} TB per km² and"
            " month on the ground that they share" + _MONTH,
        ),
        (
            "max_offloaded_pct",
            "{environment}{where} implies {offloaded_pct:.0f} % of the traffic offloaded to RATG3",
        ),
    ):
        yield from _beyond(implied, assumed, setting, text)
    # `check_usage` has the low side of the others. A market's crowds may be those of one interval.
    market = implied[~implied["from_usage"]]
    few_gb = "{environment}{where} implies only {gb_per_user_month:.2g} GB per user and month"
    yield from _beyond(market, assumed, "min_gb_per_user_month", few_gb + _MONTH)
    yield from _unequal_areas(market[market["area_km2"].notna()])
    if assumed.density:
        users, advice = (
            floats(market, "users_per_km2"),
            "is users_per_km2 in thousands, or per hectare?",
        )
        yield from _unsuited_density(market, users, "users", advice, most=False)


def _unequal_areas(places: pd.DataFrame) -> Notes:
    ground, area_km2 = Groups(places, _GROUND), floats(places, "area_km2")
    times = (ground.max(area_km2) / ground.min(area_km2))[ground.ids]
    text = (
        "the {ground} environments{where} differ in area_km2, but share their cells, so their"
        " densities add up; give each the whole area of the teledensity, unless that is meant"
    )
    return _worst(places, ~at_most(times, 1), times, "unequal areas", text)


def smaller_than_a_cell(implied: pd.DataFrame, peaks: pd.DataFrame) -> Notes:
    """Eq. 16 fills a whole cell at the area's density, with people whom a small area lacks."""
    times = floats(implied, "cell_area_km2") / floats(implied, "area_km2")
    small = times > 1.005  # an area that was typed with three digits may be the cell's own
    if not small.any():
        return
    setting = peaks[peaks["sets_result"] & peaks["term"].isin(TERMS_OF_SCOPE["total"])]
    decides = find_rows(implied, Groups(setting, _GROUND).keys, _GROUND[1:]) >= 0
    rows = implied.assign(times=times, table=np.where(implied["from_usage"], "usage", "areas"))
    text = (
        "{environment}{where} ({table}, row {row:.0f}) has an area of {area_km2:g} km²,"
        " smaller than"
        " its cell of {cell_area_km2:g} km², so the cell is offered {times:.3g} times what the"
        " whole area sends to that layer"
    )
    advice = "; give the area of at least one cell, with all the people in it"
    yield from _worst(
        rows,
        small & decides,
        times,
        "small area sets the result",
        f"{text}, and this row sets the result{advice}",
    )
    yield from _worst(rows, small & ~decides, times, "small area", text + advice)


def check_usage(
    projection: pd.DataFrame, environments: pd.DataFrame, settings: PlausibilitySettings
) -> Frames:
    """Doubts about the figures as they were typed, which `check` can raise too."""
    assumed, rows = settings.plausibility, projection[projection["population"] > 0]
    teledensity = look_up(rows, environments, _KEYS, "environments")["teledensity"]
    rows = rows.assign(
        teledensity=teledensity, gb_per_user_month=rows["base_gb_per_subscriber_month"]
    )
    years = Groups(rows, [CASE])
    totals = years.keys.assign(population=years.sum(rows["population"]))
    thousands = "if the population is in thousands, multiply it by 1,000"
    subscriptions = "{environment}{where} has {penetration_pct:g} subscriptions per 100 people"
    found = [
        *_unequal_areas(rows),
        *_beyond(
            totals,
            assumed,
            "min_population",
            f"usage has only {{population:,.0f}} people in all; {thousands}",
        ),
        *_beyond(
            rows,
            assumed,
            "min_penetration_pct",
            f"{subscriptions}; if penetration_pct is per head, multiply it by 100",
        ),
        *_beyond(rows, assumed, "max_penetration_pct", subscriptions),
        *_beyond(
            rows,
            assumed,
            "min_gb_per_user_month",
            "{environment}{where} has only {gb_per_user_month:g} GB per subscription and"
            " month; check the unit",
        ),
    ]
    if assumed.density:
        density = floats(rows, "population") / floats(rows, "area_km2")
        found += _unsuited_density(rows, density, "people", thousands, most=True)
    return {NOTES: notes(found)}


CHECK_USAGE = Step(
    check_usage,
    inputs={"projection": ALL, "environments": ("teledensity",)},
    per=("year",),
    settings=PlausibilitySettings,
    when="usage",
)
