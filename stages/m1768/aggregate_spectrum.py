"""Step 6: maxima over intervals, teledensities and regions, then the totals (eq. 44-53)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, codes, find_rows, floats, labelled, look_up, notes
from specneed.stages.common.rounding import NOISE, Flags
from specneed.stages.m1768.plausibility import implausible, implied_traffic
from specneed.stages.m1768.schema import outputs as out
from specneed.stages.m1768.schema import volume_tables as volume
from specneed.stages.m1768.schema.labels import SCOPES, TERMS, TERMS_OF_SCOPE
from specneed.stages.m1768.schema.settings import AggregationSettings, MarginSettings
from specneed.stages.m1768.spectrum_efficiency import rate_efficiency

_FIGURES = ("spectrum_mhz", "unrounded_mhz")
_POOL = TERMS.index("fsu_pool")
_IN_SCOPE = np.array([[term in TERMS_OF_SCOPE[scope] for term in TERMS] for scope in SCOPES])


def _terms(adjusted: pd.DataFrame, ratgs: pd.DataFrame, fsu_margin: float) -> pd.DataFrame:
    """Each term of eq. 52 and 53 in every interval and teledensity; the pool is eq. 45."""
    pooled = look_up(adjusted, ratgs, ["region", "ratg"], "ratgs")["fsu"].to_numpy()
    ratg = codes(adjusted["ratg"])
    term = np.concatenate([ratg, np.where(pooled, _POOL, _POOL + 1 + ratg)])
    twice = pd.concat([adjusted, adjusted], ignore_index=True).assign(term=labelled(term, TERMS))
    groups = Groups(twice, [CASE, "region", "term", "interval", "teledensity"])
    sums = {name: groups.sum(twice[name]) for name in (*_FIGURES, *out.PARTS)}
    margin = np.where(codes(groups.keys["term"]) == _POOL, fsu_margin, 1)
    sums["fsu_margin_mhz"] = sums["spectrum_mhz"] * (margin - 1)
    return groups.keys.assign(**{**sums, **{name: sums[name] * margin for name in _FIGURES}})


def _is_peak(terms: pd.DataFrame, groups: Groups) -> Flags:
    """Each group's peak. Rounding makes ties common; the one with more need explains it best."""
    mhz = floats(terms, "spectrum_mhz")
    at_peak = mhz >= groups.max(mhz)[groups.ids] * (1 - NOISE)
    return groups.is_argmax(at_peak.astype(int), terms["unrounded_mhz"])


def _totals(terms: pd.DataFrame, places: pd.DataFrame) -> pd.DataFrame:
    """Eq. 52 and 53 for each of `places`, from each term's maximum there."""
    place = find_rows(terms, places, list(places.columns[1:]))
    totals = places.take(np.repeat(np.arange(len(places)), len(SCOPES))).reset_index(drop=True)
    totals["scope"] = labelled(np.tile(np.arange(len(SCOPES)), len(places)), SCOPES)
    for name in _FIGURES:
        maxima = np.zeros((len(places), len(TERMS)))
        np.maximum.at(maxima, (place, codes(terms["term"])), floats(terms, name))
        totals[name] = (maxima[:, None, :] * _IN_SCOPE).sum(axis=2).ravel()
    return totals


def _sufficiency(result: pd.DataFrame, available_mhz: float | None) -> pd.DataFrame:
    totals = result[result["scope"].isin(["total", "total_fsu"]) & (available_mhz is not None)]
    available = available_mhz or 0.0
    surplus = available - floats(totals, "spectrum_mhz")
    surplus[np.abs(surplus) <= NOISE * available] = 0
    return totals.assign(available_mhz=available, surplus_mhz=surplus)


def total_spectrum(
    adjusted: pd.DataFrame, ratgs: pd.DataFrame, users: pd.DataFrame, settings: MarginSettings
) -> Frames:
    """`users` has every region of the market, also one that needs no spectrum."""
    terms = _terms(adjusted, ratgs, settings.fsu_margin)
    peaks = terms[_is_peak(terms, Groups(terms, [CASE, "region", "term"]))]  # eq. 44-49
    sets_result = _is_peak(peaks, Groups(peaks, [CASE, "term"]))  # eq. 50, 51
    return {
        "peaks": peaks.assign(sets_result=sets_result),
        "by_region": _totals(terms, Groups(users, [CASE, "region"]).keys),
        "result": _totals(terms, Groups(users, [CASE]).keys),
    }


def aggregate_spectrum(
    adjusted: pd.DataFrame,
    ratgs: pd.DataFrame,
    balance: pd.DataFrame,
    users: pd.DataFrame,
    usage: pd.DataFrame,
    calibration: pd.DataFrame,
    settings: AggregationSettings,
) -> Frames:
    """The totals, and what they are to be held against."""
    totals = total_spectrum(adjusted, ratgs, users, settings)
    implied = implied_traffic(balance, users, usage, calibration, settings.plausibility)
    return {
        **totals,
        "spectrum_efficiency": rate_efficiency(balance, totals["by_region"]),
        "sufficiency": _sufficiency(totals["result"], settings.available_mhz),
        "plausibility": implied,
        NOTES: notes(implausible(implied, settings.plausibility)),
    }


# The Recommendation's step alone, for a method that brings its own checks of the traffic.
TOTAL_SPECTRUM = Step(
    total_spectrum,
    inputs={"adjusted": ALL, "ratgs": ("fsu",), "users": ALL},
    outputs=(out.PEAKS, out.BY_REGION, out.RESULT),
    per=("year",),
    settings=MarginSettings,
    equations="44-53",
)
AGGREGATE_SPECTRUM = replace(
    TOTAL_SPECTRUM,
    stage=aggregate_spectrum,
    inputs={
        **TOTAL_SPECTRUM.inputs,
        "balance": ALL,
        "usage": volume.BUSY_HOUR_COLUMNS,
        "calibration": volume.BUSY_HOUR_COLUMNS,
    },
    outputs=(*TOTAL_SPECTRUM.outputs, out.SUFFICIENCY, out.PLAUSIBILITY, out.UTILISATION),
    settings=AggregationSettings,
)
