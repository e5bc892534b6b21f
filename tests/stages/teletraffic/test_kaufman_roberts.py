import heapq
import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from specneed.stages.teletraffic import kaufman_roberts_compiled
from specneed.stages.teletraffic.kaufman_roberts import fewest_channels

both_solvers = pytest.mark.parametrize("compiled", [False, True])


def solve(classes, compiled):
    erlangs, widths, targets = zip(*classes, strict=True)
    arrays = np.array(erlangs, float), np.array(widths, np.int64), np.array(targets, float)
    channels, blocking = fewest_channels(np.array([0, len(classes)]), *arrays, np.array([compiled]))
    return int(channels[0]), blocking.tolist()


def enumerated_blocking(classes, channels):
    """Eq. 20-22 over every state, in exact arithmetic."""
    by_busy = [Fraction(0)] * (channels + 1)
    for calls in itertools.product(*(range(channels // width + 1) for _, width, _ in classes)):
        pairs = list(zip(calls, classes, strict=True))
        if (busy := sum(count * width for count, (_, width, _) in pairs)) <= channels:
            by_busy[busy] += math.prod(Fraction(c[0]) ** n / math.factorial(n) for n, c in pairs)
    return [sum(by_busy[max(channels - w + 1, 0) :]) / sum(by_busy) for _, w, _ in classes]


def meets(classes, channels):
    blocking = enumerated_blocking(classes, channels)
    return all(b < Fraction(str(c[2])) for b, c in zip(blocking, classes, strict=True))


@both_solvers
def test_five_channels_by_hand(compiled):
    classes = [(2, 1, 0.18), (1, 2, 0.39)]
    assert enumerated_blocking(classes, 5) == [Fraction(26, 151), Fraction(173, 453)]
    assert solve(classes, compiled) == (5, pytest.approx([26 / 151, 173 / 453], rel=1e-13))


@both_solvers
def test_the_smallest_count_wins_though_a_larger_one_fails(compiled):
    classes = [(0.1, 1, 0.01), (0.5, 8, 0.1)]
    assert not meets(classes, 24)
    assert solve(classes, compiled)[0] == 17


@both_solvers
@pytest.mark.parametrize(
    ("erlang", "target"), [(1 / 9, 0.1), (0.25, 0.2), (1 / 99, 0.01), (1, 0.5)]
)
def test_blocking_equal_to_the_target_is_not_enough(erlang, target, compiled):
    """One channel blocks a / (1 + a), which is the target here."""
    assert solve([(erlang, 1, target)], compiled)[0] == 2


small_class = st.tuples(
    st.sampled_from([0.05, 0.5, 1.25, 2]), st.integers(1, 5), st.sampled_from([0.01, 0.05, 0.3])
)


@both_solvers
@given(classes=st.lists(small_class, min_size=1, max_size=3))
def test_agrees_with_enumeration(classes, compiled):
    expected = next(count for count in itertools.count(1) if meets(classes, count))
    blocking = list(map(float, enumerated_blocking(classes, expected)))
    assert solve(classes, compiled) == (expected, pytest.approx(blocking, abs=1e-12))


wide_class = st.tuples(
    st.floats(1e-9, 40), st.integers(1, 40) | st.integers(1, 700), st.floats(1e-5, 0.6)
)


@given(classes=st.lists(wide_class, min_size=1, max_size=8), narrow_erlang=st.floats(0.1, 5000))
def test_the_compiled_solver_agrees_with_the_plain_one(classes, narrow_erlang):
    classes = [*classes, (narrow_erlang, classes[0][1] % 3 + 1, 0.01)]
    channels, blocking = solve(classes, compiled=False)
    assert solve(classes, compiled=True) == (channels, pytest.approx(blocking, abs=1e-10))


def convolved_blocking(classes, channels):
    """Busy channels are a sum of two scaled Poisson counts, which needs no recursion."""
    (narrow, _, _), (wide, width, _) = classes
    calls = np.arange(channels // width + 1)

    def at_most(busy):
        return stats.poisson.pmf(calls, wide) @ stats.poisson.cdf(busy - calls * width, narrow)

    return [1 - at_most(channels - w) / at_most(channels) for w in (1, width)]


def test_exact_at_a_hundred_thousand_erlang_and_a_million_channels():
    classes = [(1e5, 1, 0.01), (2e4, 47, 0.001)]
    channels, blocking = solve(classes, compiled=True)
    assert channels > 1e6
    assert blocking == pytest.approx(convolved_blocking(classes, channels), rel=1e-6)
    assert blocking[1] < 0.001 <= convolved_blocking(classes, channels - 1)[1]


def test_agrees_with_an_event_simulation():
    classes = [(6, 1, 0.05), (1.5, 4, 0.15)]
    channels, blocking = solve(classes, compiled=True)
    rng, count = np.random.default_rng(1), 150_000
    arrivals = np.cumsum(rng.exponential(1 / 7.5, count))
    kinds = (rng.random(count) < 1.5 / 7.5).astype(int)
    free, ends, blocked = channels, [], [0, 0]
    for now, kind, holds in zip(arrivals, kinds, rng.exponential(1, count), strict=True):
        while ends and ends[0][0] <= now:
            free += heapq.heappop(ends)[1]
        if (width := classes[kind][1]) > free:
            blocked[kind] += 1
        else:
            free -= width
            heapq.heappush(ends, (now + holds, width))
    assert blocked / np.bincount(kinds) == pytest.approx(blocking, rel=0.06)


def test_the_compiled_solver_has_memory_for_its_widest_class(monkeypatch):
    """It checks no bounds. Its two windows each hold that class twice."""
    sizes = []
    monkeypatch.setattr(
        kaufman_roberts_compiled, "_solve_sorted", lambda *a: sizes.append(len(a[-1]))
    )
    solve([(1, 1, 0.1), (1, 50_000, 0.1)], True)
    assert sizes[0] > 4 * 50_000
