"""The intervals cover the truth as often as they claim."""

import numpy as np
import pytest
from scipy import stats

from specneed.stages.m2101.statistics.distributions import Distribution, binned_by_group
from specneed.stages.m2101.statistics.intervals import Sample, Trials, ratio_of_sums


def ever_wrong(chance, watched_share):
    """The share of 4,000 runs in which any of 200 looks rules out the true chance."""
    step = round(2 / chance)
    hits = np.random.default_rng(5).binomial(step, chance, (200, 4000)).cumsum(axis=0)
    wrong = np.zeros(4000, dtype=bool)
    for look, each in enumerate(hits, 1):
        distinct, which = np.unique(each, return_inverse=True)
        trials = Trials(look * step, 0.95, watched_share)
        wrong |= trials.refutes(distinct / trials.size, np.asarray(chance))[which]
    return wrong.mean()


@pytest.mark.parametrize("chance", [1e-4, 0.01, 0.2])
def test_a_confidence_sequence_holds_at_every_look_and_a_fixed_interval_does_not(chance):
    assert 0.01 < ever_wrong(chance, watched_share=chance) <= 0.05
    assert ever_wrong(chance, watched_share=chance / 10) <= 0.05
    assert ever_wrong(chance, watched_share=None) > 0.25


@pytest.mark.parametrize(("hits", "count"), [(0, 20), (3, 1000), (7, 7), (400, 900)])
def test_a_fixed_interval_is_clopper_and_pearsons(hits, count):
    expected = tuple(stats.binomtest(hits, count).proportion_ci(0.9))
    assert Trials(count, 0.9).interval(hits / count) == pytest.approx(expected, rel=1e-9)


def test_a_percentiles_interval_covers_it_and_agrees_with_the_verdict():
    random, trials, covered = np.random.default_rng(2), Trials(300, 0.9), []
    for _ in range(150):
        sample = Sample(Distribution.exact(random.normal(size=300)), trials)
        _, (low,), (high,) = sample.levels(np.array([90.0]))
        covered.append(low <= stats.norm.ppf(0.9) <= high)
    assert 0.87 < np.mean(covered) < 0.98
    assert sample.share_above(high).high <= 0.1 < sample.share_above(high - 1e-6).high
    assert sample.share_above(low).low <= 0.1 < sample.share_above(low - 1e-6).low
    assert sample.levels(np.array([99.9]))[2] == np.inf


def test_a_ratios_interval_covers_it_once_and_at_every_look():
    random, once, always = np.random.default_rng(3), [], []
    for _ in range(300):
        below = random.poisson(5, 3200).astype(float)
        above = below * random.beta(1, 3, 3200)
        _, low, high = ratio_of_sums(above, below, Trials(3200, 0.9))
        once.append(low <= 0.25 <= high)
        looks = [
            ratio_of_sums(above[:n], below[:n], Trials(n, 0.9, 0.5)) for n in range(100, 3201, 100)
        ]
        always.append(all(low <= 0.25 <= high for _, low, high in looks))
    assert np.mean(once) == pytest.approx(0.9, abs=0.04)
    assert np.mean(always) >= 0.9


def test_each_group_has_its_own_histogram():
    found = binned_by_group(np.array([10**12, 3, 3, 3]), np.array([1.001, -np.inf, -2.349, -2.341]))
    assert [each.tolist() for each in found] == [[3, 3, 10**12], [-np.inf, -2.34, 1.01], [1, 2, 1]]
