"""Distributions of samples, as sorted values with counts. No power at all is -inf."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from specneed.stages.common.joins import floats, labelled
from specneed.stages.common.rounding import NOISE, Floats, Integers, ceiling
from specneed.stages.radio.decibels import restored, stored

STEPS_PER_UNIT = 100
_MOST_STEPS = 10**7  # from zero
TAIL_SAMPLES = 10  # so many beyond a percentile fix its share to about a third


def samples_needed(percentile: float) -> int:
    return int(ceiling(TAIL_SAMPLES * 100 / min(percentile, 100 - percentile)))


def _steps(values: Floats) -> Floats:
    steps = values * float(STEPS_PER_UNIT) - 1e-6
    return np.ceil(steps, out=steps)


class Distribution(NamedTuple):
    values: Floats
    counts: Integers

    @classmethod
    def exact(cls, samples: Floats) -> Self:
        values, counts = np.unique(samples, return_counts=True)
        return cls(values, counts.astype(np.int64))

    @classmethod
    def binned(cls, values: Floats, counts: Integers | None = None) -> Self:
        """Values rounded up to 0.01, so that what exceeds a multiple of 0.01 is counted exactly."""
        if not len(values):
            return cls(values, np.zeros(0, dtype=np.int64))
        steps = _steps(values)
        lowest = steps.min()
        if lowest == -np.inf:
            lowest = steps.min(where=steps > lowest, initial=0)
            steps = np.maximum(steps, lowest - 1)  # -inf goes to place 0
        steps -= lowest - 1
        totals = np.bincount(steps.astype(np.int64), counts).astype(np.int64)
        found = np.flatnonzero(totals)
        return cls(np.where(found, (found + (lowest - 1)) / STEPS_PER_UNIT, -np.inf), totals[found])

    @classmethod
    def from_histograms(cls, histograms: pd.DataFrame, quantity: str) -> Self:
        rows = histograms[histograms["quantity"] == quantity]
        return cls.binned(restored(floats(rows, "value")), rows["count"].to_numpy(np.int64))

    @property
    def size(self) -> int:
        return int(self.counts.sum())

    def at(self, percentiles: Floats) -> Floats:
        """The least value that has at least each percentage of the samples at or below it."""
        ranks = percentiles / 100 * self.size * (1 - NOISE * 1e-3)
        return self.values[np.searchsorted(np.cumsum(self.counts), ranks)]

    def above(self, limit: float) -> int:
        return int(self.counts[self.values > limit + NOISE].sum())


def binned_by_group(group: Integers, values: Floats) -> tuple[Integers, Floats, Integers]:
    """The groups, values and counts of a binned distribution for each group."""
    if not len(group) or np.ptp(group) == 0:
        found = Distribution.binned(values)
        return np.full(len(found.counts), group[:1].sum()), *found
    labels, place = np.unique(group, return_inverse=True)
    steps = np.clip(_steps(values), -_MOST_STEPS, _MOST_STEPS - 1).astype(np.int64) + _MOST_STEPS
    codes, counts = np.unique(place * 2 * _MOST_STEPS + steps, return_counts=True)
    place, steps = np.divmod(codes, 2 * _MOST_STEPS)
    return labels[place], np.where(steps, (steps - _MOST_STEPS) / STEPS_PER_UNIT, -np.inf), counts


def histogram_frame(by_quantity: Mapping[str, Distribution]) -> pd.DataFrame:
    parts = [Distribution.exact(np.zeros(0)), *by_quantity.values()]  # there may be none
    which = np.arange(len(by_quantity)).repeat([len(part.counts) for part in parts[1:]])
    return pd.DataFrame(
        {
            "quantity": labelled(which, list(by_quantity)),
            "value": stored(np.concatenate([part.values for part in parts])),
            "count": np.concatenate([part.counts for part in parts]),
        }
    )
