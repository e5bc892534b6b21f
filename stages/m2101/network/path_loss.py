"""Path loss for arrays of paths, by the compiled models."""

import numpy as np
import pandas as pd

from specneed.stages.common.joins import floats
from specneed.stages.common.rounding import Floats
from specneed.stages.m2101.schema.settings import Propagation
from specneed.stages.radio.kernels import propagation
from specneed.stages.radio.kernels.draws import Keys
from specneed.stages.radio.kernels.propagation import Model

_KINDS = {
    "uma": propagation.UMA,
    "umi": propagation.UMI,
    "rma": propagation.RMA,
    "inh": propagation.INH,
    "free_space": propagation.FREE_SPACE,
    "table": propagation.TABLE,
}


def model_of(name: str, frequency_mhz: float, options: Propagation) -> Model:
    bounds = float(options.line_of_sight == "always"), float(options.line_of_sight != "never")
    return Model(_KINDS[name], frequency_mhz / 1000, *bounds, float(options.shadowing))


def loss_table(rows: pd.DataFrame) -> Floats:
    """The user's losses for one path, as the kernel takes them."""
    rows = rows.sort_values("distance_m")
    decades = np.log10(floats(rows, "distance_m"))
    return np.array([decades, floats(rows, "loss_db"), floats(rows, "sigma_db")])


def losses_db(
    model: Model,
    table: Floats,
    high_m: Floats,
    low_m: Floats,
    ground_m: Floats,
    slant_m: Floats,
    keys: Keys,
) -> Floats:
    """Loss with shadowing, for heights h_BS and h_UT, and distances d_2D and d_3D."""
    out = np.empty(len(keys))
    if not len(keys):
        return out
    if np.ptp(high_m) == np.ptp(low_m) == 0:
        propagation.fill_losses(model, table, high_m[0], low_m[0], ground_m, slant_m, keys, out)
        return out
    order = np.lexsort([high_m, low_m])
    changes = (np.diff(high_m[order]) != 0) | (np.diff(low_m[order]) != 0)
    for rows in np.split(order, np.flatnonzero(changes) + 1):
        paths = high_m[rows], low_m[rows], ground_m[rows], slant_m[rows], keys[rows]
        out[rows] = losses_db(model, table, *paths)
    return out
