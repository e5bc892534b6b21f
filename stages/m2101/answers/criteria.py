"""One protection criterion against the samples: of the whole study, or of one station."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from specneed.stages.common.joins import floats
from specneed.stages.common.rounding import NOISE, Floats
from specneed.stages.m2101.schema.external_results import LIMITS
from specneed.stages.m2101.schema.external_settings import Criterion
from specneed.stages.m2101.statistics.distributions import STEPS_PER_UNIT, Distribution
from specneed.stages.m2101.statistics.intervals import Estimate, Sample, Trials, ratio_of_sums
from specneed.stages.radio.decibels import decibels, restored

MEAN_LOSS, POWER, OUTAGE = "throughput_loss_pct", "power_dbm", "outage_sinr_db"
# The figure of a link that each kind of limit is held against.
OF_LINKS = {"i_over_n_db": "i_over_n", POWER: "external_interference", OUTAGE: "interfered_sinr"}


class Limit(NamedTuple):
    criterion: str
    quantity: str  # one of LIMITS
    limit: float
    reference_mhz: float
    allowed_pct: float


def limits_of(criterion: Criterion, criteria: pd.DataFrame) -> list[Limit]:
    found = [
        Limit(row["criterion"], name, row[name], row["reference_mhz"], row["allowed_pct"])
        for row in criteria.to_dict("records")
        for name in LIMITS
        if pd.notna(row[name])
    ]
    own = Limit("criterion", "i_over_n_db", criterion.i_over_n_db, math.nan, criterion.allowed_pct)
    return sorted(found) or [own]


class Judgement(NamedTuple):
    value: Estimate  # in the limit's unit
    margin_db: Estimate
    exceedance_pct: Estimate
    verdict: str


def _verdict(found: Estimate, allowed: float) -> str:
    decided = "exceeded" if found.low > allowed else "undecided"
    return "protected" if found.high <= allowed else decided


def _reversed(found: Estimate, start: float) -> Estimate:
    return Estimate(start - found.value, start - found.high, start - found.low)


def _in_pct(share: Estimate) -> Estimate:
    return Estimate(*(100 * each for each in share))


def judge_levels(limit: Limit, sample: Sample, offset_db: float) -> Judgement:
    """`offset_db` turns a sample into the limit's quantity."""
    if limit.quantity == OUTAGE:  # a ceiling on its negative; a bin holds what lies below its value
        values, counts = sample.found
        mirrored = sample._replace(
            found=Distribution(1 / STEPS_PER_UNIT - values[::-1], counts[::-1])
        )
        found = judge_levels(limit._replace(quantity="", limit=-limit.limit), mirrored, 0)
        return found._replace(value=_reversed(found.value, 0))
    share_pct = _in_pct(sample.share_above(limit.limit - offset_db))
    levels = sample.levels(np.array([100 - limit.allowed_pct]))
    value = Estimate(*(float(each[0]) + offset_db for each in levels))
    return Judgement(
        value, _reversed(value, limit.limit), share_pct, _verdict(share_pct, limit.allowed_pct)
    )


def throughput_loss_pct(samples: pd.DataFrame, trials: Trials) -> Estimate:
    lost, alone = floats(samples, "lost_bps_per_hz"), floats(samples, "alone_bps_per_hz")
    value, low, high = _in_pct(ratio_of_sums(lost, alone, trials))
    # What no snapshot has shown may still take all the throughput of that share of them.
    return Estimate(value, low, min(max(high, 100 * trials.interval(0)[1]), 100))


def judge_mean_loss(limit: Limit, loss_pct: Estimate) -> Judgement:
    """Its margin is the allowed loss over the actual one, in decibels."""
    loss_db = Estimate(*map(float, decibels(np.maximum(loss_pct, 0))))
    margin_db, no_share = (
        _reversed(loss_db, float(decibels(limit.limit))),
        Estimate(*[math.nan] * 3),
    )
    return Judgement(loss_pct, margin_db, no_share, _verdict(loss_pct, limit.limit))


def beyond(limit: Limit, histograms: pd.DataFrame, offset_db: float) -> Floats:
    """Of each row of the stations' histograms, the links that break the limit."""
    values: Any = restored(floats(histograms, "value")) + offset_db
    above = values > limit.limit + NOISE
    breaks = (histograms["quantity"] == OF_LINKS.get(limit.quantity)) & (
        above != (limit.quantity == OUTAGE)
    )
    return np.asarray(floats(histograms, "count") * breaks)
