"""Traffic, sites and efficiency in every year that the study needs."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE, Column, Table
from specneed.stages.common.joins import Groups, find_rows, floats, notes
from specneed.stages.common.rounding import Floats, Integers
from specneed.stages.country.settings import YearSettings
from specneed.stages.country.tables import OPERATOR, OPERATORS, REAL_YEAR, quantity


def _grown_for(table: str, setting: str) -> Column:
    doc = f"Years beyond the rows of {table}, over which {setting} applies; negative before them"
    return Column("years_grown", "integer", doc=doc, title="Years grown")


FORECAST = Table(
    "forecast",
    "Traffic, sites and efficiency by year",
    (
        REAL_YEAR,
        Column(
            "studied",
            "flag",
            doc="False for a year that only the base or the back-test needs",
            title="Studied",
        ),
        quantity("eb_per_year", "EB/year", "Traffic"),
        Column("given", "flag", doc="Whether traffic has a row for the year", title="Given"),
        _grown_for("traffic", "growth_pct"),
        quantity("site_factor", "", "Sites over the base year's"),
        quantity("efficiency_factor", "", "Efficiency over the base year's"),
    ),
)
NETWORKS = Table(
    "networks",
    "Each operator's share and sites by year",
    (
        REAL_YEAR,
        OPERATOR,
        *(OPERATORS.by_name[name] for name in ("share_pct", "sites", "sectors")),
        _grown_for("operators", "site_growth_pct"),
    ),
)


def years_beyond(years: Integers, known: Integers) -> Integers:
    return np.asarray(years - years.clip(known[0], known[-1]))


def geometric(years: Integers, known: Integers, values: Floats, growth_pct: float) -> Floats:
    """Interpolates geometrically between the rising `known` years, and grows beyond them."""
    row = np.searchsorted(known, years, "right").clip(min=1) - 1
    # Relative to the row, so that a given value comes back exactly.
    within = np.exp(np.interp(years, known, np.log(values)) - np.log(values)[row])
    return np.asarray(values[row] * within * (1 + growth_pct / 100) ** years_beyond(years, known))


def series(frame: pd.DataFrame, keys: list[str]) -> list[Integers]:
    """The positions of the rows of each label of `keys`, by rising year."""
    ids = Groups(frame, keys).ids
    order = np.lexsort([frame["year"].to_numpy(), ids])
    return np.split(order, np.flatnonzero(np.diff(ids[order])) + 1) if len(order) else []


def dated(operators: pd.DataFrame, base_year: int) -> pd.DataFrame:
    return operators.assign(year=operators["year"].fillna(base_year).astype(np.int64))


def _forecast(traffic: pd.DataFrame, in_use: pd.DataFrame, settings: YearSettings) -> pd.DataFrame:
    asked = [settings.base_year, *range(settings.first_year, settings.last_year + 1)]
    known, eb = traffic["year"].to_numpy(), floats(traffic, "eb_per_year")
    past, past_case = in_use["year"].to_numpy(), in_use[CASE].to_numpy()
    parts = []
    for case, rows in enumerate(series(traffic, [CASE])):
        years = np.union1d(asked, past[past_case == case]).astype(np.int64)
        grown = geometric(years, known[rows], eb[rows], settings.growth_pct)
        given, beyond = np.isin(years, known[rows]), years_beyond(years, known[rows])
        parts.append((np.full(len(years), case), years, grown, given, beyond))
    names = (CASE, "year", "eb_per_year", "given", "years_grown")
    return pd.DataFrame(
        dict(zip(names, map(np.concatenate, zip(*parts, strict=True)), strict=True))
    )


def _networks(forecast: pd.DataFrame, operators: pd.DataFrame, growth_pct: float) -> pd.DataFrame:
    networks = forecast[[CASE, "year"]].merge(Groups(operators, [CASE, "operator"]).keys)
    known, years = operators["year"].to_numpy(), networks["year"].to_numpy()
    given = {name: floats(operators, name) for name in ("share_pct", "sectors", "sites")}
    found = {name: np.empty(len(networks)) for name in (*given, "years_grown")}
    keys = [CASE, "operator"]
    for rows, own in zip(series(operators, keys), series(networks, keys), strict=True):
        for name in ("share_pct", "sectors"):
            found[name][own] = np.interp(years[own], known[rows], given[name][rows])
        found["sites"][own] = geometric(years[own], known[rows], given["sites"][rows], growth_pct)
        found["years_grown"][own] = years_beyond(years[own], known[rows])
    return networks.assign(**found)


def _site_factor(forecast: pd.DataFrame, networks: pd.DataFrame, settings: YearSettings) -> Floats:
    """By the operators' own sites, if the study has any."""
    since_base = forecast["year"].to_numpy() - settings.base_year
    rows = find_rows(networks, forecast, ["year"])
    sites = np.bincount(rows, floats(networks, "sites"), len(forecast))
    base_sites = sites[since_base == 0][forecast[CASE].to_numpy()]
    grown = (1 + settings.site_growth_pct / 100) ** since_base
    return np.asarray(np.where(base_sites > 0, sites / base_sites, grown))


def _doubts(forecast: pd.DataFrame) -> Iterator[tuple[int, str, str]]:
    earliest = forecast[forecast["years_grown"] < 0].drop_duplicates(CASE)
    for case, year, grown in earliest[[CASE, "year", "years_grown"]].to_numpy():
        yield (
            case,
            "traffic before its rows",
            f"traffic starts in {year - grown}, so that of {year} is shrunk back from it by"
            " growth_pct; add a row for that year",
        )


def project_years(
    traffic: pd.DataFrame, operators: pd.DataFrame, in_use: pd.DataFrame, settings: YearSettings
) -> Frames:
    forecast = _forecast(traffic, in_use, settings)
    networks = _networks(forecast, dated(operators, settings.base_year), settings.site_growth_pct)
    since_base = forecast["year"] - settings.base_year
    forecast = forecast.assign(
        eb_per_year=forecast["eb_per_year"] * np.where(since_base > 0, settings.forecast_factor, 1),
        studied=forecast["year"].between(settings.first_year, settings.last_year),
        site_factor=_site_factor(forecast, networks, settings),
        efficiency_factor=(1 + settings.efficiency_growth_pct / 100) ** since_base,
    )
    return {"forecast": forecast, "networks": networks, NOTES: notes(_doubts(forecast))}


PROJECT_YEARS = Step(
    project_years,
    inputs={"traffic": ALL, "operators": ALL, "in_use": ("year",)},
    outputs=(FORECAST, NETWORKS),
    settings=YearSettings,
)
