"""Section 8: the distributions by which simulators are compared."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.stages.common.joins import floats
from specneed.stages.common.rounding import Floats
from specneed.stages.m2101.schema import tables
from specneed.stages.m2101.schema.cases import each_case, frame_of, notes_of
from specneed.stages.m2101.schema.external_tables import (
    CDF,
    PERCENTILES,
)
from specneed.stages.m2101.schema.settings import Reporting
from specneed.stages.m2101.statistics.distributions import (
    TAIL_SAMPLES,
    Distribution,
    samples_needed,
)
from specneed.stages.radio.decibels import restored, stored

Named = tuple[str, str, Distribution]  # quantity, unit


def _distributions(
    settings: Reporting, histograms: pd.DataFrame, snapshots: pd.DataFrame, victim: pd.DataFrame
) -> Iterator[Named]:
    def exact(frame: pd.DataFrame, column: str) -> Distribution:
        return Distribution.exact(restored(floats(frame, column)))

    for quantity in tables.LINK_QUANTITIES:
        name = tables.quantity_name(quantity, settings.link)
        yield name, quantity.column.unit, Distribution.from_histograms(histograms, name)
    if settings.role == "victim":
        name = f"{tables.LINK_PREFIXES[settings.link]}worst_i_over_n"
        yield name, "dB", exact(snapshots, "worst_i_over_n_db")
    yield "victim_interference", "dBm", exact(victim, "interference_dbm")
    yield "victim_i_over_n", "dB", exact(victim, "i_over_n_db")


def _plotted_percentiles(samples: int) -> Floats:
    """Every half per cent, and ten steps a decade into both tails, as far as there are samples."""
    tail = 0.5 * 10 ** -(np.arange(1, 10 * math.log10(max(samples / 200, 1)) + 1) / 10)
    return np.concatenate([tail[::-1], np.arange(1, 200) / 2, 100 - tail])


def _rows(name: str, unit: str, found: Distribution, percentiles: Floats) -> dict[str, object]:
    return {
        "quantity": np.full(len(percentiles), name),
        "percentile": percentiles,
        "value": stored(found.at(percentiles)),
        "unit": np.full(len(percentiles), unit),
    }


def _too_few(settings: Reporting, found: list[Named], asked: Floats) -> Iterator[tuple[str, str]]:
    samples = min((each.size for _, _, each in found), default=settings.snapshots)
    if thin := [each for each in asked if samples < samples_needed(each)]:
        needed = math.ceil(max(map(samples_needed, thin)) * settings.snapshots / samples)
        names = ", ".join(name for name, _, each in found if each.size == samples)
        message = (
            f"too few snapshots for the percentiles {', '.join(f'{each:g}' for each in thin)} of "
            f"{names}: fewer than {TAIL_SAMPLES} samples lie beyond them; use snapshots={needed}"
        )
        yield "few_snapshots", message


def _collect(settings: Reporting, *frames: pd.DataFrame) -> Frames:
    found = [named for named in _distributions(settings, *frames) if named[2].size]
    asked = np.unique(np.array(settings.report_percentiles, dtype=np.float64))
    plotted = (_rows(*named, _plotted_percentiles(named[2].size)) for named in found)
    return {
        "percentiles": frame_of(PERCENTILES, (_rows(*named, asked) for named in found)),
        "cdf": frame_of(CDF, plotted),
        NOTES: notes_of(_too_few(settings, found, asked)),
    }


def collect_distributions(
    histograms: pd.DataFrame,
    snapshot_samples: pd.DataFrame,
    victim_samples: pd.DataFrame,
    settings: Reporting,
) -> Frames:
    return each_case(_collect, settings, histograms, snapshot_samples, victim_samples)


COLLECT_DISTRIBUTIONS = Step(
    collect_distributions,
    inputs={"histograms": ALL, "snapshot_samples": ("worst_i_over_n_db",), "victim_samples": ALL},
    outputs=(PERCENTILES, CDF),
    settings=Reporting,
)
