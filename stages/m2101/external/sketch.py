"""The other system's rows of the tables `layout` and `antenna_patterns`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.m2101.external import others
from specneed.stages.m2101.external.antennas import OtherAntenna
from specneed.stages.m2101.external.places import places_of
from specneed.stages.m2101.schema.settings import Scene

# Finer near the axis, where a dish's whole main lobe lies.
_OFF_AXIS_DEG = np.concatenate([np.arange(200) / 100, np.arange(4, 361) / 2])
_BOTH_SIDES_DEG = np.concatenate([-_OFF_AXIS_DEG[:0:-1], _OFF_AXIS_DEG])


def _cuts(name: str, antenna: OtherAntenna) -> Iterator[pd.DataFrame]:
    upright_deg = _BOTH_SIDES_DEG[np.abs(_BOTH_SIDES_DEG) <= 90]
    both = {"azimuth": _BOTH_SIDES_DEG, "elevation": upright_deg}
    for cut, angle_deg in ({"off_axis": _OFF_AXIS_DEG} if antenna.is_round else both).items():
        gain_dbi = antenna.cut_dbi(angle_deg, upright=cut == "elevation")
        yield pd.DataFrame(
            {"antenna": name, "cut": cut, "angle_deg": angle_deg, "gain_dbi": gain_dbi}
        )


def sketch_others(
    settings: Scene, tables: Frames, centre: others.Centre
) -> tuple[list[pd.DataFrame], list[pd.DataFrame]]:
    kind = "victim" if settings.role == "interferer" else "interferer"
    places, cuts = [], list[pd.DataFrame]()
    for name, station in others.describe_others(settings, tables).items():
        at_m = others.ground_place_m(station, centre)
        place = {"x_m": [at_m.real], "y_m": at_m.imag, "height_m": others.height_m(station)}
        places.append(pd.DataFrame({"kind": kind, "name": name, **place, "active": True}))
        frequency_mhz = station["frequency_mhz"] or settings.band.frequency_mhz
        title = kind if kind == "victim" else f"{kind} {name}"
        cuts += _cuts(title, OtherAntenna(station, tables, frequency_mhz))
    if kind == "victim" and len(rows := places_of(settings.area, tables, centre)):
        places.append(
            rows[["name", "x_m", "y_m"]].assign(kind="segment", height_m=0.0, active=True)
        )
    return places, cuts
