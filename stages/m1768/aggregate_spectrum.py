"""Step 6: maxima over intervals, teledensities and regions, then the totals (eq. 44-53)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE, ROW
from specneed.stages.common.joins import Groups, codes, find_rows, floats, labelled, look_up, notes
from specneed.stages.common.rounding import NOISE, Flags, at_most, ratio
from specneed.stages.m1768.plausibility import implausible, implied_traffic, smaller_than_a_cell
from specneed.stages.m1768.schema import outputs as out
from specneed.stages.m1768.schema import volume_tables as volume
from specneed.stages.m1768.schema.labels import LAYER_TITLES, LAYERS, SCOPES, TERMS, TERMS_OF_SCOPE
from specneed.stages.m1768.schema.settings import AggregationSettings, MarginSettings
from specneed.stages.m1768.spectrum_efficiency import rate_efficiency

_FIGURES = ("spectrum_mhz", "unrounded_mhz", "doubled_mhz")
_POOL = TERMS.index("fsu_pool")
_IN_SCOPE = np.array([[term in TERMS_OF_SCOPE[scope] for term in TERMS] for scope in SCOPES])


def _in_terms(rows: pd.DataFrame, ratgs: pd.DataFrame) -> pd.DataFrame:
    """Each row twice: in its term of eq. 52, and in that of eq. 53."""
    pooled = look_up(rows, ratgs, ["region", "ratg"], "ratgs")["fsu"].to_numpy()
    ratg = codes(rows["ratg"])
    term = np.concatenate([ratg, np.where(pooled, _POOL, _POOL + 1 + ratg)])
    return pd.concat([rows, rows], ignore_index=True).assign(term=labelled(term, TERMS))


def _terms(adjusted: pd.DataFrame, ratgs: pd.DataFrame, fsu_margin: float) -> pd.DataFrame:
    """Each term of eq. 52 and 53 in every interval and teledensity; the pool is eq. 45."""
    twice = _in_terms(adjusted, ratgs)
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


def _minimums(deployment: pd.DataFrame, ratgs: pd.DataFrame, peaks: pd.DataFrame) -> pd.DataFrame:
    """What each RATG and layer adds to each scope only because less cannot be deployed."""
    there = ["region", "interval", "teledensity"]
    rows = deployment[deployment["minimum_deployment_mhz"] > 0]
    rows = _in_terms(rows[find_rows(rows, Groups(peaks, [CASE, *there]).keys, there) >= 0], ratgs)
    rows = rows[find_rows(rows, peaks, [*there, "term"]) >= 0]
    scope, row = np.nonzero(_IN_SCOPE[:, codes(rows["term"])])
    return rows.take(row).assign(scope=labelled(scope, SCOPES))


def _with_minimums(result: pd.DataFrame, minimums: pd.DataFrame) -> pd.DataFrame:
    mhz = np.zeros((len(result), len(LAYERS)))
    cells = find_rows(minimums, result, ["scope"]), codes(minimums["layer"])
    np.add.at(mhz, cells, floats(minimums, "minimum_deployment_mhz"))
    return result.assign(
        minimum_deployment_pct=100 * ratio(mhz.sum(axis=1), result["spectrum_mhz"]),
        minimum_deployment_layer=labelled(
            np.where(mhz.any(axis=1), mhz.argmax(axis=1), -1), LAYERS
        ),
    )


def _unmoved(result: pd.DataFrame, balance: pd.DataFrame) -> Iterator[tuple[int, str, str]]:
    mhz = floats(result, "spectrum_mhz")
    totals = result[(result["scope"] == "total") & (mhz > 0) & at_most(result["doubled_mhz"], mhz)]
    with_unicast = set(balance.loc[balance["cell_area_km2"] > 0, CASE])
    for case, layer in totals[[CASE, "minimum_deployment_layer"]].to_numpy():
        cause = "whole steps of radio.granularity_mhz decide it"
        if case not in with_unicast:
            cause = (
                "all of it is multicast, which users do not add to; scale market.sessions_per_hour"
            )
        elif pd.notna(layer):
            cause = (
                f"minimum deployment decides it, above all in the {LAYER_TITLES.get(layer, layer)}"
                " layer (radio.min_deployment_mhz)"
            )
        yield case, "unmoved", f"doubling the traffic would not move the answer: {cause}"


def _sufficiency(result: pd.DataFrame, available_mhz: float | None) -> pd.DataFrame:
    totals = result[result["scope"].isin(["total", "total_fsu"]) & (available_mhz is not None)]
    available = available_mhz or 0.0
    surplus = available - floats(totals, "spectrum_mhz")
    surplus[np.abs(surplus) <= NOISE * available] = 0
    return totals.assign(available_mhz=available, surplus_mhz=surplus)


def total_spectrum(
    adjusted: pd.DataFrame,
    deployment: pd.DataFrame,
    ratgs: pd.DataFrame,
    users: pd.DataFrame,
    settings: MarginSettings,
) -> Frames:
    """`users` has every region of the market, also one that needs no spectrum."""
    terms = _terms(adjusted, ratgs, settings.fsu_margin)
    peaks = terms[_is_peak(terms, Groups(terms, [CASE, "region", "term"]))]  # eq. 44-49
    sets_result = _is_peak(peaks, Groups(peaks, [CASE, "term"]))  # eq. 50, 51
    minimums = _minimums(deployment, ratgs, peaks[sets_result])
    return {
        "peaks": peaks.assign(sets_result=sets_result),
        "by_region": _totals(terms, Groups(users, [CASE, "region"]).keys),
        "result": _with_minimums(_totals(terms, Groups(users, [CASE]).keys), minimums),
        "minimum_deployment": minimums,
    }


def aggregate_spectrum(
    adjusted: pd.DataFrame,
    deployment: pd.DataFrame,
    ratgs: pd.DataFrame,
    balance: pd.DataFrame,
    users: pd.DataFrame,
    settings: AggregationSettings,
    **volumes: pd.DataFrame,
) -> Frames:
    """The totals, and what they are to be held against."""
    totals = total_spectrum(adjusted, deployment, ratgs, users, settings)
    implied = implied_traffic(balance, users, settings.plausibility, **volumes)
    doubts = [
        *_unmoved(totals["result"], balance),
        *implausible(implied, settings.plausibility),
        *smaller_than_a_cell(implied, totals["peaks"]),
    ]
    return {
        **totals,
        "spectrum_efficiency": rate_efficiency(balance, totals["by_region"]),
        "sufficiency": _sufficiency(totals["result"], settings.available_mhz),
        "plausibility": implied,
        NOTES: notes(doubts),
    }


# The Recommendation's step alone, for a method that brings its own checks of the traffic.
TOTAL_SPECTRUM = Step(
    total_spectrum,
    inputs={
        "adjusted": ALL,
        "deployment": ("minimum_deployment_mhz",),
        "ratgs": ("fsu",),
        "users": ALL,
    },
    outputs=(out.PEAKS, out.BY_REGION, out.RESULT, out.MINIMUMS),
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
        "usage": (*volume.BUSY_HOUR_COLUMNS, "area_km2", ROW),
        "calibration": volume.BUSY_HOUR_COLUMNS,
        "areas": ALL_WITH_ROW,
    },
    outputs=(*TOTAL_SPECTRUM.outputs, out.SUFFICIENCY, out.PLAUSIBILITY, out.UTILISATION),
    settings=AggregationSettings,
)
