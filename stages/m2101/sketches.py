"""The tables `layout` and `antenna_patterns`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.m2101.equipment.antenna import outside_gain_dbi, pattern_of
from specneed.stages.m2101.external.sketch import sketch_others
from specneed.stages.m2101.network.serving import Links, serve
from specneed.stages.m2101.network.tiers import deployed_tiers
from specneed.stages.m2101.scene import plan_scene
from specneed.stages.m2101.schema import tables
from specneed.stages.m2101.schema.settings import Antenna, Scene
from specneed.stages.radio.panels import direction_of, gain_dbi, steer


def _network(settings: Scene, links: Links) -> Iterator[pd.DataFrame]:
    cells, ues = links.deployed.cells, links.ues
    yield pd.DataFrame(
        {
            "kind": np.where(cells.tier, "small_bs", "bs"),
            "name": cells.number.astype(str),
            "x_m": cells.x_m,
            "y_m": cells.y_m,
            "height_m": cells.floor_m + cells.height_m,
            "bearing_deg": np.degrees(np.arctan2(cells.face_east, cells.face_north)).round(9) % 360,
            "active": links.deployed.is_active,
        }
    )
    yield pd.DataFrame(
        {
            "kind": "ue",
            "name": np.arange(len(ues.number)).astype(str),
            "x_m": ues.x_m,
            "y_m": ues.y_m,
            "height_m": ues.floor_m + settings.ue.height_m,
            "active": True,
            "server": links.cells.number.astype(str),
        }
    )


def _cuts(name: str, antenna: Antenna) -> Iterator[pd.DataFrame]:
    pattern, tilt = pattern_of(antenna), np.radians(antenna.tilt_deg)
    for cut, reach_deg in (("azimuth", 180), ("elevation", 90)):
        angle_deg = np.arange(-2 * reach_deg, 2 * reach_deg + 1) / 2
        zeros = np.zeros(len(angle_deg))
        direction = direction_of(*((angle_deg, zeros) if cut == "azimuth" else (zeros, angle_deg)))
        beam = steer(pattern, direction_of(zeros, zeros), np.cos(tilt), np.sin(tilt))
        columns = {
            "antenna": name,
            "cut": cut,
            "angle_deg": angle_deg,
            "gain_dbi": gain_dbi(pattern, direction, beam),
        }
        yield pd.DataFrame(columns).assign(
            element_dbi=outside_gain_dbi(antenna, direction, beam)
            if antenna.pattern == "array"
            else np.nan
        )


def sketch(settings: Scene, **frames: pd.DataFrame) -> Frames:
    plan = plan_scene(settings, frames)
    places = list(_network(settings, serve(plan, np.arange(1))))
    owners = ("ue", settings.ue), *deployed_tiers(settings).items()
    cuts = [cut for name, own in owners for cut in _cuts(name, own.antenna)]
    other_places, other_cuts = sketch_others(settings, frames, plan.centre)
    return {
        "layout": pd.concat(places + other_places, ignore_index=True)[[*tables.LAYOUT.by_name]],
        "antenna_patterns": pd.concat(cuts + other_cuts, ignore_index=True),
    }
