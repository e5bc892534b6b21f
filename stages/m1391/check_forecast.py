"""Faults between the forecast and the carriers of an M.1391 study."""

from collections.abc import Iterator

import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import find_rows, notes, refuse
from specneed.stages.common.regions import PLACE
from specneed.stages.common.row_checks import row_problems, unknown_labels
from specneed.stages.m1391.convert_forecast import BROADCAST_FIXED
from specneed.stages.m1391.tables import PEAKING

_KEYS = ["system", "carrier"]


def check_forecast(cases: pd.DataFrame, forecast: pd.DataFrame, carriers: pd.DataFrame) -> Frames:
    """Every forecast has its carrier, and the figures that this kind of carrier needs."""
    found = find_rows(forecast, carriers, _KEYS)
    rows = forecast[found >= 0]
    carrier = carriers.take(found[found >= 0]).set_axis(rows.index)
    refuse(
        [
            *unknown_labels(forecast, "forecast", carriers, "carriers", _KEYS),
            *_lacking_figures(rows, carrier),
        ]
    )
    return {
        NOTES: notes(
            dict.fromkeys([*_overruled_figures(rows, carrier), *_unused_figures(rows, carrier)])
        )
    }


def _lacking_figures(rows: pd.DataFrame, carrier: pd.DataFrame) -> Iterator[tuple[int, Problem]]:
    circuit = carrier["kind"] == "circuit"
    for column in PEAKING:
        lacking = rows[(carrier["kind"] != "broadcast") & rows[column.name].isna()]
        cause = "empty, which only a broadcast may leave it"
        yield from row_problems(lacking, "forecast", column.name, cause)
    lacking = rows[~circuit & rows["monthly_minutes"].notna() & rows["codec_kbps"].isna()]
    cause = "empty, but minutes on a multimedia or broadcast carrier need it (eq. 2c)"
    yield from row_problems(lacking, "forecast", "codec_kbps", cause)
    lacking = carrier[circuit & rows["monthly_mbyte"].notna() & carrier["rate_kbps"].isna()]
    cause = "empty, but a forecast in Mbyte on this carrier needs it (eq. 6a)"
    yield from row_problems(lacking, "carriers", "rate_kbps", cause)


def _unused_figures(rows: pd.DataFrame, carrier: pd.DataFrame) -> Iterator[tuple[int, str, str]]:
    circuit = carrier["kind"] == "circuit"
    for values, idle, why in (
        (carrier["efficiency"], circuit, "a circuit carrier is sized by its blocking"),
        (carrier["blocking_pct"], ~circuit, "only a circuit carrier blocks"),
        (
            rows["codec_kbps"],
            circuit | rows["monthly_minutes"].isna(),
            "it only converts minutes on a packet carrier",
        ),
    ):
        for case, system, name in rows.loc[idle & values.notna(), [CASE, *_KEYS]].to_numpy():
            yield case, "no effect", f"{values.name} has no effect for {system}, {name}: {why}"


def _overruled_figures(rows: pd.DataFrame, carrier: pd.DataFrame) -> Iterator[tuple[int, str, str]]:
    broadcasts = rows.assign(efficiency=carrier["efficiency"])[carrier["kind"] == "broadcast"]
    for column in (*BROADCAST_FIXED, "efficiency"):
        other = broadcasts.loc[broadcasts[column] < 1, [CASE, *_KEYS, column]]
        for case, system, name, value in other.itertuples(index=False):
            message = (
                f"{column} is 1 for a broadcast, so {value:g} is not used for {system}, {name}"
            )
            yield case, "broadcast", message


CHECK_FORECAST = Step(
    check_forecast,
    inputs={"cases": ALL, "forecast": ALL_WITH_ROW, "carriers": ALL_WITH_ROW},
    per=PLACE,
)
