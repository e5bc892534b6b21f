"""Step 5: operators, minimum deployment, granularity, layers and guard bands (eq. 39-43)."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, codes, floats, look_up
from specneed.stages.common.rounding import NOISE, Flags, Floats
from specneed.stages.m1768.schema.labels import MICRO, PICO, RATG1

NETWORK_KEYS = [CASE, "interval", "teledensity", "ratg"]


def deployed_mhz(needed_mhz: Floats, minimum_mhz: Floats, granularity_mhz: Floats) -> Floats:
    """Eq. 40, for a need above 0."""
    granules = np.ceil((needed_mhz * (1 - NOISE) - minimum_mhz) / granularity_mhz)
    return np.asarray(minimum_mhz + granularity_mhz * np.maximum(granules, 0))


def _sharing_layers(spectrum: pd.DataFrame) -> Groups:
    """Eq. 41: pico cells share with hot spots; macro shares with micro in RATG2 only."""
    layer = codes(spectrum["layer"])
    own_micro = (layer == MICRO) & (codes(spectrum["ratg"]) == RATG1)
    band = np.where(layer >= PICO, PICO, own_micro * MICRO)
    return Groups(spectrum.assign(band=band), [*NETWORK_KEYS, "band"])


def _marked(rows: np.ndarray, count: int) -> Flags:
    marks = np.zeros(count, dtype=bool)
    marks[rows] = True
    return marks


def adjust_spectrum(spectrum: pd.DataFrame, radio: pd.DataFrame, ratgs: pd.DataFrame) -> Frames:
    sizes = look_up(spectrum, radio, ["ratg", "layer"], "radio")
    minimum_mhz, granularity_mhz = (
        floats(sizes, "min_deployment_mhz"),
        floats(sizes, "granularity_mhz"),
    )
    networks = Groups(spectrum, NETWORK_KEYS)
    market = look_up(networks.keys, ratgs, ["ratg"], "ratgs")
    operators = floats(market, "operators")
    layer_mhz = floats(spectrum, "spectrum_mhz")
    needed = layer_mhz / operators[networks.ids]  # eq. 39
    deployed = deployed_mhz(needed, minimum_mhz, granularity_mhz)

    bands = _sharing_layers(spectrum)
    counted = _marked(bands.argmax(deployed, needed), len(spectrum))  # eq. 41
    most_needed = _marked(bands.argmax(needed), len(spectrum))
    all_operators_mhz = networks.sum(deployed * counted) * operators  # eq. 42
    guard_mhz = (operators - 1) * floats(market, "guard_band_mhz")
    traffic_mhz = networks.sum(floats(spectrum, "traffic_mhz") * counted)
    sized_mhz = networks.sum(layer_mhz * counted)
    return {
        "deployment": spectrum.assign(
            needed_mhz=needed,
            min_deployment_mhz=minimum_mhz,
            granularity_mhz=granularity_mhz,
            deployed_mhz=deployed,
            counted=counted,
        ),
        "adjusted": networks.keys.assign(
            operators=operators,
            spectrum_mhz=all_operators_mhz + guard_mhz,  # eq. 43
            traffic_mhz=traffic_mhz,
            headroom_mhz=sized_mhz - traffic_mhz,
            deployment_mhz=all_operators_mhz - sized_mhz,
            guard_mhz=guard_mhz,
            unrounded_mhz=networks.sum(layer_mhz * most_needed) + guard_mhz,
        ),
    }
