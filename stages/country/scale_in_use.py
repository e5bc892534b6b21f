"""The model `growth_ratio`: the spectrum in use, grown with the load on each site (eq. 9)."""

import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.pipeline.schema.tables import Table
from specneed.stages.common.joins import floats, look_up
from specneed.stages.common.rounding import Floats
from specneed.stages.country.equations import grown_mhz
from specneed.stages.country.settings import VoiceSettings
from specneed.stages.country.tables import REAL_YEAR, quantity

GROWTH_NEED = Table(
    "growth_need",
    "The FCC's formula of 2010 (eq. 9)",
    (
        REAL_YEAR,
        quantity("base_mhz", "MHz", "In use in the base year"),
        quantity("traffic_factor", "", "Traffic over the base year's"),
        quantity("site_factor", "", "Sites over the base year's"),
        quantity("efficiency_factor", "", "Efficiency over the base year's"),
        quantity("spectrum_mhz", "MHz", "Needed", "Eq. 9"),
    ),
)


def load_index(forecast: pd.DataFrame) -> Floats:
    """Traffic over sites and efficiency. Only its ratio between two years means anything."""
    supply = floats(forecast, "site_factor") * floats(forecast, "efficiency_factor")
    return floats(forecast, "eb_per_year") / supply


def scale_in_use(forecast: pd.DataFrame, in_use: pd.DataFrame, settings: VoiceSettings) -> Frames:
    years = forecast[forecast["studied"]]
    at_base = years.assign(year=settings.base_year)
    base = look_up(at_base, forecast, ["year"], "forecast")
    base_mhz = floats(look_up(at_base, in_use, ["year"], "in_use"), "spectrum_mhz")
    need = years.assign(
        base_mhz=base_mhz,
        traffic_factor=years["eb_per_year"] / base["eb_per_year"],
        spectrum_mhz=grown_mhz(base_mhz, settings.voice_mhz, load_index(years) / load_index(base)),
    )
    return {"growth_need": need}


SCALE_IN_USE = Step(
    scale_in_use,
    inputs={"forecast": ALL, "in_use": ALL},
    outputs=(GROWTH_NEED,),
    settings=VoiceSettings,
    equations="9",
    when="in_use",
)
