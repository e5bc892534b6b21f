from fractions import Fraction
from math import factorial

import numpy as np
import pytest

from specneed.stages.teletraffic import erlang_b


def by_definition(load, channels):
    terms = [Fraction(load) ** k / factorial(k) for k in range(channels + 1)]
    return float(terms[-1] / sum(terms))


def by_recursion(load, channels):
    """The textbook recursion. It forgets its start, so a large load may skip the first channels."""
    lost = 1.0
    for n in range(max(1, int(min(load, channels) - 20 * load**0.5 - 200)), channels + 1):
        lost = load * lost / (n + load * lost)
    return lost


@pytest.mark.parametrize("load", [0.001, 0.5, 2, 24, 26, 60, 150, 900])
def test_blocking_matches_the_definition(load):
    channels = [0, 1, 2, 5, 30, 99, 100, 170]
    expected = [by_definition(load, n) for n in channels]
    assert erlang_b.blocking(load, channels) == pytest.approx(expected, rel=1e-11, abs=1e-300)


@pytest.mark.parametrize(
    ("load", "error"), [(1e3, 1e-11), (1e4, 1e-11), (1e6, 1e-10), (erlang_b.MOST_ERLANG, 2e-7)]
)
def test_blocking_is_stable_at_large_loads(load, error):
    deviations = [-30, -5.1, -4.9, -4, -1, 0, 1, 4, 4.6, 8]
    channels = [int(load / 2)] + [int(load + z * load**0.5) for z in deviations]
    expected = [by_recursion(load, n) for n in channels]
    assert erlang_b.blocking(load, channels) == pytest.approx(expected, rel=error, abs=0)


@pytest.mark.parametrize("target", [1e-6, 0.001, 0.02, 0.5])
def test_channels_for_a_million_erlang_are_the_fewest(target):
    channels = int(erlang_b.channels_for(1e6, target))
    assert by_recursion(1e6, channels) <= target < by_recursion(1e6, channels - 1)


def test_channels_for_random_loads_are_the_fewest():
    draw = np.random.default_rng(1)
    loads, targets = 10 ** draw.uniform(-6, 3.3, 300), 10 ** draw.uniform(-8, -0.05, 300)
    for load, target, n in zip(loads, targets, erlang_b.channels_for(loads, targets), strict=True):
        assert by_recursion(load, n) <= target < by_recursion(load, n - 1)


def test_blocking_equal_to_the_target_is_enough():
    # B(1, 1) = 1/2, B(1, 2) = 1/5 and B(2, 2) = 2/5.
    assert erlang_b.channels_for([1, 1, 2], [0.5, 0.2, 0.4]).tolist() == [1, 2, 2]


def test_no_traffic_needs_no_channel_and_any_traffic_needs_one():
    assert erlang_b.channels_for([0, 5e-324, 1e-9], 0.02).tolist() == [0, 1, 1]
    assert erlang_b.unrounded_channels(0, 0.02) == 0
    assert erlang_b.blocking(0, 0) == 0
    assert erlang_b.channels_for([], 0.02).shape == (0,)


def test_channels_match_the_usual_traffic_tables():
    most_erlang = np.array([[0.0101, 0.0204], [4.46, 5.08], [20.3, 21.9], [84.1, 88.0]])
    channels, targets = np.array([[1], [10], [30], [100]]), [0.01, 0.02]
    assert (erlang_b.channels_for(most_erlang * 0.998, targets) == channels).all()
    assert (erlang_b.channels_for(most_erlang * 1.002, targets) == channels + 1).all()


def test_a_count_is_just_enough_at_its_own_blocking():
    loads, channels = [0.02, 3, 90, 4900, 999_000], np.array([1, 7, 100, 5000, 10**6])
    lost = erlang_b.blocking(loads, channels)
    assert (erlang_b.channels_for(loads, lost) == channels).all()
    assert (erlang_b.channels_for(loads, lost * (1 - 1e-6)) == channels + 1).all()
    assert erlang_b.unrounded_channels(loads, lost) == pytest.approx(channels)


def test_unrounded_channels_rise_smoothly_and_round_up_to_the_count():
    loads = np.linspace(0.5, 50, 2000)
    unrounded = erlang_b.unrounded_channels(loads, 0.01)
    assert (np.ceil(unrounded) == erlang_b.channels_for(loads, 0.01)).all()
    assert 0 < np.diff(unrounded).min() < np.diff(unrounded).max() < 0.1


@pytest.mark.parametrize(
    ("load", "target"), [(-1, 0.1), (np.nan, 0.1), (np.inf, 0.1), (1, 0), (1, 1)]
)
def test_arguments_out_of_range_are_refused(load, target):
    with pytest.raises(ValueError, match="0"):
        erlang_b.channels_for(load, target)


def test_packet_channels_round_up_but_not_noise():
    erlang = np.array([0, 0.001, 1.002, 0.1 * 3 * 10, 3.0000000000000004])
    assert erlang_b.group_channels(erlang, np.full(5, np.nan)).tolist() == [0, 1, 2, 3, 3]


def test_circuit_channels_follow_erlang_b():
    # Ten channels take 5.08 Erl at 2 %.
    erlang, target = np.array([0, 5.08, 5.09, 5.09]), np.array([0.02, 0.02, 0.02, np.nan])
    assert erlang_b.group_channels(erlang, target).tolist() == [0, 10, 11, 6]
    unrounded = erlang_b.group_channels(erlang, target, rounded=False)
    assert unrounded == pytest.approx([0, 10, 10, 5.09], abs=0.01)
