"""Faults across rows and tables, and settings without effect, before anything is computed."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import ALL_WITH_ROW, NOTES, Frames, Step
from specneed.pipeline.schema.review import Given
from specneed.pipeline.schema.tables import CASE, ROW
from specneed.stages.common.joins import Groups, find_rows, floats, notes, refuse
from specneed.stages.common.rounding import at_most
from specneed.stages.common.row_checks import row_problems, unknown_labels
from specneed.stages.country import settings as groups
from specneed.stages.country.list_holdings import MASSIVE_MIMO_FROM_MHZ
from specneed.stages.country.project_years import dated, series
from specneed.stages.country.tables import INPUTS

_ROUNDED_SHARES_PCT = (98, 102)
_HIGHEST_MACRO_BAND_MHZ = 8500
# Real traffic has grown by at most about 140 % in a year, and lately by 10 to 35 %.
_STEEPEST_YEARLY_FACTORS = (0.7, 3)
_MOST_FORECAST_GROWTH_PCT = 60
_Found = Iterator[tuple[int, Problem]]
_Notes = Iterator[tuple[int, str, str]]


def models_of(given: Collection[str]) -> list[str]:
    """The models whose tables are given. The first gives the headline."""
    needs = {
        "site_load": {"operators", "bands"},
        "m1768": {"operators", "districts"},
        "growth_ratio": {"in_use"},
    }
    return [model for model, tables in needs.items() if tables <= set(given)]


def _idle_settings(settings: groups.CountrySettings, given: Given) -> Iterator[tuple[str, str]]:
    """Each setting that cannot act in this study, and why."""
    used_by = {
        "site_load": {*groups.SiteSettings.model_fields, *groups.BandSettings.model_fields},
        "m1768": {
            *groups.LoadSettings.model_fields,
            *groups.CellSettings.model_fields,
            *groups.DensitySettings.model_fields,
        },
        "growth_ratio": {"voice_mhz"},
    }
    for name in groups.CountrySettings.model_fields:
        users = [model for model, names in used_by.items() if name in names]
        if users and set(users).isdisjoint(models_of(given)):
            yield name, f"the study lacks the tables of {' and '.join(users)}"
    if "bands" in given and len(bands := given["bands"].rows()):
        unstated = bands.loc[bands["efficiency_bps_per_hz"].isna(), "frequency_mhz"]
        high = unstated >= MASSIVE_MIMO_FROM_MHZ
        for side, rows in (("below", ~high), ("from", high)):
            if not rows.any():
                yield f"efficiency_{side}_3ghz_bps_per_hz", "no such band lacks an efficiency"
    if "traffic" in given and len(traffic := given["traffic"].rows()):
        years = traffic["year"]
        needed = (settings.first_year, settings.base_year, settings.last_year)
        if settings.growth_pct and years.min() <= min(needed) and max(needed) <= years.max():
            yield "growth_pct", "traffic has rows from first_year to last_year"
    if settings.last_year <= settings.base_year:
        yield "forecast_factor", "no year is after base_year"


def review_study(
    settings: groups.CountrySettings, given: Given, edited: Collection[str]
) -> Iterator[Problem | str]:
    if "districts" in given and "operators" not in given:
        yield Problem("the table districts has no use without operators; add or remove one")
    elif not models_of(given):
        yield Problem(
            "no model has its tables; add operators and bands (site_load), operators and districts"
            " (m1768), or in_use (growth_ratio)"
        )
    if 0 < settings.growth_pct < 1 or settings.growth_pct > _MOST_FORECAST_GROWTH_PCT:
        yield (
            f"growth_pct is {settings.growth_pct:g}, which means {settings.growth_pct:g} % a year;"
            " real traffic has lately grown by 10 to 35 %"
        )
    if "bands" in given and "efficiency_bps_per_hz" in given["bands"].edited:
        stated = given["bands"].rows().get("efficiency_bps_per_hz", pd.Series()).notna()
        if stated.any() and not stated.all():
            yield (
                f"{(~stated).sum()} rows of bands state no efficiency, so `scale` does not reach"
                " them; they take efficiency_below_3ghz_bps_per_hz or"
                " efficiency_from_3ghz_bps_per_hz"
            )
    for name, why in dict(_idle_settings(settings, given)).items():
        if getattr(settings, name) != type(settings).model_fields[name].default:
            yield f"{name} has no effect: {why}"


def _share_sums(operators: pd.DataFrame) -> Iterator[tuple[int, int, float]]:
    """(case, year, the sum of the shares) for each year that has a row."""
    case, year = operators[CASE].to_numpy(), operators["year"].to_numpy()
    share_pct = floats(operators, "share_pct")
    sums: dict[tuple[int, int], float] = {}
    for rows in series(operators, [CASE, "operator"]):
        own = int(case[rows[0]])
        for each in np.unique(year[case == own]).tolist():
            share = float(np.interp(each, year[rows], share_pct[rows]))
            sums[own, each] = sums.get((own, each), 0) + share
    return ((*key, total) for key, total in sums.items())


def _operator_faults(operators: pd.DataFrame) -> _Found:
    twice = operators[operators.duplicated([CASE, "operator", "year"], keep=False)]
    cause = "a row without a year is for base_year, which another row states too; keep one"
    yield from row_problems(twice, "operators", "year", cause)
    for case, year, total in _share_sums(operators):
        if not (total > 0 and at_most(total, _ROUNDED_SHARES_PCT[1])):
            cause = (
                f"the shares add up to {total:.4g} in {year}; make it 100. An operator that came"
                " later needs a row with a share of 0 for the year before"
            )
            yield case, Problem(cause, table="operators", column="share_pct")


def _band_faults(bands: pd.DataFrame, operators: pd.DataFrame) -> _Found:
    compared = bands[bands[CASE].isin(operators[CASE])]
    return unknown_labels(compared, "bands", operators, "operators", ["operator"])


def _district_faults(districts: pd.DataFrame) -> _Found:
    cases = Groups(districts, [CASE])
    lacking = districts["sites"].isna() & (cases.sum(districts["sites"].notna()) > 0)[cases.ids]
    cause = "other districts have sites; give a number, 0 if there is none, or leave all empty"
    yield from row_problems(districts[lacking], "districts", "sites", cause)
    for case in cases.keys[CASE][cases.sum(districts["population"]) == 0]:
        yield case, Problem("nobody lives in any district", table="districts", column="population")


def _in_use_faults(in_use: pd.DataFrame, settings: groups.VoiceSettings) -> _Found:
    base = in_use[in_use["year"] == settings.base_year]
    for case in np.setdiff1d(in_use[CASE], base[CASE]):
        years = in_use.loc[in_use[CASE] == case, "year"]
        cause = (
            f"has no row for base_year {settings.base_year}; add one, or set base_year to one of"
            f" {', '.join(map(str, sorted(years)))}"
        )
        yield case, Problem(cause, table="in_use", column="year")
    cause = f"is less than voice_mhz, {settings.voice_mhz:g}, which is a part of it"
    under = base[base["spectrum_mhz"] < settings.voice_mhz]
    yield from row_problems(under, "in_use", "spectrum_mhz", cause)


def _jumps(traffic: pd.DataFrame) -> _Notes:
    rows = traffic.sort_values([CASE, "year"])
    before = rows.groupby(CASE)[["year", "eb_per_year"]].shift()
    yearly = (rows["eb_per_year"] / before["eb_per_year"]) ** (1 / (rows["year"] - before["year"]))
    odd = yearly.notna() & ~yearly.between(*_STEEPEST_YEARLY_FACTORS)
    for row in rows.assign(pct=100 * (yearly - 1))[odd].to_dict("records"):
        yield (
            row[CASE],
            "traffic jumps",
            f"traffic changes by {row['pct']:+,.0f} % a year up to {row['year']}; check that its"
            " rows have one unit and one basis",
        )


def _doubts(operators: pd.DataFrame, bands: pd.DataFrame) -> _Notes:
    for case, year, total in _share_sums(operators):
        if not at_most(_ROUNDED_SHARES_PCT[0], total):
            yield (
                case,
                "shares",
                f"the operators' shares add up to {total:.4g} % in {year}; the rest of the traffic"
                " is in no figure of site_load or m1768",
            )
    listed = operators[operators[CASE].isin(bands[CASE])].drop_duplicates([CASE, "operator"])
    holders = bands.drop_duplicates([CASE, "operator"])
    for row in listed[find_rows(listed, holders, ["operator"]) < 0].to_dict("records"):
        yield row[CASE], "no bands", f"{row['operator']} has no row in bands, so it holds nothing"
    for row in bands[bands.drop(columns=ROW).duplicated()].to_dict("records"):
        text = f"row {row[ROW]} of bands repeats an earlier one, and both count"
        yield row[CASE], "repeated band", f"{text}; join them, or remove one"
    high = bands["frequency_mhz"] > _HIGHEST_MACRO_BAND_MHZ
    for row in bands[high].drop_duplicates(CASE).to_dict("records"):
        yield (
            row[CASE],
            "high band",
            f"bands above {_HIGHEST_MACRO_BAND_MHZ:,} MHz, first in row {row[ROW]}, count as if"
            " they reached all of a site's users, which they do not; consider leaving them out",
        )


def check_study(
    traffic: pd.DataFrame,
    operators: pd.DataFrame,
    bands: pd.DataFrame,
    districts: pd.DataFrame,
    in_use: pd.DataFrame,
    settings: groups.VoiceSettings,
) -> Frames:
    operators = dated(operators, settings.base_year)
    refuse(
        [
            *_operator_faults(operators),
            *_band_faults(bands, operators),
            *_district_faults(districts),
            *_in_use_faults(in_use, settings),
        ]
    )
    return {NOTES: notes([*_jumps(traffic), *_doubts(operators, bands)])}


CHECK_STUDY = Step(
    check_study,
    inputs=dict.fromkeys((table.name for table in INPUTS), ALL_WITH_ROW),
    settings=groups.VoiceSettings,
)
