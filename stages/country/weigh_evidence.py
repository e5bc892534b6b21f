"""What the study implies for its base year, against what is known of real networks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE, Column, Table, label
from specneed.stages.common.joins import floats, notes
from specneed.stages.common.rounding import Floats
from specneed.stages.country.classify_districts import CLASSES
from specneed.stages.country.equations import gb_a_month
from specneed.stages.country.list_holdings import HOLDINGS
from specneed.stages.country.load_sites import mean_loads
from specneed.stages.country.settings import BaseYear, BusyHourSettings
from specneed.stages.country.tables import REAL_YEAR, quantity

_EVIDENCE_YEAR, _GB_GROWTH = 2023, 1.25  # moves the evidence on GB to the base year


class Evidence(NamedTuple):
    title: str
    unit: str
    low: float
    high: float
    far_below: float  # a factor
    far_above: float
    inputs: str  # that the measure rests on


_SITES = "traffic, operators.sites"
EVIDENCE = {
    # Operators put only a part of their holdings on air at a mean site, hence the wider margin.
    "load_per_hz_held": Evidence(
        "Load on each Hz held", "bit/s/Hz", 0.2, 0.45, 5, 2, f"{_SITES} and bands"
    ),
    "load_per_hz_in_use": Evidence(
        "Load on each Hz in use", "bit/s/Hz", 0.2, 0.45, 2, 2, f"{_SITES} and in_use"
    ),
    "gb_per_head_month": Evidence(
        "Traffic a head", "GB a month", 6.7, 31, 3, 3, "traffic and districts.population"
    ),
    "people_per_site": Evidence(
        "Residents for each of an operator's sites",
        "people",
        1900,
        3900,
        5,
        5,
        "operators.sites and districts.population",
    ),
}
_TITLES = {name: each.title for name, each in EVIDENCE.items()}
PLAUSIBILITY = Table(
    "plausibility",
    "What the study implies for its base year, against real networks",
    (
        REAL_YEAR,
        label("measure", "What is compared", EVIDENCE, title="Measure", label_titles=_TITLES),
        quantity("value", "", "This study"),
        quantity("low", "", "Evidence from"),
        quantity("high", "", "Evidence to"),
        Column("unit", "text", doc="Of the three figures", title="Unit"),
        Column("far", "flag", doc="Whether it is far enough outside for a warning", title="Far"),
    ),
)


class EvidenceSettings(BaseYear, BusyHourSettings):
    pass


def _measures(
    forecast: pd.DataFrame,
    networks: pd.DataFrame,
    holdings: pd.DataFrame,
    in_use: pd.DataFrame,
    people: pd.DataFrame,
    settings: EvidenceSettings,
) -> dict[str, Floats]:
    """By case; not finite where a table is missing. All frames are of one year."""

    def total(frame: pd.DataFrame, values: Floats) -> Floats:
        return np.bincount(frame[CASE].to_numpy(), values, len(forecast)).astype(np.float64)

    eb = floats(forecast, "eb_per_year")
    networks = networks.assign(eb_per_year=eb[networks[CASE].to_numpy()])
    operators = total(networks, np.ones(len(networks)))
    sectors = floats(networks, "sites") * floats(networks, "sectors")
    mean_mbps = total(networks, mean_loads(networks, settings) * sectors) / total(networks, sectors)
    downlink_mhz = total(holdings, floats(holdings, "downlink_mhz"))
    downlink_share = downlink_mhz / total(holdings, floats(holdings, "width_mhz"))
    on_air_mhz = total(in_use, floats(in_use, "spectrum_mhz")) * np.nan_to_num(
        downlink_share, nan=0.5
    )
    population = total(people, floats(people, "population"))
    return {
        "load_per_hz_held": mean_mbps / (downlink_mhz / operators),
        "load_per_hz_in_use": mean_mbps / (on_air_mhz / operators),
        "gb_per_head_month": eb * gb_a_month(1) / population,
        "people_per_site": population / (total(networks, floats(networks, "sites")) / operators),
    }


def _judged(measures: dict[str, Floats], year: int) -> Iterator[tuple[object, ...]]:
    for name, values in measures.items():
        known = EVIDENCE[name]
        moved = _GB_GROWTH ** (year - _EVIDENCE_YEAR) if name == "gb_per_head_month" else 1
        low, high = known.low * moved, known.high * moved
        for case in np.flatnonzero(np.isfinite(values) & (values > 0)):
            near = low / known.far_below <= values[case] <= high * known.far_above
            yield case, year, name, values[case], low, high, known.unit, not near


def _doubts(far: pd.DataFrame) -> Iterator[tuple[int, str, str]]:
    for row in far.to_dict("records"):
        known = EVIDENCE[row["measure"]]
        value, low, high = (f"{float(f'{row[n]:.2g}'):,g}" for n in ("value", "low", "high"))
        yield (
            row[CASE],
            f"implausible {row['measure']}",
            f"{known.title[0].lower()}{known.title[1:]} in {row['year']}: {value} {known.unit} is"
            f" far {'above' if row['value'] > row['high'] else 'below'} the {low} to {high} of"
            f" real networks; check the figures and units of {known.inputs}",
        )


def weigh_evidence(
    forecast: pd.DataFrame,
    networks: pd.DataFrame,
    in_use: pd.DataFrame,
    holdings: pd.DataFrame,
    teledensities: pd.DataFrame,
    settings: EvidenceSettings,
) -> Frames:
    year = settings.base_year
    forecast, networks, holdings, in_use = (
        each[each["year"] == year] for each in (forecast, networks, holdings, in_use)
    )
    measures = _measures(forecast, networks, holdings, in_use, teledensities, settings)
    rows = pd.DataFrame(list(_judged(measures, year)), columns=[CASE, *PLAUSIBILITY.by_name])
    return {"plausibility": rows, NOTES: notes(_doubts(rows[rows["far"].astype(bool)]))}


WEIGH_EVIDENCE = Step(
    weigh_evidence,
    inputs={
        "forecast": ("eb_per_year",),
        "networks": ALL,
        "in_use": ALL,
        "holdings": ("width_mhz", "downlink_mhz"),
        "teledensities": ("population",),
    },
    outputs=(PLAUSIBILITY,),
    settings=EvidenceSettings,
    if_made=(HOLDINGS, CLASSES),
)
