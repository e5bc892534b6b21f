"""The models side by side, against the holdings."""

from dataclasses import replace

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.pipeline.schema.tables import CASE, Column, Table, label
from specneed.stages.common.joins import find_rows, floats, labelled
from specneed.stages.common.rounding import at_most
from specneed.stages.country.derive_m1768 import BUSY, MEAN
from specneed.stages.country.list_holdings import HOLDINGS
from specneed.stages.country.load_sites import SITE_TOTALS
from specneed.stages.country.scale_in_use import GROWTH_NEED
from specneed.stages.country.tables import MODELS, REAL_YEAR, quantity
from specneed.stages.m1768.schema.outputs import RESULT as M1768_RESULT

RESULT = Table(
    "result",
    "Spectrum needed by each model, against the holdings",
    (
        REAL_YEAR,
        label("scope", "The model", MODELS, title="Model", label_titles=MODELS),
        quantity("spectrum_mhz", "MHz", "Spectrum needed", "All operators, both directions"),
        quantity("unrounded_mhz", "MHz", "Unrounded", "Without M.1768's rounding up"),
        quantity("held_mhz", "MHz", "Held", "By all operators; empty without bands", nullable=True),
        quantity(
            "shortfall_mhz",
            "MHz",
            "Shortfall",
            "Beyond the holdings. site_load adds up the operators that are short",
            nullable=True,
        ),
        Column(
            "suffices",
            "flag",
            doc="Whether there is no shortfall; empty without bands",
            title="Holdings suffice",
            nullable=True,
        ),
    ),
)
ESTIMATES = replace(RESULT, name="estimates", kept=False)  # with the years of a back-test


def compare_models(
    forecast: pd.DataFrame,
    bands: pd.DataFrame,
    holdings: pd.DataFrame,
    site_totals: pd.DataFrame,
    m1768_result: pd.DataFrame,
    m1768_busy_result: pd.DataFrame,
    growth_need: pd.DataFrame,
) -> Frames:
    by_model = (
        site_totals,
        *(each[each["scope"] == "total"] for each in (m1768_result, m1768_busy_result)),
        growth_need,
    )
    names = [CASE, "year", "spectrum_mhz", "unrounded_mhz", "shortfall_mhz"]
    rows = pd.concat([each.reindex(columns=names) for each in by_model], ignore_index=True)
    model = np.repeat(np.arange(len(MODELS)), list(map(len, by_model)))
    rows = rows.assign(scope=labelled(model, list(MODELS))).sort_values([CASE, "year", "scope"])

    year = find_rows(rows, forecast, ["year"])
    held_in = find_rows(holdings, forecast, ["year"])
    held_mhz = np.bincount(held_in, floats(holdings, "width_mhz"), len(forecast))[year]
    held_mhz = np.where(rows[CASE].isin(bands[CASE]), held_mhz, np.nan)
    needed_mhz = floats(rows, "spectrum_mhz")
    beyond_mhz = np.where(at_most(needed_mhz, held_mhz), 0, needed_mhz - held_mhz)
    # One operator's spare spectrum is of no use to another, but only site_load can tell.
    shortfall_mhz = np.where(rows["scope"] == "site_load", rows["shortfall_mhz"], beyond_mhz)
    rows = rows.assign(
        unrounded_mhz=rows["unrounded_mhz"].fillna(rows["spectrum_mhz"]),
        held_mhz=held_mhz,
        shortfall_mhz=shortfall_mhz,
        suffices=pd.Series(shortfall_mhz == 0, rows.index, object).mask(np.isnan(shortfall_mhz)),
    )
    return {"result": rows[forecast["studied"].to_numpy()[year]], "estimates": rows}


_MADE = (
    HOLDINGS,
    SITE_TOTALS,
    *(replace(M1768_RESULT, name=f"{block}_result", per=("year",)) for block in (MEAN, BUSY)),
    GROWTH_NEED,
)
COMPARE_MODELS = Step(
    compare_models,
    inputs={
        "forecast": ("studied",),
        "bands": ("operator",),
        **{table.name: ALL for table in _MADE},
    },
    outputs=(RESULT, ESTIMATES),
    if_made=_MADE,
)
