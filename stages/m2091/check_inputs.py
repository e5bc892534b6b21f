"""Faults across the rows and tables of an M.2091 study."""

from collections.abc import Collection, Iterator
from itertools import compress

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW, NOTES, Frames, Step
from specneed.pipeline.schema.review import Given
from specneed.pipeline.schema.tables import CASE, ROW
from specneed.stages.common.joins import (
    Groups,
    describe,
    floats,
    notes,
    refuse,
)
from specneed.stages.common.rounding import at_most
from specneed.stages.common.row_checks import MOST_ROWS_NAMED, row_problems, unknown_labels
from specneed.stages.m2091.mixes import by_direction, find_mixes, group_mixes, in_each_direction
from specneed.stages.m2091.repeats import find_duplicates, sharing_a_start
from specneed.stages.m2091.settings import Averaging, Counting
from specneed.stages.m2091.tables import (
    MIX_SCOPE,
    SERVICE_KEYS,
    STATION_KEYS,
    VOLUMES,
    is_circuit,
    with_ends,
)

_EXACT_SHARES = 1e-6
_ROUNDED_SHARES = 0.01

Problems = Iterator[tuple[int, Problem]]


def review_study(
    settings: Averaging, given: Given, edited: Collection[str]
) -> Iterator[Problem | str]:
    if "records" in given:
        return
    if "busy_hour_figures" not in given:
        yield Problem("inputs: give records, busy_hour_figures, or both")
    for name, field in Averaging.model_fields.items():
        if getattr(settings, name) != field.default:
            yield f"{name} has no effect: the study has no records"


def check_network(
    carriers: pd.DataFrame, stations: pd.DataFrame, satellites: pd.DataFrame
) -> Frames:
    """Each mix has shares that add up to 1 and one peak factor, and every label has stations."""
    problems = list(unknown_labels(satellites, "satellites", stations, "stations", ["satellite"]))
    named = carriers[list(STATION_KEYS)].notna().to_numpy()
    for pattern in np.unique(named[named.any(axis=1)], axis=0):
        keys, rows = list(compress(STATION_KEYS, pattern)), carriers[(named == pattern).all(axis=1)]
        problems += unknown_labels(rows, "carriers", stations, "stations", keys)
    mixes, peak_factors = (
        group_mixes(carriers),
        floats(carriers.fillna({"peak_factor": 0}), "peak_factor"),
    )
    cause = "the carriers of one service and direction share their traffic; give all the same"
    problems += row_problems(
        carriers[peak_factors < mixes.max(peak_factors)[mixes.ids]],
        "carriers",
        "peak_factor",
        cause,
    )
    found = []
    totals = mixes.keys.assign(total=mixes.sum(carriers["share"]), row=mixes.max(carriers[ROW]))
    for case, *scope, service, direction, total, row in totals.itertuples(index=False):
        where = "".join(
            f" at {key} {name}"
            for key, name in zip(MIX_SCOPE, scope, strict=True)
            if pd.notna(name)
        )
        fact = f"the {direction} shares of {service}{where} add up to {total:.6g}"
        if not at_most(abs(total - 1), _ROUNDED_SHARES):
            cause = f"{fact}; make that 1"
            problems.append((case, Problem(cause, table="carriers", row=int(row), column="share")))
        elif abs(total - 1) > _EXACT_SHARES:
            found.append((case, "shares", f"{fact}, not 1; they are used as given"))
    refuse(problems)
    return {NOTES: notes(found)}


def check_records(
    records: pd.DataFrame, carriers: pd.DataFrame, stations: pd.DataFrame, settings: Counting
) -> Frames:
    """Every record has its station and carriers, and none repeats another."""
    problems = list(_unserved(records, "records", carriers, stations))
    if settings.duplicate_records == "refuse":
        problems += _duplicates(with_ends(records))
    refuse(problems)
    return {}


def check_figures(
    busy_hour_figures: pd.DataFrame, carriers: pd.DataFrame, stations: pd.DataFrame
) -> Frames:
    """Every row has its station and carriers."""
    rows = busy_hour_figures
    volumes = {name: rows[f"{name}_per_aes"].fillna(rows[name]) for name in VOLUMES[1:]}
    refuse(_unserved(rows.assign(**volumes), "busy_hour_figures", carriers, stations))
    return {}


def _unserved(
    rows: pd.DataFrame, name: str, carriers: pd.DataFrame, stations: pd.DataFrame
) -> Problems:
    groups = Groups(rows, [CASE, *SERVICE_KEYS])
    services = groups.keys.assign(
        **{ROW: groups.min(rows[ROW]).astype(np.int64)},
        **{volume: groups.sum(floats(rows, volume) > 0) for volume in VOLUMES[1:]},
    ).sort_values(ROW)
    yield from unknown_labels(services, name, stations, "stations", STATION_KEYS)
    links = in_each_direction(services)
    used = is_circuit(links) | (by_direction(links, "{}_kbit") > 0)
    lacking = links[used & (find_mixes(links, group_mixes(carriers)) < 0)]
    # With mixes for single stations, the station is part of the fault.
    keys = [key for key in STATION_KEYS if carriers[key].notna().any()] + ["service", "direction"]
    for case, *labels in lacking[[CASE, *keys]].drop_duplicates().itertuples(index=False):
        cause = f"no row for {describe(keys, labels)}, which {name} need; add it"
        yield case, Problem(cause, table="carriers")


def _duplicates(records: pd.DataFrame) -> Problems:
    repeated = records.take(find_duplicates(records, sharing_a_start(records)))
    cause = (
        "duplicate of an earlier record in every column; remove it, or set duplicate_records to "
        "keep or drop"
    )
    for row in repeated.groupby(CASE).head(MOST_ROWS_NAMED).to_dict("records"):
        record = f"{row['aes']} at {row['start'].isoformat()}"
        yield row[CASE], Problem(cause, table="records", row=row[ROW], value=record)


CHECK_NETWORK = Step(
    check_network, inputs={"carriers": ALL_WITH_ROW, "stations": ALL, "satellites": ALL_WITH_ROW}
)


# Only the labels of these two matter, so a change of their figures rereads no record.
_NETWORK = {"carriers": ("service",), "stations": ("beam",)}
CHECK_RECORDS = Step(
    check_records,
    inputs={"records": ALL_WITH_ROW, **_NETWORK},
    per=("bucket",),
    settings=Counting,
    when="records",
    rows_per_partition=500_000,
)
CHECK_FIGURES = Step(
    check_figures, inputs={"busy_hour_figures": ALL_WITH_ROW, **_NETWORK}, when="busy_hour_figures"
)
