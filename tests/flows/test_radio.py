"""The radio models against other programs' figures, and their ranges."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from specneed.flows import InputError, radio

PATTERNS = pd.read_csv(Path(__file__).parents[1] / "stages/radio/reference/patterns.csv")
NAMES = "frequency_ghz time_pct tx_height_m rx_height_m tx_lon_deg tx_lat_deg rx_lon_deg rx_lat_deg"
NAMES += " tx_gain_dbi rx_gain_dbi tx_coast_km rx_coast_km pressure_hpa temperature_c delta_n n0"


def profile(d_km, h_m=0, clutter_m=0, zone=2):
    return pd.DataFrame({"d_km": d_km, "h_m": h_m, "clutter_m": clutter_m, "zone": zone})


def link(*values, polarisation="vertical"):
    return dict(zip(NAMES.split(), values, strict=True), polarisation=polarisation)


FLAT = profile(np.linspace(0, 40, 100))
LINK = link(7.5, 20, 18, 10, 0, 44.82, 0, 45.18, 0, 0, 500, 500, 1013, 15, 45, 325)
SEA = profile(
    [0, 6.19082, 8.24661, 14.28309, 19.59731, 25.6429, 31.09344, 37.4],
    [12.4, 0, 0, 0, 0, 0, 0, 12.2],
    [0, 0, 0, 0, 0, 0, 0, 20],
    [1, 3, 3, 3, 3, 3, 3, 1],
)
HILLS = profile(
    [0, 0.92206, 1.31336, 1.6792, 2.43313, 2.8781, 3.63452, 4.51],
    [111.9, 107.5, 109.1, 109.5, 111.3, 110, 109, 104.7],
    [15, 15, 20, 20, 0, 0, 10, 15],
)


def test_p452_meets_official_cases():
    """Four of ITU-R Working Party 3M's validation examples, from OFCOM's eeveetza/p452."""
    both = [2, 25], [5, 50], 10, 10, 0
    far = link(*both, 49, 0, 40.0068, 20, 5, 500, 500, 1013, 15, 43.060611, 328.90181)
    parts = radio.p452_parts(profile(np.arange(1001)), **far)
    assert parts["Lb"] == pytest.approx([268.587296, 362.947932], abs=1e-5)
    assert parts["Ldp"] == pytest.approx([754.745167, 2574.094970], abs=1e-4)
    assert parts["Lba"] == pytest.approx([317.523530, 576.654573], abs=1e-5)
    near = link(*both, 51.2, 0, 51.155, 20, 5, 500, 500, 1013, 15, 42.53126, 326.678815)
    found_db = radio.p452_loss_db(profile(np.arange(501) / 100), **near)
    assert found_db == pytest.approx([111.411566, 135.069316], abs=1e-5)


def test_p452_over_sea_and_clutter_meets_py452():
    ends = 135.37, -0.37, 135.7061, -0.35691
    rare = link(0.132, 0.00502, 120, 8.49, *ends, 1, 18, 4.25, 5.85, 894, 11, 43.2, 378)
    assert radio.p452_loss_db(SEA, **rare) == pytest.approx(97.756634, abs=1e-5)
    high = link(
        27.6,
        0.754,
        1.65,
        34,
        *ends,
        23,
        25,
        5.64,
        0.34,
        993,
        13,
        73.7,
        361,
        polarisation="horizontal",
    )
    assert radio.p452_loss_db(SEA, **high) == pytest.approx(152.956865, abs=1e-5)
    ends = 87.37, 23.67, 87.357, 23.63123
    low = link(0.366, 24.9, 9.93, 4.05, *ends, 22, 27, 2.84, 4.17, 1013, 6, 78.8, 388)
    assert radio.p452_loss_db(HILLS, **low) == pytest.approx(125.609446, abs=1e-5)


@given(st.integers(0, 10**6))
def test_p452s_mechanisms_are_reciprocal_and_it_rises_with_the_percentage(seed):
    random = np.random.default_rng(seed)
    d_km = np.append(0, np.cumsum(random.uniform(0.1, 9, 11)))
    there = profile(d_km, *random.uniform(0, [[90], [20]], (2, 12)), random.integers(1, 4, 12))
    back = there[::-1].assign(d_km=d_km[-1] - d_km[::-1])
    own = LINK | {"time_pct": [0.001, 0.1, 50], "tx_lat_deg": 0, "rx_lat_deg": 0, "rx_lon_deg": 1}
    parts = radio.p452_parts(there, **own)
    swapped = own | {"tx_height_m": 10, "rx_height_m": 18}
    mirrored = radio.p452_parts(back, **swapped)
    for name in ("Lb0p", "Ldp", "Lbs", "Lba"):  # their blend looks from the transmitter
        assert mirrored[name] == pytest.approx(parts[name])
    assert parts["Lb"][0] < parts["Lb"][1] < parts["Lb"][2]


def test_arrays_broadcast():
    grid = radio.p452_loss_db(FLAT, **LINK | {"time_pct": [[1], [20]], "tx_height_m": [5, 18, 90]})
    assert grid.shape == (2, 3)
    assert grid[1, 1] == radio.p452_loss_db(FLAT, **LINK) == pytest.approx(163.686, abs=5e-4)
    assert radio.antenna_gain_dbi("s465", [[0], [10]], gain_dbi=[40, 50]).tolist() == [
        [40, 50],
        [7, 7],
    ]
    with pytest.raises(InputError, match="do not broadcast"):
        radio.antenna_gain_dbi("s465", [0, 1, 2], gain_dbi=[40, 50])


def test_gases_meet_the_itus_workbook_and_crc_covlib():
    air = {"pressure_hpa": 1013.25, "temperature_k": 288.15, "vapour_g_m3": 7.5}
    oxygen, water = radio.specific_gases_db_per_km(frequency_ghz=[1, 208], **air)
    assert oxygen == pytest.approx([0.00538865816790655, 0.014353702397827], rel=1e-9)
    assert water == pytest.approx([5.09046173249644e-05, 2.48363483797419], rel=1e-9)
    found_db = radio.slant_gases_db(
        frequency_ghz=[28, 28, 86, 14],
        height_km=[0, 1.3, 0, 3],
        top_km=[100, 8, 100, 100],
        elevation_deg=[30, 30, 0, -1.2],
        vapour_g_m3=7.5,
    )
    assert found_db == pytest.approx([0.4708117, 0.2437621, 60.0403753, 4.81002038], rel=1e-5)


def test_p619_meets_crc_covlib():
    level = {"elevation_deg": 0, "height_km": [0, 2]}
    assert radio.apparent_elevation_deg(**level) == pytest.approx([0.578703704, 0.462945817])
    assert radio.free_space_elevation_deg(**level) == pytest.approx([-0.761035008, -0.552690164])
    assert radio.beam_spreading_db(**level) == pytest.approx([0.868292179, 0.705591917])
    ground = {"lat_deg": -32.24, "lon_deg": 113.12, "height_km": 0.78}
    found = radio.look_angles(
        **ground, space_lat_deg=-28.24, space_lon_deg=124.55, space_height_km=492
    )
    assert found == pytest.approx((1321.67268, 16.396259, 70.9055593))
    fades_db = radio.scintillation_db(
        frequency_ghz=[7.2, 20],
        elevation_deg=[5, 10],
        gain_dbi=[-5, 10],
        n_wet=[110, 42.5],
        time_pct=[99.99, 50],
    )
    assert fades_db == pytest.approx([6.20854937, -0.000331212068])


def test_slant_clutter_by_height_meets_sharc():
    found_db = radio.slant_clutter_db(
        frequency_ghz=[8.15, 8.15, 8.15, 0.5, 4.6],
        elevation_deg=[25, 25, 0, 70, 0],
        height_m=[18, 18, 6, 18, 10],
        clutter_height_m=[15, 15, 15, 35, 8],
        location_pct=[1, 99, 0.01, 1, 5],
    )
    assert found_db == pytest.approx([-1.4507, 30.1333, 6, -1.6789, -0.0297], abs=1e-3)


@given(st.sampled_from([1, 2.6, 6, 40, 1000]), st.sampled_from([5, 15, 30]), st.integers(0, 90))
def test_slant_clutter_is_a_distribution(height_m, roofs_m, elevation_deg):
    place = {"height_m": height_m, "clutter_height_m": roofs_m, "elevation_deg": elevation_deg}
    found_db = radio.slant_clutter_db(frequency_ghz=8, location_pct=np.arange(1, 100), **place)
    assert np.isfinite(found_db).all()
    assert (np.diff(found_db) >= 0).all()


@pytest.mark.parametrize(
    "row", [*PATTERNS.itertuples()], ids=lambda row: f"{row.pattern}-{row.Index}"
)
def test_patterns(row):
    arguments = yaml.safe_load(row.arguments.replace(" ", "\n").replace("=", ": "))
    angles_deg, gains_dbi = (np.array(each.split(), float) for each in row[-2:])
    found_dbi = radio.antenna_gain_dbi(row.pattern, angles_deg, **arguments)
    assert found_dbi == pytest.approx(gains_dbi, abs=0.002)
    everywhere = radio.antenna_gain_dbi(row.pattern, np.linspace(0, 90, 9001), **arguments)
    assert np.isfinite(everywhere).all()
    assert everywhere.argmax() == 0


def test_a_dishs_gain_and_diameter_follow_from_each_other():
    assert radio.antenna_gain_dbi("appendix8", 0, d_over_lambda=100) == pytest.approx(47.7)
    assert radio.antenna_gain_dbi("appendix8", 0.5, gain_dbi=47.7) == pytest.approx(47.7 - 6.25)
    assert radio.antenna_gain_dbi("ra1631", 0, d_over_lambda=100) == pytest.approx(
        20 * math.log10(100 * math.pi)
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time_pct": [1, 60]}, "time_pct must be from 0.001 to 50, and is 60"),
        ({"frequency_ghz": 60}, "from 0.1 to 50"),
        ({"tx_height_m": 0}, "tx_height_m must be above 0"),
        ({"n0": np.nan}, "n0 must be from 100 to 600, and is nan"),
        ({"delta_n": 157}, "below 157"),
        ({"polarisation": "circular"}, "one of horizontal, vertical"),
        ({"profile": FLAT[:3]}, "at least 4 points"),
        ({"profile": FLAT[::-1]}, "rise from 0"),
        ({"profile": FLAT.assign(zone=4)}, "zone must be from 1 to 3"),
        ({"profile": FLAT.drop(columns="h_m")}, "lacks the columns h_m"),
    ],
)
def test_p452_refuses(change, message):
    with pytest.raises(InputError, match=message):
        radio.p452_loss_db(**{"profile": FLAT, **LINK, **change})


def test_the_other_models_name_their_ranges():
    with pytest.raises(InputError, match="to miss the Earth: elevation_deg must be from 0 to 90"):
        radio.slant_gases_db(frequency_ghz=8, height_km=0, elevation_deg=-1, vapour_g_m3=7.5)
    with pytest.raises(InputError, match="frequency_ghz must be from 10 to 100"):
        radio.slant_clutter_db(frequency_ghz=8, elevation_deg=9, location_pct=50)
    with pytest.raises(InputError, match="off_axis_deg must be from -180 to 180"):
        radio.antenna_gain_dbi("s465", 181, gain_dbi=40)
    with pytest.raises(InputError, match=r"first side lobe's 32\.0 dBi"):
        radio.antenna_gain_dbi("appendix8", 1, gain_dbi=20, d_over_lambda=100)
    with pytest.raises(InputError, match="needs frequency_ghz"):
        radio.antenna_gain_dbi("f699", 1, gain_dbi=40)
    with pytest.raises(InputError, match="no pattern has the parameter 'envelop'"):
        radio.antenna_gain_dbi("rs1813", 1, gain_dbi=40, envelop="peak")
    with pytest.warns(radio.RangeWarning, match="frequency_ghz of 2 to 31, and used at 40"):
        radio.antenna_gain_dbi("s465", 1, gain_dbi=40, frequency_ghz=40)
    with pytest.warns(radio.RangeWarning, match="wavelengths of at least 35, and used at 20"):
        radio.antenna_gain_dbi("appendix7", 1, d_over_lambda=20)


def test_the_sub_array_is_the_sum_of_its_elements_fields():
    element = {"element_dbi": 6, "beamwidth_h_deg": 90, "beamwidth_v_deg": 60}
    array = {"rows": 4, "columns": 8, "spacing_h": 0.5, "spacing_v": 2.1, "rho": [[1], [0.5]]}
    port = {"sub_elements": 3, "sub_spacing": 0.7, "sub_tilt_deg": 3, "am_db": 30, "sla_db": 10}
    given = element | array | port | {"beam_azimuth_deg": 20, "beam_elevation_deg": -8}
    azimuth_deg, elevation_deg = np.array([[20, -45, 10, 180], [-8, 15, 60, 0]])
    a, e, (beam_a, beam_e, tilt) = (
        *np.radians([azimuth_deg, elevation_deg]),
        np.radians([20, -8, 3]),
    )
    column, row, inner = np.indices((8, 4, 3)).reshape(3, -1, 1)
    turns = 0.5 * column * (np.cos(e) * np.sin(a) - np.cos(beam_e) * np.sin(beam_a))
    turns += 2.1 * row * (np.sin(e) - np.sin(beam_e)) + 0.7 * inner * (np.sin(e) + np.sin(tilt))
    factor = np.abs(np.exp(2j * np.pi * turns).sum(axis=0)) ** 2 / 96
    element_dbi = 6 - np.array([12 * (4 / 81 + 4 / 225), 3.75, 10 + 12 / 81, 30])
    expected_dbi = element_dbi + 10 * np.log10([factor, (1 + factor) / 2])
    given["elevation_deg"] = elevation_deg
    assert radio.antenna_gain_dbi("subarray", azimuth_deg, **given) == pytest.approx(expected_dbi)
    for change, message in (
        ({"rows": 2.5}, "rows must be a whole number"),
        ({"rho": None}, "needs rho"),
        ({"gain_dbi": 30}, "no parameter 'gain_dbi'"),
        ({"azimuth_deg": 0}, "not both"),
    ):
        with pytest.raises(InputError, match=message):
            radio.antenna_gain_dbi("subarray", 0, **given | change)
