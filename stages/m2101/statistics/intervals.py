"""Confidence intervals, for a fixed number of trials or for one that the samples decide."""

import math
from collections.abc import Callable
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from specneed.stages.common.rounding import Flags, Floats
from specneed.stages.m2101.statistics.distributions import Distribution
from specneed.stages.radio.decibels import decibels, linear

_TUNED_TRIALS = 100  # the sequence for a mean is at its best from about ten times this


class Estimate(NamedTuple):
    """An end that the samples leave open is infinite."""

    value: float
    low: float
    high: float


def _edge(outside: Callable[[Floats], Flags], start: Floats, end: float) -> Floats:
    """By bisection, the last point from `start` towards `end` that is not outside."""
    near, far = start, np.full(start.shape, end)
    for _ in range(60):
        middle = (near + far) / 2
        beyond = outside(middle)
        near, far = np.where(beyond, near, middle), np.where(beyond, middle, far)
    return np.where(outside(np.full(start.shape, end)), near, end)


class Trials(NamedTuple):
    """Independent trials, each of which gives a share from 0 to 1.

    With `watched_share`, the intervals hold at every count at once, so that a run may look at
    them as often as it likes and stop when it likes. They are narrowest near that share.
    """

    size: int
    confidence: float
    watched_share: float | None = None

    def refutes(self, share: Floats, chance: Floats) -> Flags:
        """Whether the share that was seen rules out this true chance."""
        from scipy.special import betainc, betaln, xlog1py, xlogy  # slow to import

        hits, misses, risk = share * self.size, (1 - share) * self.size, 1 - self.confidence
        if self.watched_share is None:  # Clopper and Pearson
            fewer, more = betainc(misses, hits + 1, 1 - chance), betainc(hits, misses + 1, chance)
            return np.asarray(
                np.asarray(np.where(share < chance, fewer, more) < risk / 2) & (share != chance)
            )
        # Robbins's mixture of likelihood ratios, over a beta prior with its mean at that share.
        # By Ville's inequality it ever reaches 1/risk with a chance of at most the risk.
        prior = 1 / self.watched_share - 1
        mixed = betaln(1 + hits, prior + misses) - betaln(1, prior)
        return np.asarray(mixed - xlogy(hits, chance) - xlog1py(misses, -chance) > -math.log(risk))

    def interval(self, share: float) -> tuple[float, float]:
        """The chances that this share leaves possible."""
        seen = np.array([share])
        low, high = (_edge(lambda chance: self.refutes(seen, chance), seen, end) for end in (0, 1))
        return float(low[0]), float(high[0])

    @property
    def deviations(self) -> float:
        """Half a mean's interval in standard errors, for many trials."""
        if self.watched_share is None:
            return NormalDist().inv_cdf(0.5 + self.confidence / 2)
        ratio = self.size / _TUNED_TRIALS  # Robbins's normal mixture
        return math.sqrt((1 + 1 / ratio) * (math.log1p(ratio) - 2 * math.log(1 - self.confidence)))


@lru_cache(maxsize=8)  # every distribution of a study asks the same
def _plausible(trials: Trials, chances: tuple[float, ...]) -> tuple[Floats, ...]:
    """The least and the most share that leave each chance possible."""
    chance = np.array(chances)
    return tuple(_edge(lambda share: trials.refutes(share, chance), chance, end) for end in (0, 1))


class Sample(NamedTuple):
    """Levels in dB from some trials, perhaps with an error that all of them share."""

    found: Distribution
    trials: Trials
    shared_error: float = 0  # a standard error, as a power ratio

    def _shifted(self, level_db: Floats, sign: int) -> Floats:
        shift = sign * self.shared_error * self.trials.deviations
        return decibels(np.maximum(linear(level_db) + shift, 0)) if shift else level_db

    def share_above(self, limit_db: float) -> Estimate:
        least, share, most = (
            self.found.above(float(self._shifted(np.asarray(limit_db), sign))) / self.found.size
            for sign in (1, 0, -1)
        )
        return Estimate(share, self.trials.interval(least)[0], self.trials.interval(most)[1])

    def levels(self, percentiles: Floats) -> tuple[Floats, Floats, Floats]:
        """Each percentile, and the ends of its interval."""
        least, most = _plausible(self.trials, tuple(1 - percentiles / 100))
        low = np.where(most < 1, self._shifted(self.found.at(100 - 100 * most), -1), -np.inf)
        high = np.where(least > 0, self._shifted(self.found.at(100 - 100 * least), 1), np.inf)
        return self.found.at(percentiles), low, high


def ratio_of_sums(above: Floats, below: Floats, trials: Trials) -> Estimate:
    """Of one term for each trial. The interval is the normal one, by the delta method."""
    if not below.any():
        return Estimate(0, 0, 0)
    ratio, count = float(above.sum() / below.sum()), np.count_nonzero(below)
    if count < 2:
        return Estimate(ratio, 0, math.inf)
    error = math.sqrt(((above - ratio * below) ** 2).sum() * count / (count - 1)) / below.sum()
    reach = float(error * trials.deviations)
    return Estimate(ratio, max(ratio - reach, 0), ratio + reach)


def finite(values: Floats | float) -> Floats:
    """Tables hold no infinity: an open end, or no power at all, is an empty cell."""
    return np.where(np.isfinite(values), values, np.nan)
