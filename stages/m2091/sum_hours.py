"""Section 2: from records to traffic and aircraft in each clock hour."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, codes, find_rows, floats, refuse
from specneed.stages.common.rounding import Flags, Integers
from specneed.stages.m2091 import repeats, tables
from specneed.stages.m2091.repeats import microseconds
from specneed.stages.m2091.settings import Counting
from specneed.stages.m2091.tables import BUCKETS, SERVICE_KEYS, VOLUMES, is_circuit, with_ends

MOST_PIECES = 20_000_000  # in one bucket
_MINUTE_US = 60_000_000
_HOUR_US = 60 * _MINUTE_US


def sum_hours(records: pd.DataFrame, satellites: pd.DataFrame, settings: Counting) -> Frames:
    """Minutes, kbit and distinct aircraft per beam, GES, service and hour, for some aircraft."""
    records = with_ends(records)
    active = ~is_standby(records, satellites)
    several = np.count_nonzero(np.bincount(codes(records["satellite"])[active])) > 1
    suspects = repeats.sharing_a_start(records)
    duplicates = repeats.find_duplicates(records, suspects)
    mirrored = repeats.find_mirrored(records, suspects, active)
    carries = np.ones(len(records), dtype=bool)
    carries[mirrored] = False
    if settings.duplicate_records == "drop":
        carries[duplicates] = False

    pieces, source = split_by_hour(records, carries)
    elsewhere, counted_at = repeats.find_overlaps(pieces, active[source] & several)
    overlaps = pieces.take(elsewhere).assign(counted_at=counted_at.array)
    overlaps = overlaps.drop_duplicates([CASE, "aes", "service", "hour", "satellite"])
    return {
        "hourly_parts": _with_times(_sum_pieces(pieces, elsewhere)),
        "overlaps": _with_times(overlaps),
        "record_counts": _count(records, duplicates, mirrored, overlaps),
    }


def is_standby(frame: pd.DataFrame, satellites: pd.DataFrame) -> Flags:
    """Whether each row's satellite is a hot standby."""
    standbys = satellites[satellites["hot_standby"].to_numpy(dtype=bool)]
    if standbys.empty:
        return np.zeros(len(frame), dtype=bool)
    return find_rows(frame, standbys, ["satellite"]) >= 0


def split_by_hour(records: pd.DataFrame, carries: Flags) -> tuple[pd.DataFrame, Integers]:
    """A piece for each record and hour (counted from 1970), and each piece's record.

    Volumes are shared out by time. A record that ends on the hour does not reach the next; one of
    no length falls in the hour of its start. Those that `carries` rules out get no volume.
    """
    start, end = microseconds(records["start"]), microseconds(records["end"])
    first_hour = start // _HOUR_US
    hours = np.maximum((end - 1) // _HOUR_US - first_hour, 0) + 1
    _refuse_beyond_limit(records, hours)
    source = np.repeat(np.arange(len(records)), hours)
    hour = (first_hour - (np.cumsum(hours) - hours))[source] + np.arange(len(source))
    start, end = start[source], end[source]
    inside_us = np.minimum(end, (hour + 1) * _HOUR_US) - np.maximum(start, hour * _HOUR_US)
    share = np.divide(inside_us, end - start, out=np.ones(len(source)), where=end > start)
    circuit = is_circuit(records)
    kbit = {
        name: np.where(carries & ~circuit, floats(records, name), 0.0)[source] * share
        for name in VOLUMES[1:]
    }
    minutes = np.where((carries & circuit)[source], inside_us / _MINUTE_US, 0.0)
    labels = {name: records[name].array.take(source) for name in (CASE, *SERVICE_KEYS, "aes")}
    pieces = {**labels, "hour": hour, "traffic_minutes": minutes, **kbit}
    return pd.DataFrame(pieces, copy=False), source


def _sum_pieces(pieces: pd.DataFrame, elsewhere: Integers) -> pd.DataFrame:
    cells = Groups(pieces, [CASE, *SERVICE_KEYS, "hour"])
    fleet = len(pieces["aes"].cat.categories)
    seen = np.delete(cells.ids * fleet + codes(pieces["aes"]), elsewhere)
    if cells.count * fleet < 2**31:
        seen = seen.astype(np.int32)  # sorts twice as fast
    seen.sort()
    distinct = seen[np.diff(seen, prepend=-1) > 0]
    return cells.keys.assign(
        aes_count=np.bincount(distinct // fleet, minlength=cells.count),
        **{name: cells.sum(pieces[name]) for name in VOLUMES},
    )


def _count(
    records: pd.DataFrame, duplicates: Integers, mirrored: Integers, overlaps: pd.DataFrame
) -> pd.DataFrame:
    start, end = microseconds(records["start"]), microseconds(records["end"])
    timed = start % (24 * _HOUR_US) > 0
    disagrees = np.abs((end - start) / 1e6 - floats(records, "duration_s")) > 1
    by_case = records[[CASE, "start", "end"]].assign(timed=timed, disagrees=disagrees).groupby(CASE)
    counts = by_case.agg(
        records=("start", "size"),
        timed=("timed", "sum"),
        first_start=("start", "min"),
        other_duration=("disagrees", "sum"),
        last_start=("start", "max"),
        last_end=("end", "max"),
    )
    for name, cases in (
        ("duplicates", records[CASE].take(duplicates)),
        ("mirrored", records[CASE].take(mirrored)),
        ("overlaps", overlaps[CASE]),
    ):
        counts[name] = cases.value_counts().reindex(counts.index, fill_value=0)
    return counts.reset_index()


def _with_times(frame: pd.DataFrame) -> pd.DataFrame:
    instants = (frame["hour"].to_numpy() * _HOUR_US).view("datetime64[us]")
    return frame.assign(hour=pd.DatetimeIndex(instants, tz="UTC"))


def _refuse_beyond_limit(records: pd.DataFrame, hours: Integers) -> None:
    cause = (
        f"the records of 1/{BUCKETS} of the aircraft touch more than the limit of "
        f"{MOST_PIECES:,} clock hours in all; check `aes` and `end`, or study fewer beams at once"
    )
    beyond = np.flatnonzero(np.bincount(records[CASE], hours) > MOST_PIECES)
    refuse((int(case), Problem(cause, table="records")) for case in beyond)


SUM_HOURS = Step(
    sum_hours,
    inputs={"records": ALL, "satellites": ALL},
    outputs=(tables.HOURLY_PARTS, tables.OVERLAPS, tables.RECORD_COUNTS),
    per=("bucket",),
    settings=Counting,
    when="records",
    rows_per_partition=500_000,
)
