"""Which inputs move `site_load` most, each across the range that the evidence leaves open.

`sensitivity` moves every input by the same 10 %, which overrates those that are well known.
"""

from typing import NamedTuple

import pandas as pd

from specneed.flows.presenting.view import View
from specneed.pipeline.schema.tables import CASE
from specneed.stages.country.load_sites import load_sites
from specneed.stages.country.settings import SiteSettings

_BANDS = "scale.bands.efficiency_bps_per_hz"
# docs/country.md gives the source of each.
RANGES = {
    "growth_pct": (10, 25),
    "site_growth_pct": (0, 5),
    "efficiency_growth_pct": (0, 5),
    "busy_hour_pct": (6, 10),
    "spread": (0.5, 1.1),
    "design_percentile": (90, 99),
    "user_mbps": (10, 100),
    "max_load_pct": (60, 80),
    "new_efficiency_bps_per_hz": (3, 7.8),
    _BANDS: (0.8, 1.3),
}


class Lever(NamedTuple):
    key: str
    values: tuple[float, float]
    spectrum_mhz: tuple[float, float]
    shortfall_mhz: tuple[float, float]


def _totals(view: View, year: int, key: str, value: float) -> tuple[float, float]:
    """The need and the shortfall that a run with the override would give for the year."""
    forecast, networks = (
        pd.DataFrame(view.rows(table, year=year)).assign(**{CASE: 0})
        for table in ("forecast", "networks")
    )
    names = ["year", "operator", "width_mhz", "capacity_mbps"]
    holdings = pd.DataFrame(view.rows("holdings", year=year), columns=names).assign(**{CASE: 0})
    faster = (100 + value) / (100 + view.settings.get(key, 0))
    if key == "growth_pct":
        forecast["eb_per_year"] *= faster ** forecast["years_grown"]
    elif key == "site_growth_pct":
        networks["sites"] *= faster ** networks["years_grown"]
    elif key == "efficiency_growth_pct":
        forecast["efficiency_factor"] *= faster ** (year - view.settings["base_year"])
        holdings["capacity_mbps"] *= faster ** (year - view.settings["base_year"])
    elif key == _BANDS:
        holdings["capacity_mbps"] *= value
    stated = {**view.settings, key: value}
    settings = SiteSettings(**{name: stated[name] for name in SiteSettings.model_fields})
    totals = load_sites(forecast, networks, holdings, settings)["site_totals"]
    return totals["spectrum_mhz"].item(), totals["shortfall_mhz"].item()


def ranked_levers(view: View, year: int) -> list[Lever]:
    """The widest swing first. A range is widened to hold the study's own value."""
    levers = []
    for key, (low, high) in RANGES.items():
        own = view.settings.get(key, 1)
        values = (min(low, own), max(high, own))
        spectrum, shortfall = zip(*(_totals(view, year, key, each) for each in values), strict=True)
        levers.append(Lever(key, values, spectrum, shortfall))
    return sorted(levers, key=lambda lever: min(lever.spectrum_mhz) - max(lever.spectrum_mhz))
