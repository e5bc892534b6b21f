"""What the checks ask of a study's settings. Nothing here is compiled."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from specneed.stages.m2101.schema.settings import BaseStation, Network, Study


def deployed_tiers(s: Network) -> dict[str, BaseStation]:
    """The types of station that use the band, by the name of their settings."""
    tiers = dict(zip(("bs", "small_bs"), s.tiers, strict=False))
    if s.topology == "heterogeneous" and not s.small_cells.with_macro:
        del tiers["bs"]
    return tiers


def imt_heights_m(s: Network, sites: pd.DataFrame) -> list[list[float]]:
    """The lowest and the highest station of each tier."""
    if s.topology == "sites":
        heights_m = sites["height_m"].fillna(s.bs.height_m)
        return [[heights_m.min(), heights_m.max()]]
    return [[tier.height_m] for tier in deployed_tiers(s).values()]


def _changed(
    values: Mapping[str, Any], defaults: Mapping[str, Any], prefix: str = ""
) -> Iterator[str]:
    for name, value in values.items():
        if isinstance(value, Mapping):
            yield from _changed(value, defaults[name], f"{prefix}{name}.")
        elif value != defaults[name]:
            yield prefix + name


def changed_settings(s: Study) -> list[str]:
    """The dotted names of those that differ from their defaults."""
    return list(_changed(s.model_dump(), Study().model_dump()))
