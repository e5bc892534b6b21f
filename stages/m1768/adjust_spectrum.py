"""Step 5: operators, minimum deployment, granularity, layers and guard bands (eq. 39-43)."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, codes, floats, look_up
from specneed.stages.common.regions import PLACE
from specneed.stages.common.rounding import NOISE, Floats, Integers
from specneed.stages.m1768.schema import outputs as out
from specneed.stages.m1768.schema.labels import MICRO, PICO, RATG1

NETWORK_KEYS = [CASE, "interval", "teledensity", "ratg"]


def deployed_mhz(needed_mhz: Floats, minimum_mhz: Floats, granularity_mhz: Floats) -> Floats:
    """Eq. 40: one operator's need F > 0, raised to MinSpec and then by steps of GrnSpec, in MHz."""
    granules = np.ceil((needed_mhz * (1 - NOISE) - minimum_mhz) / granularity_mhz)
    return np.asarray(minimum_mhz + granularity_mhz * np.maximum(granules, 0))


def bands(ratg: Integers, layer: Integers) -> Integers:
    """Eq. 41: layers with one number use the same spectrum, so only the largest counts.

    Pico cells share with hot spots. Macro shares with micro in RATG2 (41b), not in RATG1 (41a).
    """
    return np.where(layer >= PICO, PICO, ((layer == MICRO) & (ratg == RATG1)) * MICRO)


def guard_bands_mhz(operators: Floats, guard_band_mhz: Floats) -> Floats:
    """Eq. 43 adds (N_o - 1) · G, in MHz."""
    return (operators - 1) * guard_band_mhz


def adjust_spectrum(spectrum: pd.DataFrame, radio: pd.DataFrame, ratgs: pd.DataFrame) -> Frames:
    sizes = look_up(spectrum, radio, ["ratg", "layer"], "radio")
    minimum_mhz = floats(sizes, "min_deployment_mhz")
    granularity_mhz = floats(sizes, "granularity_mhz")
    networks = Groups(spectrum, NETWORK_KEYS)
    market = look_up(networks.keys, ratgs, ["ratg"], "ratgs")
    operators = floats(market, "operators")
    layer_mhz = floats(spectrum, "spectrum_mhz")
    needed = layer_mhz / operators[networks.ids]  # eq. 39
    deployed = deployed_mhz(needed, minimum_mhz, granularity_mhz)

    band = bands(codes(spectrum["ratg"]), codes(spectrum["layer"]))
    sharing = Groups(spectrum.assign(band=band), [*NETWORK_KEYS, "band"])
    counted = sharing.is_argmax(deployed, needed)
    most_needed = sharing.is_argmax(needed)
    all_operators_mhz = networks.sum(deployed * counted) * operators  # eq. 42
    guard_mhz = guard_bands_mhz(operators, floats(market, "guard_band_mhz"))
    traffic_mhz = networks.sum(floats(spectrum, "traffic_mhz") * counted)
    sized_mhz = networks.sum(layer_mhz * counted)
    unneeded_mhz = np.maximum(minimum_mhz - sharing.max(needed)[sharing.ids], 0) * counted
    doubled = floats(spectrum, "doubled_mhz") / operators[networks.ids]
    doubled = deployed_mhz(doubled, minimum_mhz, granularity_mhz)
    doubled_mhz = networks.sum(sharing.max(doubled)[sharing.ids] * counted) * operators
    return {
        "deployment": spectrum.assign(
            needed_mhz=needed,
            min_deployment_mhz=minimum_mhz,
            granularity_mhz=granularity_mhz,
            deployed_mhz=deployed,
            counted=counted,
            minimum_deployment_mhz=unneeded_mhz * operators[networks.ids],
        ),
        "adjusted": networks.keys.assign(
            operators=operators,
            spectrum_mhz=all_operators_mhz + guard_mhz,
            traffic_mhz=traffic_mhz,
            headroom_mhz=sized_mhz - traffic_mhz,
            deployment_mhz=all_operators_mhz - sized_mhz,
            guard_mhz=guard_mhz,
            unrounded_mhz=networks.sum(layer_mhz * most_needed) + guard_mhz,
            doubled_mhz=doubled_mhz + guard_mhz,
        ),
    }


ADJUST_SPECTRUM = Step(
    adjust_spectrum,
    inputs={
        "spectrum": ALL,
        "radio": ("min_deployment_mhz", "granularity_mhz"),
        "ratgs": ("operators", "guard_band_mhz"),
    },
    outputs=(out.DEPLOYMENT, out.ADJUSTED),
    per=PLACE,
    equations="39-43",
)
