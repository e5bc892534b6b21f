import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from specneed.stages.m2101.external.others import place_other
from specneed.stages.m2101.schema.external_settings import Victim
from specneed.stages.radio import earth

PLACES = st.tuples(st.integers(-4000, 4000), st.integers(-4000, 4000)).map(
    lambda km: (1e3 * km[0], 1e3 * km[1])
)


def placed(**victim):
    return place_other(dict(Victim(**victim)))


def test_a_geostationary_satellite_from_50_degrees_of_latitude():
    # r = 42,157 km: d² = R² + r² - 2 R r cos 50°, and tan(elevation) = (cos 50° - R/r) / sin 50°.
    east, north, up = placed(x_m=0, y_m=-6371e3 * math.radians(50), height_m=35_786e3).position_m
    assert math.hypot(east, north, up) == pytest.approx(38_373.4e3, abs=100)
    assert math.degrees(math.atan2(up, -north)) == pytest.approx(32.69, abs=0.01)


@given(st.integers(0, 90), st.sampled_from([1e4, 8e5, 35_786e3]))
def test_a_victim_stands_where_it_is_seen(elevation_deg, height_m):
    east, north, up = placed(x_m=3, y_m=4, height_m=height_m, seen_at_deg=elevation_deg).position_m
    assert math.degrees(math.atan2(up, math.hypot(east, north))) == pytest.approx(elevation_deg)
    assert 4 * east == pytest.approx(3 * north)


@given(PLACES, PLACES)
def test_a_segment_sees_the_victim_by_the_spherical_law_of_cosines(victim, segment):
    a, b = (math.hypot(*place) / 6371e3 for place in (victim, segment))
    turn = math.atan2(*victim) - math.atan2(*segment)
    cosine = math.cos(a) * math.cos(b) + math.sin(a) * math.sin(b) * math.cos(turn)
    other = placed(x_m=victim[0], y_m=victim[1], height_m=1e6)
    seen = other.from_place(*segment)
    assert seen.position_m[2] == pytest.approx(7371e3 * cosine - 6371e3, abs=1e-3)
    assert seen.zenith[2] == pytest.approx(cosine)
    ground_m = earth.ground_distance_m(0.0, seen.position_m)
    assert ground_m == pytest.approx(6371e3 * math.acos(min(cosine, 1)), abs=0.5)


@pytest.mark.parametrize(("distance_m", "hidden"), [(37_000, False), (38_000, True)])
def test_the_horizon(distance_m, hidden):
    # 3.57 km x (√25 + √30) = 37.4 km
    start = earth.position_m(earth.zenith_at(0, 0), 25.0)
    path_m = earth.between(start, placed(x_m=distance_m, height_m=30).position_m)
    length_m = np.sqrt(earth.dot(path_m, path_m))
    assert earth.meets_earth(25.0, path_m[2] / length_m, length_m) == hidden
