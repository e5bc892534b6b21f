import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from specneed.stages.m2101.network.streams import For, random_ranks, snapshot_keys
from specneed.stages.m2101.statistics.distributions import Distribution
from specneed.stages.radio.kernels import elementary
from specneed.stages.radio.kernels.draws import children, uniforms


@given(st.floats(-300, 300))
def test_sine_and_cosine(x):
    assert elementary.sin_pi(x) == pytest.approx(math.sin(math.pi * x), abs=1e-11)
    assert elementary.cos_pi(x) == pytest.approx(math.cos(math.pi * x), abs=1e-11)


@given(st.integers(-1000, 1000), st.integers(-1000, 1000))
def test_angle(y, x):
    assert elementary.angle_deg(y, x) == pytest.approx(math.degrees(math.atan2(y, x)), abs=1e-9)


@given(st.floats(-600, 600))
def test_exponential_and_logarithm(x):
    assert elementary.exp(x) == pytest.approx(math.exp(x), rel=1e-11, abs=0)
    assert elementary.ln(math.exp(x)) == pytest.approx(x, abs=1e-11)


def test_generator_gives_the_published_splitmix64_sequence():
    outputs = children(np.full(3, 1234567, dtype=np.uint64), np.arange(3))
    assert outputs.tolist() == [6457827717110365317, 3203168211198807973, 9817491932198370423]


def test_draws_are_uniform_and_unrelated_across_purposes_snapshots_and_seeds():
    keys = snapshot_keys(1, np.arange(50_000))
    first = uniforms(keys, 0)
    assert stats.kstest(first, "uniform").pvalue > 0.01
    other_seed = uniforms(snapshot_keys(2, np.arange(50_000)), 0)
    for other in (uniforms(keys, 1), np.roll(first, 1), other_seed):
        assert abs(np.corrcoef(first, other)[0, 1]) < 0.015


def test_ranks_order_each_group_without_favour():
    groups = np.arange(30_000) % 10_000
    ranks = random_ranks(groups, snapshot_keys(1, np.arange(30_000)), For.SCHEDULE).reshape(3, -1)
    assert (np.sort(ranks, axis=0).T == [0, 1, 2]).all()
    assert (ranks == 0).mean(axis=1) == pytest.approx([1 / 3] * 3, abs=0.015)


@given(st.lists(st.floats(-200, 200) | st.just(-math.inf), min_size=1), st.integers(1, 99))
def test_histogram_percentile_is_the_samples_rounded_up(samples, percentile):
    expected = sorted(samples)[-(-percentile * len(samples) // 100) - 1]
    asked = np.array([float(percentile)])
    assert Distribution.exact(np.array(samples)).at(asked)[0] == expected
    binned = Distribution.binned(np.array(samples))
    assert binned.size == len(samples)
    assert expected - 1e-7 <= binned.at(asked)[0] <= expected + 0.01


def test_histogram_counts_exceedance_exactly():
    assert Distribution.binned(np.array([-6.004, -6.0, -5.999, -math.inf])).above(-6) == 1
