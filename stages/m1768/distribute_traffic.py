"""Step 2: traffic goes to RATGs and layers (eq. 9-19)."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import NOTES, Frames
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import (
    Groups,
    codes,
    floats,
    labelled,
    look_up,
    missing_row,
    notes,
    refuse,
)
from specneed.stages.common.rounding import Floats, Integers
from specneed.stages.m1768.aggregate_market import DEMAND_KEYS
from specneed.stages.m1768.schema import labels
from specneed.stages.m1768.shares import capable, dense, layer_shares, ratg_sets, widest_layers

CELL_KEYS = [CASE, "interval", "teledensity", "ratg", "layer", "direction", "mode"]
_SECONDS_PER_HOUR = 3600


def _gaps(
    table: str, case: Integers, **keys: tuple[Integers, Sequence[str]]
) -> list[tuple[int, Problem]]:
    """Problems for the parameter rows that the traffic needs, from each key's codes and labels."""
    found = []
    for row in np.unique(np.column_stack([case, *(key[0] for key in keys.values())]), axis=0):
        named = (texts[i] for (_, texts), i in zip(keys.values(), row[1:], strict=True))
        found.append((row[0], missing_row(table, list(keys), named)))
    return found


def _distribution_ratios(
    demand: pd.DataFrame,
    coverage: pd.DataFrame,
    radio: pd.DataFrame,
    split: pd.DataFrame,
    cases: int,
) -> tuple[Floats, Floats]:
    """ξ with the axes (demand row, RATG, layer), and each row's unserved share."""
    case, environment = demand[CASE].to_numpy(), codes(demand["environment"])
    multicast = (demand["mode"] == "multicast").to_numpy()
    could = capable(demand, radio, cases)
    covered = dense(coverage, ["environment", "layer"], coverage["coverage_pct"] / 100, cases)
    covered = covered[case, environment]
    rows, layers = np.nonzero(np.isnan(covered) & could.any(axis=1))
    gaps = _gaps(
        "coverage",
        case[rows],
        environment=(environment[rows], labels.ENVIRONMENTS),
        layer=(layers, labels.LAYERS),
    )
    available = could & (covered > 0)[:, None, :]
    sets = ratg_sets(available)
    by_layer = layer_shares(
        np.where(sets >= 0, covered, 0),
        floats(demand, "stationary_pct") / 100,
        floats(demand, "low_pct") / 100,
    )
    unserved = np.where(sets[:, labels.MACRO] < 0, by_layer[:, labels.MACRO], 0)
    by_layer[(sets < 0) | multicast[:, None]] = 0

    split_pct = np.nan_to_num(dense(split, ["available", "ratg"], split["share_pct"], cases))
    listed = split_pct.sum(axis=2)[case[:, None], sets] > 0
    rows, layers = np.nonzero((by_layer > 0) & ~listed)
    refuse(gaps + _gaps("split", case[rows], available=(sets[rows, layers], labels.RATG_SETS)))
    by_ratg = (split_pct / 100)[case[:, None], sets].transpose(0, 2, 1)
    ratios = by_ratg * by_layer[:, None, :]
    ratios[multicast] = widest_layers(available[multicast])
    unserved[multicast] = ~available[multicast].any(axis=(1, 2))
    return ratios, unserved


def _cell_traffic(flows: pd.DataFrame, cells: pd.DataFrame, cases: int) -> pd.DataFrame:
    """Eq. 16, 17 and 19. Multicast is per cell already, so no area applies."""
    flows = flows[codes(flows["ratg"]) <= labels.RATG2]
    case, teledensity, layer = (
        flows[CASE].to_numpy(),
        codes(flows["teledensity"]),
        codes(flows["layer"]),
    )
    area_km2 = dense(cells, ["teledensity", "layer"], cells["area_km2"], cases)
    scale = np.where(flows["mode"] == "multicast", 1, area_km2[case, teledensity, layer])
    absent = np.isnan(scale)
    refuse(
        _gaps(
            "cells",
            case[absent],
            teledensity=(teledensity[absent], labels.TELEDENSITIES),
            layer=(layer[absent], labels.LAYERS),
        )
    )
    groups = Groups(flows, [*CELL_KEYS, "category"])
    return groups.keys.assign(
        offered_erlang=groups.sum(scale * floats(flows, "erlang")),
        offered_kbps=groups.sum(scale * floats(flows, "kbps")),
    )


def _offloaded(flows: pd.DataFrame) -> pd.DataFrame:
    flows = flows[codes(flows["ratg"]) > labels.RATG2]
    groups = Groups(flows, [CASE, "interval", "environment", "ratg", "layer", "direction"])
    multicast, kbps = (flows["mode"] == "multicast").to_numpy(), floats(flows, "kbps")
    return groups.keys.assign(
        unicast_kbps_per_km2=groups.sum(kbps * ~multicast),
        multicast_kbps=groups.sum(kbps * multicast),
    )


def _balance(demand: pd.DataFrame, kbps: Floats, ratios: Floats, unserved: Floats) -> pd.DataFrame:
    groups = Groups(demand, [CASE, "interval", "environment", "teledensity"])
    offered = np.where(demand["mode"] == "unicast", kbps, 0)
    by_ratg = ratios.sum(axis=2)
    return groups.keys.assign(
        offered_kbps_per_km2=groups.sum(offered),
        ratg1_kbps_per_km2=groups.sum(offered * by_ratg[:, labels.RATG1]),
        ratg2_kbps_per_km2=groups.sum(offered * by_ratg[:, labels.RATG2]),
        offloaded_kbps_per_km2=groups.sum(offered * by_ratg[:, labels.RATG3 :].sum(axis=1)),
        unserved_kbps_per_km2=groups.sum(offered * unserved),
    )


def _unserved_notes(unserved: pd.DataFrame) -> Iterator[tuple[int, str, str]]:
    pairs = Groups(unserved, [CASE, "category"]).keys
    by_case: dict[int, list[str]] = {}
    for case, category in zip(pairs[CASE].tolist(), pairs["category"].tolist(), strict=True):
        by_case.setdefault(case, []).append(category)
    for case, categories in by_case.items():
        yield (
            case,
            "unserved",
            f"some traffic of {', '.join(categories)} is unserved: no RATG can carry it, so it is"
            " in no figure; see the table unserved",
        )


def distribute_traffic(
    demand: pd.DataFrame,
    environments: pd.DataFrame,
    coverage: pd.DataFrame,
    cells: pd.DataFrame,
    radio: pd.DataFrame,
    split: pd.DataFrame,
) -> Frames:
    tables = (demand, coverage, cells, radio, split)
    cases = max(int(table[CASE].to_numpy().max(initial=0)) for table in tables) + 1
    ratios, unserved_share = _distribution_ratios(demand, coverage, radio, split, cases)
    users = np.where(demand["mode"] == "multicast", 1, floats(demand, "users_per_km2"))
    sessions_per_s = users * floats(demand, "sessions_per_hour") / _SECONDS_PER_HOUR
    erlang = sessions_per_s * floats(demand, "duration_s")
    kbps = erlang * floats(demand, "bit_rate_kbps")

    teledensity = look_up(demand, environments, ["environment"], "environments")["teledensity"]
    keys = demand[DEMAND_KEYS].assign(teledensity=teledensity)
    rows, ratgs, layers = np.nonzero(ratios)
    shares = ratios[rows, ratgs, layers]
    flows = keys.take(rows).reset_index(drop=True)
    flows = flows.assign(
        ratg=labelled(ratgs, labels.RATGS),
        layer=labelled(layers, labels.LAYERS),
        share_pct=100 * shares,
        erlang=shares * erlang[rows],  # eq. 15
        kbps=shares * kbps[rows],
    )
    unserved = keys.assign(unserved_pct=100 * unserved_share)[unserved_share > 0]
    return {
        "distribution": flows,
        "traffic": _cell_traffic(flows, cells, cases),
        "offloaded": _offloaded(flows),
        "unserved": unserved,
        "balance": _balance(keys, kbps, ratios, unserved_share),
        NOTES: notes(_unserved_notes(unserved)),
    }
