"""Link budgets worked by hand.

Two stations 1 km apart each serve two UEs at their foot. The table gives 100 dB to the own UEs and
120 dB to the others'. With 10 dBi, -4 dBi, and 2 + 4 dB of losses, those are the coupling losses
too. A UE has 25 blocks, or 4.5 MHz, where kTB is -107.443 dBm. The other system is 1,300 m from
both: 105.608 dB in free space at 3.5 GHz from a station, and 105.610 dB from a UE.
"""

import math

import numpy as np
import pandas as pd
import pytest

SITES = pd.DataFrame(
    {"station": [7, 9], "x_m": [-500, 500], "y_m": 0, "bearing_deg": 0, "radius_m": 0.1}
)
LOSSES = pd.DataFrame(
    {"path": "network", "distance_m": [0.1, 10, 900, 1100], "loss_db": [100, 100, 120, 120]}
)
OTHER = {"x_m": 0, "y_m": 1200, "height_m": 25}
STUDY = {
    "method": "m2101",
    "snapshots": 3,
    "topology": "sites",
    "band": {"bandwidth_mhz": 10},
    "users": {"scheduled": 2, "attachment": "own_cell", "drop": "cell"},
    "load": {"pct": 100},
    "ue": {"indoor_pct": 0},
    "bs": {
        "power_dbm": 40,
        "path_loss": "table",
        "min_distance_m": 0,
        "antenna": {"pattern": "omni", "gain_dbi": 10},
    },
    "victim": OTHER,
}
ONE = {"sites": SITES[:1].assign(x_m=0)}
ARRAY = "bs.antenna.pattern=array", "bs.antenna.tilt_deg=0", "bs.antenna.steer_h_deg=0"
LEVEL = *ARRAY, "bs.antenna.steer_down_deg=0", "bs.antenna.steer_up_deg=0"
ADJACENT = "victim.frequency_mhz=3510", "victim.acs_db=40"


def near(value):
    return pytest.approx(value, abs=0.003)


def summed(*levels_db):
    return 10 * math.log10(sum(10 ** (level / 10) for level in levels_db))


@pytest.fixture
def budget(direct):
    def run(*overrides, **inputs):
        return direct(STUDY, *overrides, inputs={"sites": SITES, "path_losses": LOSSES, **inputs})

    return run


def agree(run, table, **expected):
    rows = run.table(table)
    for column, value in expected.items():
        assert rows[column].tolist() == near([value] * max(len(rows), 1)), column


def test_downlink_as_interferer(budget):
    run = budget("victim.gain_dbi=5", "victim.noise_temperature_k=100")
    assert run.table("link_samples")["station"].tolist() == [7, 7, 9, 9] * 3
    agree(
        run,
        "link_samples",
        coupling_loss_db=100,
        tx_power_dbm=36.990,
        rx_power_dbm=-63.010,
        intra_interference_dbm=-83.010,
        snr_db=35.433,
        sinr_db=19.877,
        efficiency_bps_per_hz=3.971,  # 0.6 log2(1 + 97.2)
        victim_interference_dbm=36.990 + 10 - 2 - 105.608 + 5,
    )
    agree(run, "victim_samples", interference_dbm=-49.598, i_over_n_db=-49.598 + 108.599)
    agree(run, "result", efficiency_bps_per_hz=0.9 * 3.971, margin_db=-6 - 59.001)


def test_uplink_as_interferer(budget):
    run = budget("link=uplink")
    agree(
        run,
        "link_samples",
        tx_power_dbm=13.979 - 92.2 + 80,
        intra_interference_dbm=-118.221,
        snr_db=4.222,
        sinr_db=4.109,
        efficiency_bps_per_hz=0.735,
    )
    agree(run, "victim_samples", interference_dbm=1.779 + 6.021 - 4 - 4 - 105.610)


@pytest.mark.parametrize(
    ("override", "power_dbm"),
    [
        ("bs.mcl_db=110", 9.779),
        ("uplink.alpha=1", 21.779),
        ("uplink.p0_dbm=-60", 23),
        ("uplink.alpha=0", -40),
    ],
)
def test_power_control(budget, override, power_dbm):
    agree(budget("link=uplink", override), "link_samples", tx_power_dbm=power_dbm)


def test_downlink_as_victim(budget):
    interferers = pd.DataFrame([{"interferer": "a", **OTHER, "power_dbm": 30, "gain_dbi": 0}])
    run = budget("role=victim", interferers=interferers)
    agree(
        run,
        "link_samples",
        external_interference_dbm=30 - 3.468 - 105.610 - 4 - 4,  # 4.5 of its 10 MHz
        i_over_n_db=11.365,
        sinr_db=19.877,
        interfered_sinr_db=-63.010 - summed(-83.010, -87.078, -98.443),
    )
    # 0.6 log2(1 + 10^1.8475) = 3.695
    agree(run, "efficiency", efficiency_bps_per_hz=3.574, interfered_bps_per_hz=0.9 * 3.695)
    assert run.result["throughput_loss_pct"].item() == pytest.approx(6.96, abs=0.02)
    assert run.result["exceedance_pct"].item() == 100


def test_uplink_as_victim(budget):
    """One interferer is in the top 2 MHz of the upper sub-band; the other has an FDR."""
    common = {**OTHER, "gain_dbi": 3, "spurious_dbm_per_mhz": -300, "aclr_db": 300}
    interferers = pd.DataFrame(
        [
            {"interferer": "a", "power_dbm": 0, "frequency_mhz": 3503.5, "bandwidth_mhz": 2},
            {"interferer": "b", "power_dbm": 30, "fdr_db": 40},
        ]
    ).assign(**common)
    links = budget("role=victim", "link=uplink", interferers=interferers).table("link_samples")
    coupling_db = 105.608 - 3 - 10 + 2
    expected_dbm = np.array([-13.010, summed(-13.010, 0)] * 6) - coupling_db
    assert links["external_interference_dbm"].tolist() == near(expected_dbm)
    assert links["i_over_n_db"].tolist() == near(expected_dbm + 102.443)


def test_tdd_is_the_mean_of_a_frame(budget):
    run = budget("duplex=tdd", "tdd_downlink_pct=25", "bs.power_dbm=-10")
    agree(run, "victim_samples", interference_dbm=summed(-104.598 - 6.021, -105.810 - 1.249))


def test_a_passive_antenna_has_one_acir(budget):
    # The leakage travels at 3,510 MHz, where free space loses 0.025 dB more.
    expected_dbm = -54.598 + summed(-45 - 0.025, -40)
    agree(budget(*ADJACENT), "victim_samples", interference_dbm=expected_dbm)
    agree(budget("victim.fdr_db=33"), "victim_samples", interference_dbm=-54.598 - 33)


# One array with its beams held level, 1,200 m (104.913 dB) from the other system on its normal.


def test_an_array_blocks_with_its_beam_and_leaks_with_its_element(budget):
    element_dbm = 40 + 10 - 2 - 104.913
    expected_dbm = element_dbm + summed(18.062 - 40, -25 - 0.025)
    run = budget(*LEVEL, *ADJACENT, "bs.aclr_db=25", **ONE)
    agree(run, "victim_samples", interference_dbm=expected_dbm)


def test_an_array_takes_leakage_with_its_beam_and_is_blocked_through_its_element(budget):
    row = {"interferer": "a", **OTHER, "power_dbm": 30, "gain_dbi": 0, "frequency_mhz": 3510}
    interferers = pd.DataFrame([{**row, "aclr_db": 60}])
    run = budget(*LEVEL, "role=victim", "link=uplink", interferers=interferers, **ONE)
    expected_dbm = 30 + 10 - 2 - 104.913 + summed(18.062 - 60 - 3.468, -46 - 3.010 - 0.025)
    agree(run, "link_samples", external_interference_dbm=expected_dbm)


def test_spurious_power_does_not_grow_with_the_beams(budget):
    far = "victim.frequency_mhz=7000", "victim.acs_db=300", "victim.bandwidth_mhz=100"
    run = budget(*LEVEL, *far, "users.scheduled=1,5", **ONE)
    agree(run, "victim_samples", interference_dbm=-30 + 20 + 10 - 2 - 104.913 - 6.021)


def test_the_victims_pattern(budget):
    """It looks 30 degrees past the station."""
    patterns = pd.DataFrame(
        {"pattern": "dish", "off_axis_deg": [0, 20, 40, 180], "relative_db": [0, -10, -30, -50]}
    )
    aim = "victim.gain_dbi=30", "victim.bearing_deg=210", "victim.elevation_deg=0"
    beam = "victim.pattern=fixed", "victim.beamwidth_deg=60", "victim.side_lobe_db=20"
    for overrides, gain_dbi in (((*aim, "victim.pattern=dish"), 10), ((*aim, *beam), 27)):
        run = budget(*overrides, patterns=patterns, **ONE)
        agree(run, "victim_samples", interference_dbm=48 - 104.913 + gain_dbi)


def test_a_satellite_is_seen_over_a_curved_earth(budget):
    """At 800 km and 10 degrees it is 2,366.1 km away, and 1,775 km along the ground."""
    orbit = "victim.height_m=800000", *LEVEL, "bs.antenna.rows=1", "bs.antenna.columns=1"
    run = budget(*orbit, "victim.seen_at_deg=10", **ONE)
    agree(run, "victim_samples", interference_dbm=48 - 12 * (10 / 65) ** 2 - 170.810)
    hidden = budget(*orbit, "victim.y_m=3100000", **ONE)
    assert hidden.table("victim_samples")["interference_dbm"].isna().all()
    assert hidden.result["exceedance_pct"].item() == 0
    assert any("100 % of the paths to the station in orbit" in each for each in hidden.warnings)


def test_a_table_of_external_losses(budget):
    outside = pd.DataFrame({"path": "external", "distance_m": [120, 12_000], "loss_db": [90, 150]})
    overrides = "external_path.path_loss=table", "external_path.extra_loss_db=3"
    run = budget(*overrides, path_losses=pd.concat([LOSSES, outside]), **ONE)
    agree(run, "victim_samples", interference_dbm=48 - 120 - 3)


@pytest.mark.parametrize(
    ("overrides", "clear_dbm", "losses_db"),
    # The 10th, 50th and 90th percentiles of SHARC's P.2108 and P.2109 at 3.5 GHz.
    [
        (["external_path.clutter=terrestrial"], 48, [24.591, 30.105, 35.528]),
        (["link=uplink", "ue.indoor_pct=100", "uplink.p0_dbm=0"], 15, [5.882, 15.721, 28.738]),
    ],
)
def test_clutter_and_walls_on_the_way_to_the_victim(budget, overrides, clear_dbm, losses_db):
    common = "victim.y_m=1000", "victim.height_m=1.5", "propagation.efficient_buildings_pct=0"
    run = budget(*overrides, *common, "users.scheduled=1", "snapshots=6000", **ONE)
    found_db = clear_dbm - 103.33 - run.table("victim_samples")["interference_dbm"]
    assert found_db.quantile([0.1, 0.5, 0.9]).tolist() == pytest.approx(losses_db, abs=0.5)
