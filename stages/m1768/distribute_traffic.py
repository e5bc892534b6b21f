"""Step 2: traffic goes to RATGs and layers (eq. 9-19)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import (
    Groups,
    codes,
    find_narrowest,
    floats,
    labelled,
    look_up,
    missing_row,
    notes,
    refuse,
)
from specneed.stages.common.regions import PLACE
from specneed.stages.common.rounding import Floats, Integers
from specneed.stages.m1768.aggregate_market import DEMAND_KEYS
from specneed.stages.m1768.schema import labels
from specneed.stages.m1768.schema import outputs as out
from specneed.stages.m1768.schema.labels import LAYERS, RATG_SETS
from specneed.stages.m1768.schema.settings import CountingSettings
from specneed.stages.m1768.shares import (
    capable,
    dense,
    layer_shares,
    ratg_sets,
    split_shares,
    widest_layers,
)

CELL_KEYS = [CASE, "interval", "teledensity", "ratg", "layer", "direction", "mode"]


def arrivals_per_s(users_per_km2: Floats, sessions_per_hour: Floats) -> Floats:
    """Eq. 15 before the share ξ: P = U · Q, in sessions per second and km²."""
    return users_per_km2 * sessions_per_hour / 3600


def offered_erlang(sessions_per_s: Floats, duration_s: Floats) -> Floats:
    """A term of eq. 17: ρ = P · μ, in Erl."""
    return sessions_per_s * duration_s


def offered_kbps(erlang: Floats, bit_rate_kbps: Floats) -> Floats:
    """A term of eq. 19: T = P · μ · r, in kbit/s."""
    return erlang * bit_rate_kbps


def _gaps(table: str, case: Integers, **keys: object) -> list[tuple[int, Problem]]:
    """Problems for the parameter rows that the traffic needs, from each key's labels."""
    if not len(case):
        return []
    rows = pd.DataFrame({CASE: case, **keys}).drop_duplicates().sort_values([CASE, *keys])
    return [(at, missing_row(table, list(keys), named)) for at, *named in rows.to_numpy()]


def _distribution_ratios(
    demand: pd.DataFrame,
    coverage: pd.DataFrame,
    radio: pd.DataFrame,
    split: pd.DataFrame,
    mobile_only: bool,
) -> tuple[Floats, Floats]:
    """ξ with the axes (demand row, RATG, layer), and each row's unserved share."""
    tables = (demand, coverage, radio, split)
    cases = max(int(table[CASE].to_numpy().max(initial=0)) for table in tables) + 1
    case, environment = demand[CASE].to_numpy(), codes(demand["environment"])
    multicast = (demand["mode"] == "multicast").to_numpy()
    could = capable(demand, radio, cases)
    if mobile_only:  # were the hot spots left, IMT would carry there what radio LANs did
        could[:, labels.RATG3, :] = could[:, :, labels.HOTSPOT] = False
    covered = dense(coverage, ["environment", "layer"], coverage["coverage_pct"] / 100, cases)
    covered = covered[case, environment]
    rows, layers = np.nonzero(np.isnan(covered) & could.any(axis=1))
    environments = demand["environment"].array[rows]
    gaps = _gaps("coverage", case[rows], environment=environments, layer=labelled(layers, LAYERS))
    available = could & (covered > 0)[:, None, :]
    sets = ratg_sets(available)
    by_layer = layer_shares(
        np.where(sets >= 0, covered, 0),
        floats(demand, "stationary_pct") / 100,
        floats(demand, "low_pct") / 100,
    )
    unserved = np.where(sets[:, labels.MACRO] < 0, by_layer[:, labels.MACRO], 0)
    by_layer[(sets < 0) | multicast[:, None]] = 0

    shares, row = (
        split_shares(split, cases),
        (case[:, None], sets, codes(demand["direction"])[:, None]),
    )
    rows, layers = np.nonzero((by_layer > 0) & (shares.sum(axis=3)[row] == 0))
    refuse(gaps + _gaps("split", case[rows], available=labelled(sets[rows, layers], RATG_SETS)))
    ratios = shares[row].transpose(0, 2, 1) * by_layer[:, None, :]
    ratios[multicast] = widest_layers(available[multicast])
    unserved[multicast] = ~available[multicast].any(axis=(1, 2))
    return ratios, unserved


def cell_areas_km2(flows: pd.DataFrame, cells: pd.DataFrame) -> Floats:
    """A of eq. 16: the RATG's own row of `cells`, else the general one."""
    keys = ["teledensity", "layer"]
    rows = find_narrowest(flows, cells, keys, ["ratg"])
    absent = flows[rows < 0]
    refuse(_gaps("cells", absent[CASE].to_numpy(), **{key: absent[key].array for key in keys}))
    return floats(cells, "area_km2")[rows]


def _cell_traffic(flows: pd.DataFrame) -> pd.DataFrame:
    """Eq. 16, 17 and 19. Multicast is per cell already, so no area applies."""
    flows = flows[codes(flows["ratg"]) <= labels.RATG2]
    scale = np.where(flows["mode"] == "multicast", 1, floats(flows, "cell_area_km2"))
    groups = Groups(flows, [*CELL_KEYS, "category"])
    return groups.keys.assign(
        sessions_per_s=groups.sum(scale * floats(flows, "sessions_per_s")),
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
        cell_area_km2=groups.max(demand["cell_area_km2"]),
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
    settings: CountingSettings,
) -> Frames:
    ratios, unserved_share = _distribution_ratios(
        demand, coverage, radio, split, settings.mobile_only
    )
    users = np.where(demand["mode"] == "multicast", 1, floats(demand, "users_per_km2"))
    sessions_per_s = arrivals_per_s(users, floats(demand, "sessions_per_hour"))
    erlang = offered_erlang(sessions_per_s, floats(demand, "duration_s"))
    kbps = offered_kbps(erlang, floats(demand, "bit_rate_kbps"))

    teledensity = look_up(demand, environments, ["environment"], "environments")["teledensity"]
    keys = demand[DEMAND_KEYS].assign(teledensity=teledensity)
    rows, ratgs, layers = np.nonzero(ratios)
    shares = ratios[rows, ratgs, layers]
    flows = keys.take(rows).reset_index(drop=True)
    flows = flows.assign(
        ratg=labelled(ratgs, labels.RATGS),
        layer=labelled(layers, LAYERS),
        share_pct=100 * shares,
        sessions_per_s=shares * sessions_per_s[rows],  # eq. 15
        erlang=shares * erlang[rows],
        kbps=shares * kbps[rows],
    )
    sized = (ratgs <= labels.RATG2) & (flows["mode"] == "unicast").to_numpy()
    area_km2, widest_km2 = np.zeros(len(flows)), np.zeros(len(demand))
    area_km2[sized] = cell_areas_km2(
        flows.loc[sized, [CASE, "teledensity", "ratg", "layer"]], cells
    )
    np.maximum.at(widest_km2, rows, area_km2)
    unserved = keys.assign(unserved_pct=100 * unserved_share)[unserved_share > 0]
    return {
        "distribution": flows,
        "traffic": _cell_traffic(flows.assign(cell_area_km2=area_km2)),
        "offloaded": _offloaded(flows),
        "unserved": unserved,
        "balance": _balance(keys.assign(cell_area_km2=widest_km2), kbps, ratios, unserved_share),
        NOTES: notes(_unserved_notes(unserved)),
    }


DISTRIBUTE_TRAFFIC = Step(
    distribute_traffic,
    inputs={
        "demand": ALL,
        "environments": ("teledensity",),
        "coverage": ALL,
        "cells": ALL,
        "radio": ("data_rate_mbps", "max_mobility", "multicast"),
        "split": ALL,
    },
    outputs=(out.DISTRIBUTION, out.TRAFFIC, out.OFFLOADED, out.UNSERVED, out.BALANCE),
    per=PLACE,
    settings=CountingSettings,
    equations="9-19",
)
