"""Section 2.9: how likely the protection criterion is to be exceeded."""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.stages.common.joins import floats
from specneed.stages.m2101.schema import tables
from specneed.stages.m2101.schema.cases import each_case, notes_of
from specneed.stages.m2101.schema.external_settings import Criterion
from specneed.stages.m2101.schema.external_tables import (
    RESULT,
)
from specneed.stages.m2101.schema.settings import Assessment
from specneed.stages.m2101.statistics.distributions import (
    TAIL_SAMPLES,
    Distribution,
    samples_needed,
)
from specneed.stages.radio.decibels import linear, restored, stored


def interval(share: float, trials: int, confidence: float) -> tuple[float, float]:
    """Clopper and Pearson's interval for a probability."""
    from scipy.special import betaincinv  # slow to import

    hits, misses, tail = share * trials, (1 - share) * trials, (1 - confidence) / 2
    low = float(betaincinv(hits, misses + 1, tail)) if hits else 0.0
    return low, float(betaincinv(hits + 1, misses, 1 - tail)) if misses else 1.0


def _share_bounds(
    criterion: Criterion, found: Distribution, summary: pd.DataFrame
) -> tuple[float, float]:
    """Segments reuse the snapshots, so the error of their mean shifts all the sums together."""
    if not len(summary) or summary["networks"].item() == 1:
        return (found.above(criterion.i_over_n_db) / found.size,) * 2
    error = linear(restored(floats(summary, "mean_error_dbm") - floats(summary, "noise_dbm")))[0]
    shift = error * NormalDist().inv_cdf(0.5 + criterion.confidence_pct / 200)
    ratios, limit = Distribution(linear(found.values), found.counts), linear(criterion.i_over_n_db)
    return ratios.above(limit + shift) / found.size, ratios.above(limit - shift) / found.size


def _exceedance(
    settings: Assessment, found: Distribution, summary: pd.DataFrame
) -> dict[str, object]:
    """The links of a snapshot are not independent, so only snapshots count as trials."""
    criterion = settings.criterion
    least, most = _share_bounds(criterion, found, summary)
    low_pct = 100 * interval(least, settings.snapshots, criterion.confidence_pct / 100)[0]
    high_pct = 100 * interval(most, settings.snapshots, criterion.confidence_pct / 100)[1]
    level_db = stored(found.at(np.array([100 - criterion.allowed_pct])))[0]
    decided = "exceeded" if low_pct > criterion.allowed_pct else "undecided"
    return {
        "i_over_n_db": level_db,
        "margin_db": criterion.i_over_n_db - level_db,
        "exceedance_pct": 100 * found.above(criterion.i_over_n_db) / found.size,
        "exceedance_low_pct": low_pct,
        "exceedance_high_pct": high_pct,
        "verdict": "protected" if high_pct <= criterion.allowed_pct else decided,
    }


def _too_few(settings: Assessment) -> Iterator[tuple[str, str]]:
    needed = samples_needed(settings.criterion.allowed_pct)
    if settings.role != "alone" and settings.snapshots < needed:
        yield (
            "few_snapshots",
            (
                f"too few snapshots for a criterion of {settings.criterion.allowed_pct:g} %: fewer "
                f"than {TAIL_SAMPLES} are expected beyond it; use snapshots={needed} or more"
            ),
        )


def _assess(
    settings: Assessment,
    efficiency: pd.DataFrame,
    histograms: pd.DataFrame,
    victim: pd.DataFrame,
    summary: pd.DataFrame,
) -> Frames:
    whole = efficiency[efficiency["tier"] == "all"]
    row: dict[str, object] = dict.fromkeys(RESULT.by_name, np.nan)
    row.update(role=settings.role, link=settings.link, snapshots=settings.snapshots, verdict=None)
    row["efficiency_bps_per_hz"] = whole["efficiency_bps_per_hz"].item()
    if settings.role == "interferer":
        found = Distribution.exact(restored(floats(victim, "i_over_n_db")))
        row |= _exceedance(settings, found, summary)
    elif settings.role == "victim":
        name = f"{tables.LINK_PREFIXES[settings.link]}i_over_n"
        row |= _exceedance(settings, Distribution.from_histograms(histograms, name), summary)
        row["throughput_loss_pct"] = whole["throughput_loss_pct"].item()
    result = pd.DataFrame([row]).astype({"verdict": "str"})
    return {"result": result, NOTES: notes_of(_too_few(settings))}


def assess_protection(
    histograms: pd.DataFrame,
    victim_samples: pd.DataFrame,
    victim_summary: pd.DataFrame,
    efficiency: pd.DataFrame,
    settings: Assessment,
) -> Frames:
    """Of snapshots where IMT is the interferer, and of links where it is the victim."""
    return each_case(_assess, settings, efficiency, histograms, victim_samples, victim_summary)


ASSESS_PROTECTION = Step(
    assess_protection,
    inputs={"histograms": ALL, "victim_samples": ALL, "victim_summary": ALL, "efficiency": ALL},
    outputs=(RESULT,),
    settings=Assessment,
)
