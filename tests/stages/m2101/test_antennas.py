from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from specneed.stages.m2101.equipment import antenna
from specneed.stages.m2101.schema.settings import Antenna
from specneed.stages.radio import panels

REFERENCE = Path(__file__).parent / "reference"


def gain(pattern, *angles_deg):
    return panels.gain_at_angles_dbi(pattern, *(np.array([float(a)]) for a in angles_deg))[0]


def test_array_agrees_with_pycraf():
    rows = pd.read_csv(REFERENCE / "antenna_aas.csv")
    assert len(rows) == 200
    for row in rows.itertuples():
        settings = Antenna(
            gain_dbi=row.g_e_max_dbi,
            front_to_back_db=row.a_m_db,
            side_lobe_db=row.sla_v_db,
            beamwidth_h_deg=row.phi_3db_deg,
            beamwidth_v_deg=row.theta_3db_deg,
            spacing_h=row.d_h_lambda,
            spacing_v=row.d_v_lambda,
            columns=row.n_h,
            rows=row.n_v,
            correlation=row.rho,
        )
        pattern = antenna.pattern_of(settings)
        angles = row.az_deg, row.el_deg, row.beam_az_deg, row.beam_el_deg
        element_dbi = gain(panels.element_of(pattern), *angles)
        assert element_dbi == pytest.approx(row.element_dbi, abs=0.001)
        expected_dbi = max(row.composite_dbi, -60)
        assert max(gain(pattern, *angles), -60) == pytest.approx(expected_dbi, abs=0.001)


def test_sector_agrees_with_the_peers():
    rows = pd.read_csv(REFERENCE / "antenna_f1336.csv")
    assert len(rows) == 154
    for row in rows.itertuples():
        settings = Antenna(
            pattern="sector",
            envelope=row.side_lobes,
            gain_dbi=row.g0_dbi,
            beamwidth_h_deg=row.phi_3db_deg,
            beamwidth_v_deg=row.theta_3db_deg,
            k_side=row.k_p_or_a,
            k_h=row.k_h,
            k_v=row.k_v,
            electrical_tilt_deg=row.tilt_elec_deg,
        )
        tilt = np.radians([row.tilt_mech_deg])
        facing_east = panels.Panels(np.ones(1), np.zeros(1), np.cos(tilt), np.sin(tilt))
        seen = facing_east.see(panels.direction_of(*np.array([[row.az_deg], [row.el_deg]], float)))
        found_dbi = panels.gain_dbi(antenna.pattern_of(settings), seen, seen[1:])[0]
        assert found_dbi == pytest.approx(row.gain_dbi, abs=0.001), row


ANGLES = st.tuples(st.integers(-180, 180), st.integers(-89, 89))


@given(ANGLES, ANGLES, st.integers(1, 9), st.integers(1, 9), st.sampled_from([0.5, 0.7, 1, 2.1]))
def test_closed_form_is_table_4s_sum(direction, beam, columns, rows, spacing):
    (phi, elevation), (scan, lift) = np.radians(direction), np.radians(beam)
    theta, tilt, (n, m) = np.pi / 2 - elevation, -lift, np.indices((rows, columns))
    v = np.exp(2j * np.pi * (n * spacing * np.cos(theta) + m * 0.5 * np.sin(theta) * np.sin(phi)))
    w = np.exp(2j * np.pi * (n * spacing * np.sin(tilt) - m * 0.5 * np.cos(tilt) * np.sin(scan)))
    pattern = antenna.pattern_of(Antenna(columns=columns, rows=rows, spacing_v=spacing))
    angles = *direction, *beam
    factor_db = gain(pattern, *angles) - gain(panels.element_of(pattern), *angles)
    assert 10 ** (factor_db / 10) == pytest.approx(abs((w * v).sum()) ** 2 / v.size, abs=1e-6)


@pytest.mark.parametrize(
    ("asked", "reached"),
    [
        ((350, 0), (-10, 0)),  # not held at +60, though 350 is more than 60
        ((280, 0), (-60, 0)),
        ((100, -50), (60, -20)),
        ((-30, 40), (-30, 5)),
    ],
)
def test_steering_stops_at_its_limits(asked, reached):
    limited = antenna.pattern_of(Antenna(steer_h_deg=60, steer_down_deg=20, steer_up_deg=5))
    free = antenna.pattern_of(Antenna())
    for direction in ((-12, 3), (55, -18), (-58, 1)):
        assert gain(limited, *direction, *asked) == pytest.approx(gain(free, *direction, *reached))


MICRO = {"gain_dbi": 6.4, "beamwidth_h_deg": 90, "spacing_v": 0.7}
MACRO = {**MICRO, "columns": 16, "spacing_v": 2.1, "sub_array_rows": 3, "sub_array_tilt_deg": 3}


def test_sub_arrays_agree_with_the_peers():
    names = {
        "element_dbi": "gain_dbi",
        "am_db": "front_to_back_db",
        "sla_db": "side_lobe_db",
        "sub_elements": "sub_array_rows",
        "sub_spacing": "sub_array_spacing",
        "sub_tilt_deg": "sub_array_tilt_deg",
        "rho": "correlation",
    }
    rows = pd.read_csv(REFERENCE / "antenna_sub_array.csv").to_dict("split")
    assert len(rows["data"]) >= 40
    for *figures, beam_h, beam_v, across, upward, expected_dbi in rows["data"]:
        given = dict(zip((names.get(n, n) for n in rows["columns"]), figures, strict=False))
        found_dbi = gain(antenna.pattern_of(Antenna(**given)), across, upward, beam_h, beam_v)
        assert max(found_dbi, -60) == pytest.approx(max(expected_dbi, -60), abs=0.001)


@pytest.mark.parametrize(
    ("figures", "corrections_db"),
    # Of the element, and of beams at (0, 0), (45, -4) and (60, -20): integrals made separately.
    [
        ({}, [4.83, 0.38, 4.28, 7.34]),
        (MICRO, [2.02, 0.21, 1.61, 3.02]),
        (MACRO, [2.02, 0.13, 1.54, 2.63]),
    ],
)
def test_normalisation(figures, corrections_db):
    plain, scaled = (
        antenna.pattern_of(Antenna(**figures, normalised=each)) for each in (False, True)
    )
    found_db = [gain(panels.element_of(scaled), 0, 0, 0, 0) - plain.gain_dbi]
    found_db += [
        gain(scaled, 9, 1, *b) - gain(plain, 9, 1, *b) for b in ((0, 0), (45, -4), (60, -20))
    ]
    assert found_db == pytest.approx(corrections_db, abs=0.01)


def test_a_normalised_beam_radiates_just_its_power():
    pattern = antenna.pattern_of(Antenna(**MACRO, correlation=0.6, normalised=True))
    azimuth_deg, elevation_deg = (np.indices((720, 360)).reshape(2, -1) + 0.5) / 2 - [[180], [90]]
    beam = np.full(len(azimuth_deg), -33.0), np.full(len(azimuth_deg), 12.0)
    power = 10 ** (panels.gain_at_angles_dbi(pattern, azimuth_deg, elevation_deg, *beam) / 10)
    assert np.average(power, weights=np.cos(np.radians(elevation_deg))) == pytest.approx(
        1, abs=0.002
    )


@pytest.mark.parametrize(
    ("asked", "normal_sines"),
    # With 6° of tilt the horizon is 6° above the normal straight ahead, but 3° at 60° aside.
    [((0, 20), (0, 0.10453)), ((80, 5), (0.86603, 0.05226)), ((0, -40), (0, -0.06976))],
)
def test_steering_limits_from_the_horizon(asked, normal_sines):
    limits = {"steer_h_deg": 60, "steer_down_deg": 10, "steer_up_deg": 0, "steer_from": "horizon"}
    tilt = np.cos(np.radians([6])), np.sin(np.radians([6]))
    seen = panels.Panels(np.ones(1), np.zeros(1), *tilt).see(
        panels.direction_of(*np.array(asked, float)[:, None])
    )
    beam = panels.steer(antenna.pattern_of(Antenna(**limits)), seen, *tilt)
    assert np.ravel(beam) == pytest.approx(normal_sines, abs=1e-5)


@pytest.mark.parametrize(
    ("options", "factor"),
    [
        ({}, 1),
        ({"outside_pattern": "sub_array"}, 3),
        ({"outside_correlation": 0.5}, 0.5 + 0.5 * 384),
        ({"outside_correlation": 1, "outside_pattern": "sub_array"}, 384),
    ],
)
def test_the_pattern_outside_the_channel(options, factor):
    own = Antenna(**{**MACRO, "sub_array_tilt_deg": 0}, **options)
    ahead = panels.direction_of(np.zeros(1), np.zeros(1))
    found_dbi = antenna.outside_gain_dbi(own, ahead, ahead[1:])
    assert found_dbi == pytest.approx(6.4 + 10 * np.log10(factor))


def test_no_normalised_beam_exceeds_the_bound_that_attachment_relies_on():
    # Grating lobes take power from some beams, so the correction varies much.
    pattern = antenna.pattern_of(Antenna(normalised=True, spacing_h=0.9, spacing_v=0.9))
    angles_deg = np.random.default_rng(0).uniform(-60, 60, (2, 2000))
    along_beams_dbi = panels.gain_at_angles_dbi(pattern, *angles_deg, *angles_deg)
    assert along_beams_dbi.max() <= panels.most_dbi(pattern)
