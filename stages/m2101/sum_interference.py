"""Section 7: the aggregate interference of all segments, and I/N."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.stages.common.joins import codes, floats
from specneed.stages.common.rounding import Floats, Integers
from specneed.stages.m2101.network.bands import span_of
from specneed.stages.m2101.schema.cases import each_case, no_rows, notes_of
from specneed.stages.m2101.schema.external_tables import (
    VICTIM_SAMPLES,
    VICTIM_SUMMARY,
)
from specneed.stages.m2101.schema.settings import Summation
from specneed.stages.radio.decibels import decibels, linear, noise_mw, restored, stored

_SNAPSHOTS_PER_NETWORK = 10  # with fewer, the sample's own error is over a third of the spread


def _pools_mw(samples: pd.DataFrame, segments: pd.DataFrame) -> tuple[Floats, Integers]:
    """One network's interference as (segments, snapshots), and each segment's copies."""
    segment, snapshot = samples["segment"].cat.remove_unused_categories(), samples["snapshot"]
    pools_mw = np.zeros((len(segment.cat.categories), snapshot.max() + 1))
    pools_mw[codes(segment), snapshot] = linear(restored(floats(samples, "interference_dbm")))
    copies = dict(zip(segments["segment"], segments["copies"], strict=True)) or {"network": 1}
    return pools_mw, np.array([copies[name] for name in segment.cat.categories], dtype=np.int64)


def aggregate_mw(pools_mw: Floats, copies: Integers, seed: int) -> Floats:
    """Every network but the first takes the snapshots in an order of its own."""
    random, total_mw = np.random.default_rng(seed), pools_mw[0].copy()
    for segment in np.arange(len(copies)).repeat(copies)[1:]:
        total_mw += random.permutation(pools_mw[segment])
    return np.asarray(total_mw)


def _sum(settings: Summation, samples: pd.DataFrame, segments: pd.DataFrame) -> Frames:
    if settings.role != "interferer":
        empty = {t.name: no_rows(t) for t in (VICTIM_SAMPLES, VICTIM_SUMMARY)}
        return {**empty, NOTES: notes_of([])}
    victim, (pools_mw, copies) = settings.victim, _pools_mw(samples, segments)
    width_mhz = span_of(victim.frequency_mhz, victim.bandwidth_mhz, settings.band).width_mhz
    noise_dbm = float(decibels(noise_mw(victim.noise_temperature_k, width_mhz)))
    total_mw, networks = aggregate_mw(pools_mw, copies, settings.seed), int(copies.sum())
    level_dbm, count = stored(decibels(total_mw)), len(total_mw)
    error_mw = (copies[:, None] * pools_mw).sum(axis=0).std() / np.sqrt(max(count - 1, 1))
    mean_dbm, error_dbm = stored(decibels([total_mw.mean(), error_mw]))
    too_few = (
        f"{networks} networks are built from only {count} snapshots, so the error of their mean "
        f"rivals the spread of their sum; use snapshots={_SNAPSHOTS_PER_NETWORK * networks} or more"
    )
    reused = networks > 1 and count < _SNAPSHOTS_PER_NETWORK * networks
    return {
        "victim_samples": pd.DataFrame(
            {
                "snapshot": np.arange(count),
                "interference_dbm": level_dbm,
                "i_over_n_db": level_dbm - noise_dbm,
            }
        ),
        "victim_summary": pd.DataFrame(
            [(noise_dbm, mean_dbm, error_dbm, networks)], columns=[*VICTIM_SUMMARY.by_name]
        ),
        NOTES: notes_of([("segments", too_few)] if reused else []),
    }


def sum_interference(
    segment_samples: pd.DataFrame, segments: pd.DataFrame, settings: Summation
) -> Frames:
    return each_case(_sum, settings, segment_samples, segments)


SUM_INTERFERENCE = Step(
    sum_interference,
    inputs={"segment_samples": ALL, "segments": ("copies",)},
    outputs=(VICTIM_SAMPLES, VICTIM_SUMMARY),
    settings=Summation,
    equations="7, 15",
    rows_per_partition=1,
)
