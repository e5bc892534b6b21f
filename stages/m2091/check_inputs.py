"""Faults across the rows and tables of an M.2091 study."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE, ROW
from specneed.stages.common.joins import Groups, codes, find_rows, floats, labelled, notes, refuse
from specneed.stages.common.rounding import at_most
from specneed.stages.common.row_checks import MOST_ROWS_NAMED, unknown_labels
from specneed.stages.m2091.repeats import find_duplicates, sharing_a_start
from specneed.stages.m2091.settings import Counting
from specneed.stages.m2091.tables import DIRECTIONS, SERVICES, STATION_KEYS, is_circuit

_EXACT_SHARES = 1e-6
_ROUNDED_SHARES = 0.01

Problems = Iterator[tuple[int, Problem]]


def check_network(
    carriers: pd.DataFrame, stations: pd.DataFrame, satellites: pd.DataFrame
) -> Frames:
    """The shares of a service's carriers add up to 1, and every listed satellite has stations."""
    links = Groups(carriers, [CASE, "service", "direction"])
    problems = list(unknown_labels(satellites, "satellites", stations, "stations", ["satellite"]))
    found = []
    totals = links.keys.assign(total=links.sum(carriers["share"]), row=links.max(carriers[ROW]))
    for case, service, direction, total, row in totals.itertuples(index=False):
        fact = f"the {direction} shares of {service} add up to {total:.6g}"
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
    problems = list(_unserved(records, "records", "{}_kbit", carriers, stations))
    if settings.duplicate_records == "refuse":
        problems += _duplicates(records)
    refuse(problems)
    return {}


def check_figures(
    busy_hour_figures: pd.DataFrame, carriers: pd.DataFrame, stations: pd.DataFrame
) -> Frames:
    """Every row has its station and carriers."""
    refuse(_unserved(busy_hour_figures, "busy_hour_figures", "{}_kbit_per_aes", carriers, stations))
    return {}


def _unserved(
    rows: pd.DataFrame, name: str, volume: str, carriers: pd.DataFrame, stations: pd.DataFrame
) -> Problems:
    yield from unknown_labels(rows, name, stations, "stations", STATION_KEYS)
    links = codes(rows["service"]) + len(SERVICES) * rows[CASE].to_numpy()
    for direction in DIRECTIONS:
        used = is_circuit(rows) | (floats(rows, volume.format(direction)) > 0)
        cases, services = np.divmod(np.flatnonzero(np.bincount(links[used])), len(SERVICES))
        needed = pd.DataFrame({CASE: cases, "service": labelled(services, SERVICES)})
        served = carriers[carriers["direction"] == direction].drop_duplicates([CASE, "service"])
        lacking = needed[find_rows(needed, served, ["service"]) < 0]
        for case, service in lacking.itertuples(index=False):
            cause = (
                f"no row for service {service}, direction {direction}, which {name} need; add it"
            )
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
    check_figures, inputs={"busy_hour_figures": ALL_WITH_ROW, **_NETWORK}, unless="records"
)
