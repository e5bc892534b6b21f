"""The tables `layout` and `antenna_patterns`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.m2101.external.sketch import sketch_others
from specneed.stages.m2101.network.antenna import element_of, gain_at_angles_dbi, pattern_of
from specneed.stages.m2101.network.deployment import make_plan
from specneed.stages.m2101.network.serving import Links, serve
from specneed.stages.m2101.schema import tables
from specneed.stages.m2101.schema.settings import Antenna, Scene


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
    pattern = pattern_of(antenna)
    for cut, reach_deg in (("azimuth", 180), ("elevation", 90)):
        angle_deg = np.arange(-2 * reach_deg, 2 * reach_deg + 1) / 2
        zeros = np.zeros(len(angle_deg))
        across_deg, upward_deg = (angle_deg, zeros) if cut == "azimuth" else (zeros, angle_deg)
        gain_dbi, element_dbi = (
            gain_at_angles_dbi(each, across_deg, upward_deg, zeros, zeros)
            for each in (pattern, element_of(pattern))
        )
        columns = {"antenna": name, "cut": cut, "angle_deg": angle_deg, "gain_dbi": gain_dbi}
        yield pd.DataFrame(columns).assign(
            element_dbi=element_dbi if antenna.pattern == "array" else np.nan
        )


def sketch(
    settings: Scene, sites: pd.DataFrame, path_losses: pd.DataFrame, **external: pd.DataFrame
) -> Frames:
    links = serve(make_plan(settings, sites, path_losses), np.arange(1))
    places, cuts = list(_network(settings, links)), list(_cuts("ue", settings.ue.antenna))
    for name, tier in zip(("bs", "small_bs"), settings.tiers, strict=False):
        if name != "bs" or settings.small_cells.with_macro or len(settings.tiers) == 1:
            cuts += _cuts(name, tier.antenna)
    other_places, other_cuts = sketch_others(settings, external)
    return {
        "layout": pd.concat(places + other_places, ignore_index=True)[[*tables.LAYOUT.by_name]],
        "antenna_patterns": pd.concat(cuts + other_cuts, ignore_index=True),
    }
