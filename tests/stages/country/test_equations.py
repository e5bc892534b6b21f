import numpy as np
import pytest
from scipy.stats import lognorm

from specneed.stages.country import equations
from specneed.stages.country.project_years import geometric


@pytest.mark.parametrize("spread", [0.3, 0.8, 1.7])
@pytest.mark.parametrize("limit_over_mean", [0.004, 0.05, 1, 9])
def test_extra_sites_are_the_whole_sum(spread, limit_over_mean):
    loads = lognorm(spread, scale=np.exp(-(spread**2) / 2))
    terms = loads.sf(limit_over_mean * np.arange(1, 200_001))
    beyond = loads.expect(lb=limit_over_mean * 200_000.5) if terms[-1] > 1e-14 else 0
    rest = beyond / limit_over_mean - 200_000.5 * terms[-1] if beyond else 0
    found = equations.extra_sites_per_site(np.array([5.0]), np.array([5 * limit_over_mean]), spread)
    assert found == pytest.approx([terms.sum() + rest], rel=1e-7)


def test_without_spread_every_site_has_the_mean_load():
    mean, limit = np.array([10.0, 10, 10, 0]), np.array([11.0, 4, 0.0301, 4])
    with np.errstate(all="ignore"):
        assert equations.overloaded_share(mean, limit, 0).tolist() == [0, 1, 1, 0]
        extra = equations.extra_sites_per_site(mean, limit, 0)
    assert extra == pytest.approx([0, 2, 332, 0], rel=2e-3)
    assert equations.peak_factor(0, 99) == 1


def test_years_are_interpolated_and_grown_geometrically():
    years, known = np.arange(2018, 2025), np.array([2020, 2022])
    found = geometric(years, known, np.array([0.3, 2.7]), 100)
    assert found == pytest.approx([0.075, 0.15, 0.3, 0.9, 2.7, 5.4, 10.8])
    assert found[[2, 4]].tolist() == [0.3, 2.7]
