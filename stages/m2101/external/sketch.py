"""The other system's rows of the tables `layout` and `antenna_patterns`."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.m2101.external.others import (
    Description,
    describe_interferers,
    describe_victim,
    off_axis_gain_dbi,
)
from specneed.stages.m2101.schema.settings import Scene

# Finer near the axis, where a dish's whole main lobe lies.
_OFF_AXIS_DEG = np.concatenate([np.arange(200) / 100, np.arange(4, 361) / 2])


def _others(settings: Scene, interferers: pd.DataFrame) -> list[tuple[str, str, Description]]:
    if settings.role == "interferer":
        return [("victim", "victim", describe_victim(settings.victim))]
    rows = describe_interferers(interferers) if settings.role == "victim" else []
    return [("interferer", row["interferer"], row) for row in rows]


def sketch_others(settings: Scene, tables: Frames) -> tuple[list[pd.DataFrame], list[pd.DataFrame]]:
    interferers, patterns, segments = (tables[n] for n in ("interferers", "patterns", "segments"))
    places, cuts = [], []
    for kind, name, other in _others(settings, interferers):
        place = {column: [float(other[column])] for column in ("x_m", "y_m", "height_m")}
        places.append(pd.DataFrame({"kind": kind, "name": name, **place, "active": True}))
        cut = {"cut": "off_axis", "angle_deg": _OFF_AXIS_DEG}
        cut["gain_dbi"] = off_axis_gain_dbi(other, patterns, _OFF_AXIS_DEG)
        cuts.append(
            pd.DataFrame({"antenna": kind if kind == "victim" else f"{kind} {name}", **cut})
        )
    if settings.role == "interferer" and len(segments):
        named = segments.assign(name=segments["segment"].astype(str))
        places.append(named.assign(kind="segment", height_m=0.0, active=True))
    return places, cuts
