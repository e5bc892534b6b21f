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


def test_agrees_with_an_event_simulation():
    """The lower class gets its target delay, behind larger packets of fixed size."""
    rates, sizes, delay = np.array([40, 100]), np.array([8000, 2000]), 0.02
    moments = rates[0] * sizes[0] ** 2 + rates[1] * 2 * sizes[1] ** 2
    bps = capacity(rates[1] * sizes[1], rates[0] * sizes[0], moments, sizes[1], delay)
    rng, count = np.random.default_rng(2), 300_000
    arrivals = np.cumsum(rng.exponential(1 / rates.sum(), count)).tolist()
    lower = rng.random(count) < rates[1] / rates.sum()
    bits = np.where(lower, rng.exponential(sizes[1], count), sizes[0]).tolist()
    queues, now, arrived, delays = (deque(), deque()), 0.0, 0, []
    while arrived < count:
        if not any(queues):
            now = max(now, arrivals[arrived])
        while arrived < count and arrivals[arrived] <= now:
            queues[int(lower[arrived])].append(arrived)
            arrived += 1
        packet = (queues[0] or queues[1]).popleft()
        now += bits[packet] / bps
        if lower[packet]:
            delays.append(now - arrivals[packet])
    assert np.mean(delays) == pytest.approx(delay, rel=0.04)
