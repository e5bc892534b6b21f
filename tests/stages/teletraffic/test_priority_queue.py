from collections import deque
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from specneed.stages.teletraffic.priority_queue import capacity_for_delay_bps


def capacity(*arguments):
    return capacity_for_delay_bps(*(np.array([float(each)]) for each in arguments))[0]


def test_one_class_of_exponential_packets_is_the_mm1_queue():
    load, size, delay = 3e6, 12_000, 0.01
    moments = load / size * 2 * size**2
    assert capacity(load, 0, moments, size, delay) == pytest.approx(load + size / delay, rel=1e-13)


def powers(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


@given(powers(-6, 13), st.just(0) | powers(-6, 13), powers(2, 5), powers(0, 2), powers(-4, 1))
def test_the_root_of_eq_30_lies_within_a_trillionth(own, higher, size, spread, delay):
    moments = (own + higher) * size * spread

    def delay_at(rate):
        rate, above = Fraction(rate), Fraction(higher)
        spare = rate - above - Fraction(own)
        return (
            Fraction(moments) / (2 * spare * (rate - above)) + size / rate if spare > 0 else np.inf
        )

    found = capacity(own, higher, moments, size, delay)
    assert delay_at(found * (1 + 1e-12)) < delay < delay_at(found * (1 - 1e-12))


def simulated_delays_s(bps, rates, levels, draw_bits, count=200_000):
    """Each class's mean delay, in a queue that serves a level in the order of arrival."""
    rng = np.random.default_rng(2)
    arrivals = np.cumsum(rng.exponential(1 / sum(rates), count)).tolist()
    classes = rng.choice(len(rates), count, p=np.divide(rates, sum(rates)))
    bits, level = draw_bits(rng, classes).tolist(), np.take(levels, classes).tolist()
    queues, now, arrived, delays = (deque(), deque()), 0.0, 0, np.full(count, np.nan)
    while arrived < count:
        if not any(queues):
            now = max(now, arrivals[arrived])
        while arrived < count and arrivals[arrived] <= now:
            queues[level[arrived]].append(arrived)
            arrived += 1
        packet = (queues[0] or queues[1]).popleft()
        now += bits[packet] / bps
        delays[packet] = now - arrivals[packet]
    return [np.nanmean(delays[classes == each]) for each in range(len(rates))]


def test_agrees_with_an_event_simulation():
    """The lower class gets its target delay, behind larger packets of fixed size."""
    bps = capacity(100 * 2000, 40 * 8000, 40 * 8000**2 + 100 * 2 * 2000**2, 2000, 0.02)

    def bits(rng, classes):
        return np.where(classes, rng.exponential(2000, len(classes)), 8000)

    assert simulated_delays_s(bps, [40, 100], [0, 1], bits)[1] == pytest.approx(0.02, rel=0.04)


def test_two_classes_on_one_level_agree_with_an_event_simulation():
    """1 Mbit/s each: exponential packets of 10 kbit twice, and fixed ones of 20 kbit."""
    moments = 100 * 2e8 + 100 * 2e8 + 50 * 4e8
    assert capacity(2e6, 1e6, moments, 10_000, 0.0125) == pytest.approx(4e6)
    assert capacity(2e6, 1e6, moments, 20_000, 0.015) == pytest.approx(4e6)

    def bits(rng, classes):
        return np.where(classes == 2, 20_000, rng.exponential(10_000, len(classes)))

    delays_s = simulated_delays_s(4e6, [100, 100, 50], [0, 1, 1], bits)
    assert delays_s[1:] == pytest.approx([0.0125, 0.015], rel=0.04)


def test_the_mm1_queue_below_one_bit_a_second():
    """Its delay is s / (C - load): 1 bit over 0.01 bit/s to spare takes 100 s."""
    own, higher, moments, bits, delay_s = np.array([[0.5], [0], [1], [1], [100]])
    assert capacity_for_delay_bps(own, higher, moments, bits, delay_s) == pytest.approx([0.51])
