"""No setting is accepted and then ignored in silence."""

from typing import Literal, get_args, get_origin

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from specneed.pipeline.study.layers import flattened, merged, nested
from specneed.stages.m2101.batch import simulate_batch
from specneed.stages.m2101.schema import tables
from specneed.stages.m2101.schema.cases import no_rows
from specneed.stages.m2101.schema.settings import Simulation, Study
from specneed.stages.m2101.unused import unused_settings

ARRAY = {"pattern": "array", "columns": 2, "rows": 2}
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
    "clutter_pct": 10,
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
    "path_loss": "rma",
    "draw": "independent",
    "pct": 80,
    "resource_block_khz": 700,
}
INTERFERER = {"interferer": "a", "x_m": 2e3, "y_m": 0.0, "height_m": 9.0, "power_dbm": 60.0}
INTERFERER |= {"gain_dbi": 0.0, "pattern": "omni", "frequency_mhz": 3550.0, "aclr_db": 30.0}
INPUTS = {table.name: no_rows(table) for table in tables.INPUTS}
INPUTS["interferers"] = pd.DataFrame([INTERFERER], columns=INPUTS["interferers"].columns)


def simulated(settings):
    batch = pd.DataFrame({"first_snapshot": [0], "snapshots": [1]})
    frames = simulate_batch(settings, batch, **INPUTS)
    return frames["link_samples"].to_numpy(float), frames["snapshot_samples"].to_numpy(float)


def other_value(study, key):
    *path, name = key.split(".")
    for part in path:
        study = getattr(study, part)
    value, annotation = getattr(study, name), type(study).model_fields[name].annotation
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
    keys.remove("victim.noise_temperature_k")  # of a later step
    found = {key: {} for key in keys}
    for name, base in STUDIES.items():
        study = Study(**base)
        before = simulated(study)
        for key in keys:
            value = other_value(study, key)
            try:
                changed = Study(**merged(base, nested(key, value)))
            except ValidationError:
                continue
            if changed != study:
                pairs = zip(before, simulated(changed), strict=True)
                effect = not all(np.array_equal(*pair, equal_nan=True) for pair in pairs)
                reported = any(key in names for names in unused_settings(changed).values())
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
