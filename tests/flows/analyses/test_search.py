"""The inverse against a plain grid, on curves whose every value is known."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from specneed.flows.analyses.figures import Figure
from specneed.flows.analyses.search import Point, Search
from specneed.flows.analyses.solve import _stretches

SPAN = (1 / 64, 64)
GRID = np.geomspace(*SPAN, 20_001)


def searched(need, limit, between=SPAN, whole=False, doubt=None):
    def point(x):
        if (value := need(x)) is None:
            return "refused"
        verdict = doubt and int(value > limit - doubt) + int(value > limit + doubt)
        return Point((), Figure(value, value, value, limit, value <= limit, value - limit, verdict))

    return Search(lambda values: list(map(point, values)), between, whole)


def agrees_with_the_grid(need, limit):
    fits = need(GRID) <= limit
    changes = np.flatnonzero(fits[1:] != fits[:-1])
    found = searched(lambda x: float(need(x)), limit).crossings()
    assert len(found) == len(changes)
    for (a, b), index in zip(found, changes, strict=True):
        assert GRID[index] <= b and a <= GRID[index + 1]
        assert 0 < b - a <= 1e-4 * b
    return len(found)


@given(st.floats(0.05, 20), st.floats(1, 50), st.sampled_from([1, -1]))
def test_a_need_that_rises_or_falls_in_steps(at, step, way):
    assert agrees_with_the_grid(lambda x: step * np.ceil(5 * (x / at) ** way), 5.5 * step) == 1


@given(st.floats(0.05, 20), st.floats(1e-4, 0.5), st.sampled_from([1, -1]))
def test_a_dip_or_a_peak_between_two_scanned_values_is_found(at, room, way):
    assert agrees_with_the_grid(lambda x: way * (x / at + at / x), way * (2 + room)) == 2


def test_of_many_dips_the_deepest_are_looked_into():
    def need(x):
        return 3 + np.cos(4 * np.log(x)) - 0.01 * np.log(x)

    assert agrees_with_the_grid(need, need(GRID).min() + 1e-4) == 2


def test_a_crossing_just_before_the_input_stops_being_valid():
    search = searched(lambda x: x if x < 1.1 else None, 1.05)
    assert search.crossings()[0] == pytest.approx((1.05, 1.05), rel=1e-4)
    assert min(search.refused) >= 1.1


def test_whole_numbers_and_negative_ones():
    assert searched(float, 700.5, (1, 100_000), whole=True).crossings() == [(700, 701)]
    assert list(searched(float, 3, (1, 40), whole=True).points) == list(range(1, 41))
    assert searched(abs, 3.3, (-50, 0)).crossings()[0] == pytest.approx((-3.3, -3.3), rel=1e-4)


def test_monotony():
    assert searched(math.ceil, 9).is_monotonic() and searched(lambda x: -x, 9).is_monotonic()
    assert not searched(lambda x: x + 1 / x, 99).is_monotonic()


def test_a_random_figure_gets_the_ends_of_its_doubt_from_few_points():
    search = searched(float, 10, doubt=4)
    ends = [a for a, _ in search.crossings(lambda figure: figure.verdict)]
    assert ends == pytest.approx([6, 14], rel=2e-3)
    assert len(search.points) < 80


def test_a_dip_between_the_last_two_values_of_a_plateau():
    search = searched(lambda x: 5 if x < 30 else 1 if 50 < x < 60 else 3, 2)
    assert [a for a, _ in search.crossings()] == pytest.approx([50, 60], rel=1e-3)


def test_a_stretch_is_told_in_the_unit_asked_for():
    search = searched(float, 8)
    assert _stretches(search, lambda x: 2 <= x <= 8, "{:g}".format, 0.5) == "from 4 to 16"
