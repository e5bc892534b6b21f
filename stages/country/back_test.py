"""Each model, and a straight line, from every year of `in_use` to every later one.

No base year is picked, since a flattering one is easy to find afterwards.
"""

import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.pipeline.schema.tables import CASE, Column, Table, label
from specneed.stages.common.joins import floats, look_up
from specneed.stages.country.equations import grown_mhz
from specneed.stages.country.scale_in_use import load_index
from specneed.stages.country.settings import VoiceSettings
from specneed.stages.country.tables import MODELS, REAL_YEAR, quantity

RIVALS = {**MODELS, "straight_line": "Straight line"}

BACK_TEST = Table(
    "back_test",
    "What each model gives for a later year, with its real traffic, against what was in use",
    (
        Column("base_year", "integer", doc="The year it starts from", title="From", key=True),
        REAL_YEAR,
        label("scope", "The model", RIVALS, title="Model", label_titles=RIVALS),
        quantity("in_use_mhz", "MHz", "In use"),
        quantity("spectrum_mhz", "MHz", "Predicted", "The model's own figure"),
        quantity("error_pct", "%", "Error", "Of the model's own figure"),
        quantity("scaled_mhz", "MHz", "Scaled", "Scaled to what was in use in the base year"),
        quantity("scaled_error_pct", "%", "Error when scaled"),
    ),
)


def _pairs(in_use: pd.DataFrame, forecast: pd.DataFrame) -> pd.DataFrame:
    past = in_use.sort_values([CASE, "year"]).rename(columns={"spectrum_mhz": "in_use_mhz"})
    past = past.assign(load=load_index(look_up(past, forecast, ["year"], "forecast")))
    steps = past.groupby(CASE)[["year", "in_use_mhz"]].diff()
    bases = past.assign(mhz_per_year=steps["in_use_mhz"] / steps["year"]).set_index(CASE)
    pairs = bases.add_prefix("base_").reset_index().merge(past, on=CASE)
    return pairs[pairs["year"] > pairs["base_year"]]


def _from_base(pairs: pd.DataFrame, voice_mhz: float) -> pd.DataFrame:
    """The two rivals that start from what was in use. The line needs a row before the base."""
    base_mhz = floats(pairs, "base_in_use_mhz")
    growth = floats(pairs, "load") / floats(pairs, "base_load")
    line_mhz = base_mhz + pairs["base_mhz_per_year"] * (pairs["year"] - pairs["base_year"])
    ratio = pairs.assign(scope="growth_ratio", spectrum_mhz=grown_mhz(base_mhz, voice_mhz, growth))
    line = pairs.assign(scope="straight_line", spectrum_mhz=line_mhz)
    rows = pd.concat([ratio[base_mhz >= voice_mhz], line[line_mhz.notna()]])
    return rows.assign(scaled_mhz=rows["spectrum_mhz"])


def _from_scratch(pairs: pd.DataFrame, estimates: pd.DataFrame) -> pd.DataFrame:
    """The models that do not read `in_use`."""
    own = estimates[estimates["scope"] != "growth_ratio"]
    rows = pairs.merge(own, on=[CASE, "year"])
    base = look_up(rows.assign(year=rows["base_year"]), own, ["year", "scope"], "estimates")
    scaled_mhz = rows["spectrum_mhz"] * rows["base_in_use_mhz"] / base["spectrum_mhz"]
    return rows.assign(scope=rows["scope"].astype(str), scaled_mhz=scaled_mhz)


def back_test(
    in_use: pd.DataFrame, forecast: pd.DataFrame, estimates: pd.DataFrame, settings: VoiceSettings
) -> Frames:
    pairs = _pairs(in_use, forecast)
    rows = pd.concat([_from_scratch(pairs, estimates), _from_base(pairs, settings.voice_mhz)])
    rows = rows.assign(
        scope=pd.Categorical(rows["scope"], list(RIVALS)),
        error_pct=100 * (rows["spectrum_mhz"] / rows["in_use_mhz"] - 1),
        scaled_error_pct=100 * (rows["scaled_mhz"] / rows["in_use_mhz"] - 1),
    )
    return {"back_test": rows.sort_values([CASE, "base_year", "year", "scope"])}


RUN_BACK_TEST = Step(
    back_test,
    inputs={"in_use": ALL, "forecast": ALL, "estimates": ("spectrum_mhz",)},
    outputs=(BACK_TEST,),
    settings=VoiceSettings,
    when="in_use",
)
