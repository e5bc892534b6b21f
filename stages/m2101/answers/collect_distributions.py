"""Section 8: the distributions by which simulators are compared."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.pipeline.schema.titles import words
from specneed.stages.common.rounding import Floats
from specneed.stages.m2101.answers.samples import at_victim, of_links, of_snapshots
from specneed.stages.m2101.schema import tables
from specneed.stages.m2101.schema.cases import each_case, frame_of, notes_of
from specneed.stages.m2101.schema.external_results import (
    CDF,
    PERCENTILES,
)
from specneed.stages.m2101.schema.external_settings import Percentiles
from specneed.stages.m2101.schema.settings import Count, Role
from specneed.stages.m2101.statistics.distributions import (
    TAIL_SAMPLES,
    samples_needed,
)
from specneed.stages.m2101.statistics.intervals import Sample, Trials, finite
from specneed.stages.radio.decibels import stored

Named = tuple[str, str, Sample]  # quantity, unit


class Reporting(Count, Role, Percentiles):
    pass


def _distributions(settings: Reporting, frames: Frames) -> Iterator[Named]:
    trials = Trials(settings.snapshots, 0.95)
    for quantity in tables.LINK_QUANTITIES:
        name = tables.quantity_name(quantity, settings.link)
        yield name, quantity.column.unit, of_links(frames["histograms"], name, trials)
    if settings.role == "victim":
        name = f"{tables.LINK_PREFIXES[settings.link]}worst_i_over_n"
        yield name, "dB", of_snapshots(frames["snapshot_samples"], "worst_i_over_n_db", trials)
    if settings.role == "interferer":
        for name in ("bs_gain_to_victim", "bs_gain_to_horizon"):
            yield name, "dBi", of_links(frames["external_histograms"], name, trials)
        yield "victim_interference", "dBm", at_victim(frames, "interference_dbm", trials)
        yield "victim_i_over_n", "dB", at_victim(frames, "i_over_n_db", trials)


def _plotted_percentiles(samples: int) -> Floats:
    """Every half per cent, and ten steps a decade into both tails, as far as there are samples."""
    tail = 0.5 * 10 ** -(np.arange(1, 10 * math.log10(max(samples / 200, 1)) + 1) / 10)
    return np.concatenate([tail[::-1], np.arange(1, 200) / 2, 100 - tail])


def _rows(name: str, unit: str, sample: Sample, percentiles: Floats) -> dict[str, object]:
    return {
        "quantity": np.full(len(percentiles), name),
        "percentile": percentiles,
        "value": stored(sample.found.at(percentiles)),
        "unit": np.full(len(percentiles), unit),
    }


def _too_few(settings: Reporting, found: list[Named], asked: Floats) -> Iterator[tuple[str, str]]:
    samples = min((each.found.size for _, _, each in found), default=settings.snapshots)
    if thin := [each for each in asked if samples < samples_needed(each)]:
        needed = math.ceil(max(map(samples_needed, thin)) * settings.snapshots / samples)
        names = ", ".join(words(name) for name, _, each in found if each.found.size == samples)
        message = (
            f"too few snapshots for the percentiles {', '.join(f'{each:g}' for each in thin)} of "
            f"{names}: fewer than {TAIL_SAMPLES} samples lie beyond them; use snapshots={needed}"
        )
        yield "few_snapshots", message


def _with_intervals(name: str, unit: str, sample: Sample, percentiles: Floats) -> dict[str, object]:
    _, low, high = sample.levels(percentiles)
    return _rows(name, unit, sample, percentiles) | {
        "value_low": finite(low),
        "value_high": finite(high),
    }


def _collect(settings: Reporting, **frames: pd.DataFrame) -> Frames:
    found = [named for named in _distributions(settings, frames) if named[2].found.size]
    asked = np.unique(np.array(settings.report_percentiles, dtype=np.float64))
    plotted = (_rows(*named, _plotted_percentiles(named[2].found.size)) for named in found)
    return {
        "percentiles": frame_of(PERCENTILES, (_with_intervals(*named, asked) for named in found)),
        "cdf": frame_of(CDF, plotted),
        NOTES: notes_of(_too_few(settings, found, asked)),
    }


def collect_distributions(settings: Reporting, **frames: pd.DataFrame) -> Frames:
    return each_case(_collect, settings, **frames)


COLLECT_DISTRIBUTIONS = Step(
    collect_distributions,
    inputs={
        **dict.fromkeys(("histograms", "victim_samples", "victim_summary"), ALL),
        "external_histograms": ("count",),
        "snapshot_samples": ("worst_i_over_n_db",),
    },
    outputs=(PERCENTILES, CDF),
    settings=Reporting,
)
