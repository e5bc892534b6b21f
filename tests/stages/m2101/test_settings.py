"""No setting is accepted and then ignored in silence."""

from typing import Literal, get_args, get_origin

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from specneed.pipeline.study.layers import flattened, merged, nested
from specneed.stages.m2101.batch import simulate_batch
from specneed.stages.m2101.checks.faults import network_faults
from specneed.stages.m2101.checks.idle import unused_settings
from specneed.stages.m2101.schema import tables
from specneed.stages.m2101.schema.cases import no_rows
from specneed.stages.m2101.schema.external_tables import REFERENCES
from specneed.stages.m2101.schema.settings import Simulation, Study

ARRAY = {"pattern": "array", "columns": 2, "rows": 2}
SUB_ARRAY = {**ARRAY, "sub_array_rows": 2, "spacing_v": 1.4, "steer_up_deg": -5}
SECTOR = {"pattern": "sector", "beamwidth_v_deg": 8}
QUICK = {"macro": {"wrap_around": "none"}, "load": {"pct": 20}, "users": {"drop_factor": 2}}
LAYERED = {**QUICK, "topology": "heterogeneous", "small_cells": {"cells_per_cluster": 1}}
OFFICE = {"height_m": 3, "path_loss": "inh", "min_distance_m": 0, "antenna": {"pattern": "omni"}}
WIDE = {"frequency_mhz": 3620, "bandwidth_mhz": 200, "acs_db": 30}
BEAM = {"pattern": "fixed", "beamwidth_deg": 20, "side_lobe_db": 3}
STUDIES = {
    "layers in TDD": {
        **LAYERED,
        "duplex": "tdd",
        "ue": {"antenna": ARRAY},
        "users": {"drop": "wedge", "drop_factor": 2},
        "victim": {**WIDE, **BEAM},
        "external_path": {"clutter": "terrestrial"},
    },
    "uplink victim": {
        **LAYERED,
        "role": "victim",
        "link": "uplink",
        "small_cells": {"placement": "variance_gamma", "cells_per_cluster": 1},
        **{owner: {"antenna": SECTOR} for owner in ("bs", "small_bs", "ue")},
    },
    "floors": {
        "topology": "indoor",
        "role": "victim",
        "indoor": {"floors": 2, "length_m": 200},
        "bs": OFFICE,
    },
    "hot spots, unsynchronised": {
        **LAYERED,
        "small_cells": {"placement": "hot_spots", "hot_spots_per_cell": 1, "with_macro": False},
        "duplex": "unsynchronised_tdd",
        "users": {"attachment": "own_cell", "drop": "cell"},
        "small_bs": {"element_power_dbm": 9, "mask": "macro_7ghz_a", "antenna": SUB_ARRAY},
        "ue": {"mask": "nr_ue", "antenna": {**SUB_ARRAY, "tilt_deg": 9}, "element_power_dbm": 0},
        "downlink": {"mapping": "table"},
        "victim": {"bandwidth_mhz": 600},
    },
    "buildings": {
        **QUICK,
        "topology": "heterogeneous",
        "small_cells": {"placement": "buildings", "buildings_per_cell": 0.2},
        "indoor": {"columns": 2, "rows": 1},
        "duplex": "unsynchronised_tdd",
        "link": "uplink",
        "bs": {"element_power_dbm": 9, "min_distance_m": 90, "antenna": SUB_ARRAY},
        "small_bs": OFFICE,
        "victim": WIDE,
    },
    "streets": {
        "topology": "manhattan",
        "manhattan": {"streets": 4},
        "bs": {"min_distance_m": 90},
        "link": "uplink",
        "users": {"attachment": "own_cell", "drop": "cell"},
        "victim": {"fdr_db": 20},
    },
}
# Where a small step would cross no threshold.
LEAPS = {
    "mcl_db": 150,
    "min_distance_m": 12,
    "on_pct": 30,
    "indoor_pct": 5,
    "efficient_buildings_pct": 100,
    "mask": "wide_area_b",
    "mapping": "steps",
    "polarisations": 1,
    "hold_stations": (0, 1, 2),
    "hold_nearest": 9,
    "floor_height_m": 4,
    "site_clearance_m": 200,
    "buildings_per_cell": 0.5,
    "load_pct": 70,
    "lowest_mhz": 3450,
    "highest_mhz": 3550,
    "spurious_dbm_per_mhz": -5,
    "alpha": 0.5,
    "outside_correlation": 0.5,
    "p0_dbm": -99,
    "steer_h_deg": 1,
    "steer_down_deg": -20,
    "steer_up_deg": -20,
    "min_power_dbm": 20,
    "min_sinr_db": 5,
    "max_sinr_db": -5,
    "clusters": 7,
    "handover_margin_db": 20,
    "up_to_pct": 100,
    "side_lobe_db": 0.01,
    "out_of_band_mhz": 10,
    "frequency_mhz": 3640,
    "cells_per_cluster": 2,
    "clusters_per_cell": 2,
    "shadowing": False,
    "line_of_sight": "always",
    **dict.fromkeys(["path_loss", "outside_path_loss", "bs_path_loss", "ue_path_loss"], "rma"),
    "draw": "independent",
    "pct": 80,
    "resource_block_khz": 700,
}
INTERFERER = {"interferer": "a", "x_m": 2e3, "y_m": 0.0, "height_m": 9.0, "power_dbm": 60.0}
INTERFERER |= {"gain_dbi": 0.0, "pattern": "omni", "frequency_mhz": 3550.0, "aclr_db": 30.0}
INPUTS = {table.name: no_rows(table).assign(row=0) for table in (*tables.INPUTS, REFERENCES)}
INPUTS["interferers"] = pd.DataFrame([INTERFERER], columns=INPUTS["interferers"].columns)
INPUTS["throughputs"] = pd.DataFrame(
    [(link, *row, 0) for link in ("downlink", "uplink") for row in ((-5.0, 0.1), (30.0, 5.0))],
    columns=INPUTS["throughputs"].columns,
)


def simulated(settings):
    batch = pd.DataFrame({"first_snapshot": [0], "snapshots": [1]})
    frames = simulate_batch(settings, batch, **INPUTS)
    return [
        frames[f"{n}_samples"].select_dtypes("number").to_numpy(float)
        for n in ("link", "snapshot", "segment")
    ]


def other_value(study, key):
    *path, name = key.split(".")
    for part in path:
        study = getattr(study, part)
    value, annotation = getattr(study, name), type(study).model_fields[name].annotation
    if name == "ue_spread":
        return "even" if study.has_hot_spot_ues else "hot_spot"
    if name in LEAPS:
        return LEAPS[name]
    if get_origin(annotation) is Literal:
        return next(each for each in get_args(annotation) if each != value and each != "sites")
    if annotation in (bool, int, str):
        return "omni" if annotation is str else not value if annotation is bool else value + 1
    return 0.83 * value if value else 7


@pytest.fixture(scope="module")
def outcomes():
    """By setting and study: whether it changed the samples, and whether it was called unused."""
    keys = [key for key, _ in flattened(Simulation().model_dump())]
    of_others = "victim.", "external_path.", "area.", "mix", "keep_gains", "centre."
    of_bands = "victim.frequency_mhz", "victim.bandwidth_mhz", "victim.acs_db", "victim.fdr_db"
    keys = [key for key in keys if key in of_bands or not key.startswith(of_others)]
    found = {key: {} for key in keys}
    for turn, (name, base) in enumerate(STUDIES.items()):
        study = Study(**base)
        before = simulated(study)
        for place, key in enumerate(keys):
            value = other_value(study, key)
            try:
                changed = Study(**merged(base, nested(key, value)))
            except ValidationError:
                continue
            if changed == study or network_faults(changed, INPUTS, 1):
                continue
            reported = bool(unused_settings(changed, {key}, INPUTS["sites"]))
            if reported and (place + turn) % 4:
                continue  # most settings are idle in a study, for a few reasons
            pairs = zip(before, simulated(changed), strict=True)
            effect = not all(np.array_equal(*pair, equal_nan=True) for pair in pairs)
            found[key][name] = effect, reported
    return found


def test_every_setting_has_an_effect_somewhere(outcomes):
    assert [key for key, each in outcomes.items() if not any(e for e, _ in each.values())] == []


def test_a_setting_is_reported_exactly_where_it_has_no_effect(outcomes):
    wrong = [
        (key, name, effect)
        for key, each in outcomes.items()
        for name, (effect, reported) in each.items()
        if effect == reported
    ]
    assert wrong == [("victim.bandwidth_mhz", "streets", False)]  # it sets the noise, later
