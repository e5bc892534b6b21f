"""Before step 1: the market's sessions are scaled until it implies a stated total traffic."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem, suggest
from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE, ROW
from specneed.stages.common.joins import Groups, find_rows, floats, look_up, notes, refuse
from specneed.stages.common.regions import PLACE
from specneed.stages.common.rounding import Integers
from specneed.stages.m1768.market.volumes import (
    GB_PER_PB,
    KBIT_PER_GB,
    busy_hours_per_month,
    calibration_rows,
)
from specneed.stages.m1768.schema import volume_tables as volume

TRAFFIC_COLUMNS = ("users_per_km2", "sessions_per_hour", "duration_s", "bit_rate_kbps")
_MOST_USUAL_FACTOR = 100


def measure_market(market: pd.DataFrame, areas: pd.DataFrame) -> Frames:
    """Each environment's busiest interval is its busy hour, as in the table plausibility."""
    kbit_per_km2 = np.prod([floats(market, name) for name in TRAFFIC_COLUMNS], axis=0)
    intervals = Groups(market, [CASE, "environment", "interval"])
    environments = Groups(intervals.keys, [CASE, "environment"])
    busiest = environments.max(intervals.sum(np.where(market["multicast"], 0, kbit_per_km2)))
    loaded = environments.keys[busiest > 0]
    area_km2 = floats(look_up(loaded, areas, ["environment"], "areas"), "area_km2")
    cases = Groups(market, [CASE]).keys
    kbit = np.bincount(loaded[CASE], busiest[busiest > 0] * area_km2, len(cases))
    return {"volumes": cases.assign(busy_hour_gb=kbit / KBIT_PER_GB)}


def _problem(row: pd.Series, column: str, cause: str) -> tuple[int, Problem]:
    value = None if pd.isna(row[column]) else str(row[column])
    return row[CASE], Problem(
        cause, table="calibration", row=int(row[ROW]), column=column, value=value
    )


def _mismatches(
    volumes: pd.DataFrame, calibration: pd.DataFrame, rows: Integers
) -> Iterator[tuple[int, Problem]]:
    for case, region, year in volumes.loc[rows < 0, [CASE, "region", "year"]].to_numpy():
        cause = f"no row for region {region}, year {year}, which the market has; add it"
        yield case, Problem(cause, table="calibration")
    own = calibration[calibration["region"].notna()]
    for _, row in own[
        find_rows(own, Groups(volumes, [CASE, "region"]).keys, ["region"]) < 0
    ].iterrows():
        remedy = suggest(row["region"], volumes.loc[volumes[CASE] == row[CASE], "region"].unique())
        yield _problem(row, "region", f"the study has no such region; {remedy}")
    totals = calibration[calibration["region"].isna()]
    for _, row in own[find_rows(own, totals, ["year"]) >= 0].iterrows():
        cause = "this year has a row for the sum of all regions too; give the sum, or each region"
        yield _problem(row, "region", cause)


def _notes(
    factors: pd.DataFrame, calibration: pd.DataFrame, rows: Integers
) -> Iterator[tuple[int, str, str]]:
    unused = calibration[~np.isin(np.arange(len(calibration)), rows)]
    for case, year in unused[[CASE, "year"]].drop_duplicates().to_numpy():
        yield case, "unused calibration", f"calibration has a row for {year} that the market lacks"
    far = factors[np.abs(np.log(factors["factor"])) > np.log(_MOST_USUAL_FACTOR)]
    for case, year, factor in (
        far[[CASE, "year", "factor"]].drop_duplicates().itertuples(index=False)
    ):
        message = f"calibration multiplies the sessions of {year} by {factor:.3g}; check the units"
        yield case, "large calibration", f"{message} of pb_per_month and area_km2"


def find_factors(volumes: pd.DataFrame, calibration: pd.DataFrame) -> Frames:
    """The regions that share a row of `calibration` share its factor."""
    rows = calibration_rows(volumes, calibration)
    refuse(_mismatches(volumes, calibration, rows))
    stated = calibration.take(rows)
    given_pb = floats(volumes, "busy_hour_gb") * busy_hours_per_month(stated) / GB_PER_PB
    total_pb = np.bincount(rows, given_pb)[rows]
    cause = "the market has no unicast traffic here, so no factor can give this; add some"
    refuse(_problem(row, "pb_per_month", cause) for _, row in stated[total_pb == 0].iterrows())
    factor = floats(stated, "pb_per_month") / total_pb
    factors = volumes.assign(
        given_pb_per_month=given_pb, factor=factor, pb_per_month=given_pb * factor
    )
    return {"calibration_factors": factors, NOTES: notes(_notes(factors, calibration, rows))}


def calibrate_market(market: pd.DataFrame, calibration_factors: pd.DataFrame) -> Frames:
    """Multicast stays as it is, since its load does not grow with the volume that users receive."""
    factor = floats(calibration_factors, "factor")[market[CASE].to_numpy()]
    sessions = floats(market, "sessions_per_hour") * np.where(market["multicast"], 1, factor)
    return {"market": market.assign(sessions_per_hour=sessions)}


MEASURE_MARKET = Step(
    measure_market,
    inputs={"market": ALL, "areas": ALL},
    outputs=(volume.VOLUMES,),
    per=PLACE,
    when="calibration",
)
FIND_FACTORS = Step(
    find_factors,
    inputs={"volumes": ALL, "calibration": ALL_WITH_ROW},
    outputs=(volume.FACTORS,),
    when="calibration",
)
CALIBRATE_MARKET = Step(
    calibrate_market,
    inputs={"market": ALL, "calibration_factors": ALL},
    outputs=(volume.CALIBRATED_MARKET,),
    per=PLACE,
    when="calibration",
)
