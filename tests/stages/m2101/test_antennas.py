from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from specneed.stages.m2101.equipment import antenna
from specneed.stages.m2101.schema.settings import Antenna

REFERENCE = Path(__file__).parent / "reference"


def gain(pattern, *angles_deg):
    return antenna.gain_at_angles_dbi(pattern, *(np.array([float(a)]) for a in angles_deg))[0]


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
        element_dbi = gain(antenna.element_of(pattern), *angles)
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
        facing_east = antenna.Panels(np.ones(1), np.zeros(1), np.cos(tilt), np.sin(tilt))
        seen = facing_east.see(antenna.direction_of(*np.array([[row.az_deg], [row.el_deg]], float)))
        found_dbi = antenna.gain_dbi(antenna.pattern_of(settings), seen, seen[1:])[0]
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
    factor_db = gain(pattern, *angles) - gain(antenna.element_of(pattern), *angles)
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
