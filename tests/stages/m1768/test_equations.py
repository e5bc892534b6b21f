import numpy as np

from specneed.stages.m1768.size_capacity import most_channels_if_doubled
from specneed.stages.teletraffic.kaufman_roberts import fewest_channels_plain


def test_the_estimate_for_twice_the_traffic_is_near_eq_25_and_rarely_below():
    rng = np.random.default_rng(1)
    too_low = 0
    for _ in range(300):
        count = rng.integers(1, 4)
        erlangs, widths = 10 ** rng.uniform(-3, 1.7, count), rng.choice([1, 2, 8, 30], count)
        arguments = widths.tolist(), rng.choice([0.001, 0.01, 0.05], count).tolist()
        channels, blocking = fewest_channels_plain(erlangs.tolist(), *arguments)
        doubled, _ = fewest_channels_plain((2 * erlangs).tolist(), *arguments)
        busy = (erlangs * widths * (1 - np.array(blocking))).sum()
        estimate = most_channels_if_doubled(channels, busy, widths.max())
        assert abs(estimate - doubled) <= 0.05 * doubled + 3 * widths.max()
        too_low += estimate < doubled
    assert too_low < 0.01 * 300
