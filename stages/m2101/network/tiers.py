"""What the checks ask of a study's settings. Nothing here is compiled."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from specneed.stages.m2101.layout.cells import fixed_cells, lists_sites
from specneed.stages.m2101.schema.settings import BaseStation, Equipment, Network, Simulation, Study
from specneed.stages.m2101.schema.tables import TIERS


def deployed_tiers(s: Network) -> dict[str, BaseStation]:
    """The types of station that use the band, by the name of their settings."""
    tiers = dict(zip(TIERS, s.tiers, strict=False))
    if s.topology == "heterogeneous" and not s.small_cells.with_macro:
        del tiers["bs"]
    return tiers


def senders(s: Simulation) -> dict[str, Equipment]:
    """Those whose power reaches the victim."""
    found: dict[str, Equipment] = {}
    if s.role == "interferer":
        found |= deployed_tiers(s) if s.link == "downlink" or s.both_directions else {}
        found |= {"ue": s.ue} if s.link == "uplink" or s.both_directions else {}
    return found


def imt_heights_m(s: Network, sites: pd.DataFrame) -> list[list[float]]:
    """The lowest and the highest station of each deployed tier, above its floor."""
    fixed, heights_m = fixed_cells(s, sites) if lists_sites(s) else None, []
    for name, bs in deployed_tiers(s).items():
        own_m = [bs.height_m] if fixed is None else fixed.height_m[fixed.tier == TIERS.index(name)]
        heights_m.append(sorted({min(own_m), max(own_m)}) if len(own_m) else [])
    return heights_m


def _changed(
    values: Mapping[str, Any], defaults: Mapping[str, Any], prefix: str = ""
) -> Iterator[str]:
    for name, value in values.items():
        if isinstance(value, Mapping):
            yield from _changed(value, defaults.get(name) or {}, f"{prefix}{name}.")
        elif value != defaults.get(name):
            yield prefix + name


def changed_settings(s: Study) -> list[str]:
    """The dotted names of those that differ from their defaults."""
    return list(_changed(s.model_dump(), Study().model_dump()))
