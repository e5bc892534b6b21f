"""Eq. 5-7 backwards, for a system, a beam or a service that has no records yet."""

from collections.abc import Hashable, Iterator, Mapping

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, describe, find_rows, notes
from specneed.stages.m2091.tables import (
    SERVICE_KEYS,
    TRAFFIC,
    VOLUMES,
    VOLUMES_PER_AES,
    is_circuit,
    with_volumes_per_aes,
)

_KEYS = [CASE, *SERVICE_KEYS]


def _name(row: Mapping[Hashable, object]) -> str:
    return describe(SERVICE_KEYS[1:], (row[key] for key in SERVICE_KEYS[1:]))


def _doubts(figures: pd.DataFrame, recorded: pd.DataFrame) -> Iterator[tuple[int, str, str]]:
    for row in figures[find_rows(figures, recorded, SERVICE_KEYS) >= 0].to_dict("records"):
        yield (
            row[CASE],
            "records and figures",
            f"{_name(row)} has records and busy-hour figures; their traffic is added up",
        )
    for volume, per_aes in zip(VOLUMES, VOLUMES_PER_AES, strict=True):
        differs = (
            np.abs(figures[per_aes] * figures["aes_count"] - figures[volume])
            > 1e-3 * figures[volume]
        )
        for case in figures.loc[differs, CASE].unique():
            yield (
                case,
                "totals",
                f"busy_hour_figures.{volume} is not used where it differs from aes_count ×"
                f" {per_aes}",
            )


def _added(recorded: pd.DataFrame, stated: pd.DataFrame) -> pd.DataFrame:
    both = pd.concat([recorded, stated], ignore_index=True)
    services = Groups(both.astype(dict.fromkeys(SERVICE_KEYS, "category")), _KEYS)
    sums = {name: services.sum(both[name]) for name in ("aes_count", *VOLUMES)}
    return with_volumes_per_aes(services.keys.assign(**sums))


def multiply_figures(busy_hour_figures: pd.DataFrame, traffic: pd.DataFrame) -> Frames:
    """Y_ave = Va·ACa in min, and Z_ave = Da·ACa in kbit. `traffic` is that of any records."""
    rows, circuit = busy_hour_figures.copy(), is_circuit(busy_hour_figures)
    from_totals, used = with_volumes_per_aes(rows), (circuit, ~circuit, ~circuit)
    for volume, per_aes, own in zip(VOLUMES, VOLUMES_PER_AES, used, strict=True):
        rows[volume] = np.where(own, (rows[per_aes] * rows["aes_count"]).fillna(rows[volume]), 0.0)
        rows[per_aes] = np.where(own, rows[per_aes].fillna(from_totals[per_aes]), 0.0)
    return {
        "traffic": _added(traffic, rows) if len(traffic) else rows,
        NOTES: notes(_doubts(busy_hour_figures, traffic)),
    }


MULTIPLY_FIGURES = Step(
    multiply_figures,
    inputs={"busy_hour_figures": ALL, "traffic": ALL},
    if_made=(TRAFFIC,),
    outputs=(TRAFFIC,),
    equations="5-7",
    when="busy_hour_figures",
)
