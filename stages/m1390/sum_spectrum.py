"""Eq. 13 and 14: the adjustment factor β and the weighted sum; then its SM.1046 efficiency."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, floats, refuse
from specneed.stages.common.regions import PLACE, TOTAL
from specneed.stages.common.rounding import Floats
from specneed.stages.m1390 import tables
from specneed.stages.m1390.settings import Operators
from specneed.stages.sm1046.formulas import efficiency, utilisation_factor
from specneed.stages.teletraffic import erlang_b

BETA_BLOCKING_PCT = 2.0  # fixed by the definition of S(E_s) in eq. 13


def speech_erlang(spectrum: pd.DataFrame, cases: Groups) -> Floats:
    """E_s: the largest speech traffic per group."""
    return cases.max(np.where(spectrum["speech"], spectrum["group_erlang"], 0.0))


def adjustment(
    speech: Floats, settings: Operators, *, rounded: bool = True, pooled: Floats | None = None
) -> Floats:
    """β as given, or eq. 13: n·S(E_s/n) / S(E_s), which is 1 without traffic.

    `pooled` takes the place of S(E_s).
    """
    if settings.beta is not None or settings.operators == 1:
        return np.full(speech.shape, settings.beta or 1.0)
    channels = erlang_b.channels_for if rounded else erlang_b.unrounded_channels
    own, each = channels([speech, speech / settings.operators], BETA_BLOCKING_PCT / 100)
    pooled = own if pooled is None else pooled
    beta = np.ones(speech.shape)
    return np.asarray(np.divide(settings.operators * each, pooled, out=beta, where=pooled > 0))


def sum_spectrum(spectrum: pd.DataFrame, settings: Operators) -> Frames:
    """Eq. 14: F_Terr = β·Σ α_es·F_es, in MHz."""
    cases, services = Groups(spectrum, [CASE]), Groups(spectrum, [CASE, "service"])
    speech = speech_erlang(spectrum, cases)
    weighted_mhz = floats(spectrum, "weight") * floats(spectrum, "spectrum_mhz")
    if settings.beta is None and settings.operators > 1:
        _refuse_without_speech(cases.keys[(speech == 0) & (cases.sum(weighted_mhz) > 0)])
    beta = adjustment(speech, settings)
    final_mhz = beta[cases.ids] * weighted_mhz
    unrounded_mhz = cases.sum(spectrum["weight"] * spectrum["unrounded_mhz"])
    pooled, each = erlang_b.channels_for(
        [speech, speech / settings.operators], BETA_BLOCKING_PCT / 100
    )
    by_region = cases.keys.assign(
        scope=TOTAL,
        weighted_mhz=cases.sum(weighted_mhz),
        operators=settings.operators,
        speech_erlang=speech,
        pooled_channels=pooled if settings.beta is None else np.nan,
        operator_channels=each if settings.beta is None else np.nan,
        beta=beta,
        spectrum_mhz=cases.sum(final_mhz),
        unrounded_mhz=adjustment(speech, settings, rounded=False) * unrounded_mhz,
    )
    return {
        "by_service": services.keys.assign(spectrum_mhz=services.sum(final_mhz)),
        "by_region": by_region,
        "spectrum_efficiency": _efficiency(spectrum, final_mhz),
    }


def _refuse_without_speech(cases: pd.DataFrame) -> None:
    cause = (
        "eq. 13 takes β for several operators from the speech traffic, and there is none; "
        "mark a service that is in use as speech, or give the setting `beta`"
    )
    refuse((case, Problem(cause, table="services", column="speech")) for case in cases[CASE])


def _efficiency(spectrum: pd.DataFrame, final_mhz: Floats) -> pd.DataFrame:
    """Eq. 15 and 16 on 1 km², for each environment and for all together."""
    group_km2 = spectrum["group_size"] * spectrum["cell_area_km2"]
    erlang_km2 = spectrum["weight"] * spectrum["carried_erlang"] / group_km2
    parts = []
    for keys in ([CASE, "environment"], [CASE]):
        groups = Groups(spectrum, keys)
        utilisation = utilisation_factor(groups.sum(final_mhz), area_km2=1.0)
        kbps = groups.sum(erlang_km2 * spectrum["rate_kbps"])
        erlang = groups.sum(erlang_km2) / 2  # a call has a row in each direction
        parts.append(
            groups.keys.assign(
                spectrum_mhz=groups.sum(final_mhz),
                traffic_kbps_km2=kbps,
                traffic_erlang_km2=erlang,
                efficiency_kbps_mhz_km2=efficiency(kbps, utilisation),
                efficiency_erlang_mhz_km2=efficiency(erlang, utilisation),
            )
        )
    return pd.concat(parts, ignore_index=True)


SUM_SPECTRUM = Step(
    sum_spectrum,
    inputs={"spectrum": ALL},
    outputs=(tables.BY_SERVICE, tables.BY_REGION, tables.SPECTRUM_EFFICIENCY),
    per=PLACE,
    settings=Operators,
    equations="1, 13-16",
)
