"""Branches of the models that the official cases miss, and compiled formulas as plain Python."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from specneed.stages.radio import clutter, earth, gases, slant
from specneed.stages.radio.kernels import antennas, draws, elementary, propagation
from specneed.stages.radio.p452.loss import _duct_pct
from specneed.stages.radio.patterns import dishes, radars

pytestmark = pytest.mark.filterwarnings("ignore:overflow")  # the generator wraps round
KEYS = np.arange(400, dtype=np.uint64) * np.uint64(7919)


def test_the_generator_gives_the_published_splitmix64_output():
    assert draws.child(np.uint64(1234567), 1) == 3203168211198807973


def test_normal_draws_are_box_and_mullers():
    u, v = (np.array([draws.uniform(key, index) for key in KEYS]) for index in (1, 2))
    drawn = [draws.normal(key, 1) for key in KEYS]
    assert drawn == pytest.approx(np.sqrt(-2 * np.log(u)) * np.cos(2 * np.pi * v), abs=1e-9)
    assert stats.kstest(drawn, "norm").pvalue > 0.01


def test_the_exponential_is_held_before_it_overflows():
    assert [elementary.exp(x) for x in (-900, 900)] == pytest.approx(
        np.exp([-700, 700]), abs=0, rel=1e-9
    )


def test_a_table_of_losses_is_linear_between_its_rows_and_has_the_models_shadowing():
    table = np.array([[1.0, 2, 3, 4, 5], [60, 90, 100, 140, 150], [0, 2, 4, 4, 8]])
    model, key = SimpleNamespace(shadowing=1.0), KEYS[5]
    for decades, loss_db, sigma_db in ((1.5, 75, 1), (2.5, 95, 3), (3.5, 120, 4), (6, 170, 8)):
        found = propagation._tabulated_loss_db(model, table, 10**decades, key)
        assert found == pytest.approx(loss_db + sigma_db * draws.normal(key, 1))


def test_the_screen_passes_every_path_within_the_limit_and_stops_most_others():
    model = SimpleNamespace(kind=propagation.UMA, least_los=0, most_los=1, shadowing=0)
    curve = propagation._urban(propagation.UMA, 3.5, 25, 1.5)
    screen = propagation.Screen(curve, 36.0, 0.0, 0.0)
    # At 300 m, UMa loses 93 dB in sight, which one path in 15 has, and 121 dB out of it.
    within = [propagation.modelled_loss_db(model, curve, 1.5, 300, 300, k) <= 105 for k in KEYS]
    passed = np.array([propagation.may_be_within(screen, 300.0**2, k, 105) for k in KEYS])
    assert passed[within].all() and 0 < sum(within) <= passed.sum() < 0.2 * len(KEYS)


def test_an_f1336_sector_in_its_main_lobe_and_its_far_side_lobes():
    sector = SimpleNamespace(beamwidth_h_deg=64, beamwidth_v_deg=10, k_h=0.8, k_v=0.875, average=0)
    assert antennas._sector_across_db(sector, 16, -30) == pytest.approx(-12 / 16)
    # From -12 dB at four beamwidths, it falls evenly in log angle to the back lobe at 90°.
    gains_db = [antennas._sector_upward_db(sector, angle, -30) for angle in (40, 60, 90)]
    assert gains_db == pytest.approx([-12, -21, -30])


def test_a_tilted_direction_keeps_its_bearing():
    tilted = earth.tilted((0.3, 0.4, math.sqrt(0.75)), math.radians(60))
    assert tilted == pytest.approx((0.3, 0.4, math.sqrt(0.75)))


@pytest.mark.parametrize("n", range(5))
def test_a_rectangular_aperture_is_the_transform_of_its_illumination(n):
    x, mu = np.linspace(-0.5, 0.5, 4001), np.array([0.3, 0.8, n / 2 + 1.4])
    lit = np.cos(np.pi * x) ** n
    field = np.trapezoid(lit * np.cos(2 * np.pi * mu[:, None] * x)) / np.trapezoid(lit)
    theta = np.degrees(np.arcsin(mu * 2 / (50.8, 68.8, 83.2, 95, 106)[n]))
    found = radars.rectangular_db(theta, 2.0, n, "ideal")
    assert found == pytest.approx(20 * np.log10(np.abs(field)), abs=1e-3)


def test_a_cosecant_squared_beam_falls_from_its_half_power_point():
    gains_db = radars.cosecant_db(np.array([4.0, 30]), 4.0, 2.0, 40.0)
    fall_db = 20 * math.log10(math.sin(math.radians(4)) / 0.5)
    assert gains_db == pytest.approx([-3, -3 + fall_db], abs=0.05)


def test_f699_below_1_ghz_has_side_lobes_up_to_its_own_angle():
    # With D/λ = 10 that is 144.5 / 10^0.2 = 91.2°; the back lobe is -2 - 5 dBi.
    gains_dbi = dishes.f699(np.array([80.0, 100]), *np.array([[27.7], [10], [0.5]]))
    assert gains_dbi == pytest.approx([42 - 25 * math.log10(80), -7])


def test_overhead_in_low_rise_clutter_the_shares_are_their_curves_tops():
    sight, clear = clutter.open_shares(1000.0, np.array([90.0]), 5.0, 8)
    assert (sight, clear) == pytest.approx((0.74 + 0.07, 0.81 * (1 + 0.08 - 0.17)))


def test_the_upper_air_keeps_two_millionths_of_vapour():
    air = gases.atmosphere([40.0], 7.5)
    vapour_hpa = air.vapour_g_m3 * air.temperature_k / 216.7
    assert vapour_hpa / (air.dry_hpa + vapour_hpa) == pytest.approx([2e-6])


def test_a_large_dish_averages_scintillation_out():
    # Overhead at 10 GHz the layer is 1,000 m deep, so a dish of 9.054 m has x = 1, where
    # g² = 3.86 · 2^(11/12) · sin 82.5° - 7.08 = 0.1443. A point has 3.86 · sin 165° = 0.9990.
    gains_dbi = np.array([20 * math.log10(math.pi * 9.0533 / 0.03), -60])
    large, point = slant.scintillation_db(10.0, 90.0, gains_dbi, 40.0, 99.0)
    assert (large / point) ** 2 == pytest.approx(0.1443 / 0.9990, rel=2e-3)


@pytest.mark.parametrize(("d_km", "counted_km"), [(30, 20), (100, 40)])
def test_p452s_roughness_counts_between_the_horizons_up_to_40_km(d_km, counted_km):
    air, seen = SimpleNamespace(tau=0, beta_0=1), SimpleNamespace(d_lt=4, d_lr=6)
    smooth = SimpleNamespace(h_te=900, h_re=900, h_m=110)  # so high that μ2 is 1
    expected = math.exp(-4.6e-3 * (43 + 6 * counted_km))
    assert _duct_pct(d_km, 8500, air, seen, smooth) == pytest.approx(expected)
