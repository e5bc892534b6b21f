"""Link budgets worked by hand, for the network's options.

Two stations 1 km apart each serve two UEs at their foot. The coupling loss is 100 dB to the own
UEs and 120 dB to the others'. A UE has 25 blocks, or 4.5 MHz, where kTB is -107.443 dBm. The other
system is 1,300 m from both: 105.608 dB in free space at 3.5 GHz.
"""

import numpy as np
import pandas as pd
import pytest

from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.study.compose import package_folder

SITES = pd.DataFrame(
    {"station": [7, 9], "x_m": [-500, 500], "y_m": 0, "bearing_deg": 0, "radius_m": 0.1}
)
LOSSES = pd.DataFrame(
    {"path": "network", "distance_m": [0.1, 10, 900, 1100], "loss_db": [100, 100, 120, 120]}
)
STATION = {"power_dbm": 40, "path_loss": "table", "min_distance_m": 0, "height_m": 25}
STATION |= {"antenna": {"pattern": "omni", "gain_dbi": 10}}
STUDY = {
    "method": "m2101",
    "snapshots": 3,
    "topology": "sites",
    "band": {"bandwidth_mhz": 10},
    "users": {"scheduled": 2, "attachment": "own_cell", "drop": "cell"},
    "load": {"pct": 100},
    "ue": {"indoor_pct": 0},
    "bs": STATION,
    "victim": {"x_m": 0, "y_m": 1200, "height_m": 25},
}
ADJACENT = "victim.frequency_mhz=3510", "victim.acs_db=300"  # 105.633 dB
MASK = pd.DataFrame([{"mask": "own", "from_mhz": 0, "to_mhz": 4, "level_dbm_per_mhz": -10}])


@pytest.fixture
def budget(direct):
    def run(*overrides, study=STUDY, **inputs):
        return direct(study, *overrides, inputs={"sites": SITES, "path_losses": LOSSES, **inputs})

    return run


def near(value):
    return pytest.approx(value, abs=0.004)


def summed(*levels_db):
    return 10 * np.log10(sum(10 ** (level / 10) for level in levels_db))


def at_victim_dbm(run):
    return run.table("victim_samples")["interference_dbm"][0]


@pytest.mark.parametrize(
    ("deployment", "figures"),
    # WP 5D's total power, peak gain and e.i.r.p.; at 3.5 GHz, its e.i.r.p. alone.
    [
        ("wp5d_7ghz_macro_urban", [46.1, 32.2, 78.3]),
        ("wp5d_7ghz_micro_urban", [37.07, 24.46, 61.5]),
        ("wp5d_3ghz_macro_urban", [46.06, 26.22, 72.28]),
    ],
)
def test_power_stated_for_an_element(direct, deployment, figures):
    run = direct({"method": "m2101", "role": "alone", "snapshots": 1, "deployment": deployment})
    station = run.table("equipment").iloc[0]
    found = station[["total_power_dbm", "peak_gain_dbi", "eirp_dbm"]].tolist()
    assert found == pytest.approx(figures, abs=0.05)
    assert set(run.table("link_samples")["tx_power_dbm"]) == {station["beam_power_dbm"]}


def test_a_mask_is_radiated_once_by_each_station_and_replaces_the_aclr(budget):
    expected_dbm = summed(-10 + 6.021, -30 + 7.782) + 10 - 105.633 + 3.010
    for others in (("bs.aclr_db=0",), ("users.scheduled=5", "bs.ohmic_loss_db=9")):
        assert at_victim_dbm(budget(*ADJACENT, "bs.mask=own", *others, masks=MASK)) == near(
            expected_dbm
        )


def test_a_ues_mask_is_fixed_or_follows_its_power(budget):
    fixed_dbm = summed(-10 + 6.021, -30 + 7.782) - 4 - 4 - 105.635 + 6.021
    for follows, expected_dbm in (("false", fixed_dbm), ("true", fixed_dbm + 1.779 - 23)):
        options = "link=uplink", "ue.mask=own", f"ue.mask_follows_power={follows}"
        assert at_victim_dbm(budget(*ADJACENT, *options, masks=MASK)) == near(expected_dbm)


def test_a_weak_ue_emits_no_more_far_off_than_next_to_its_channel(budget):
    """It sends 1.779 dBm, so its leakage is 8.2 dB under the usual spurious level."""
    for stated, density in (("=-30", 1.779 - 30 - 10), ("=-25", -25)):
        run = budget(
            "link=uplink",
            "victim.frequency_mhz=3510,3530",
            "victim.acs_db=300",
            f"ue.spurious_dbm_per_mhz{stated}",
        )
        found_dbm = run.table("victim_samples").groupby("scenario")["interference_dbm"].first()
        level_dbm = density + 10 - 4 - 4 + 6.021
        assert found_dbm.tolist() == near([level_dbm - 105.635, level_dbm - 105.684])
        told = "in place of ue.aclr_db" if density == -25 else "yields to the leakage"
        assert any(told in each for each in run.warnings)


@pytest.mark.parametrize(("mapping", "efficiency"), [("table", 2 + 0.2 * 9.877), ("steps", 2)])
def test_a_tabulated_throughput(budget, mapping, efficiency):
    """The SINR is 19.877 dB."""
    rows = pd.DataFrame({"link": "downlink", "sinr_db": [20, 10], "efficiency_bps_per_hz": [4, 2]})
    run = budget(f"downlink.mapping={mapping}", throughputs=rows)
    assert run.result["efficiency_bps_per_hz"].item() == near(0.9 * efficiency)
    run = budget(f"downlink.mapping={mapping}", throughputs=rows.assign(sinr_db=[30, 20]))
    assert any(
        "100 % of the downlinks" in each and "own interference" in each for each in run.warnings
    )


def test_each_layer_has_its_own_k_and_power_control(budget):
    """The small cell's one UE has 50 blocks, and sends 16.990 - 97 + 100 dBm."""
    small = {**STATION, "scheduled": 1, "p0_dbm": -97, "alpha": 1}
    study = {**STUDY, "link": "uplink", "small_cells": {"placement": "sites"}, "small_bs": small}
    run = budget(study=study, sites=SITES.assign(tier=["bs", "small_bs"]))
    links = run.table("link_samples")[:3]
    assert links["tx_power_dbm"].tolist() == near([1.779, 1.779, 19.990])
    assert links["snr_db"].tolist() == near([4.222, 4.222, 19.990 - 100 + 99.433])
    assert links["intra_interference_dbm"].tolist() == near([-103.020, -103.020, -115.211])
    whole, macro, small = run.table("efficiency")["efficiency_bps_per_hz"]
    assert whole == pytest.approx((macro + small) / 2)  # of cells, not of links


@pytest.mark.parametrize(
    ("link", "alike_dbm", "opposed_dbm", "share"),
    # Free space over 1 km is 103.329 dB.
    [
        ("uplink", 1.779 - 120, 36.990 + 2 * (10 - 2) - 103.329, 0.25),
        ("downlink", 36.990 - 120, 1.779 + 2 * (-4 - 4) - 103.329, 0.75),
    ],
)
def test_unsynchronised_tdd(budget, link, alike_dbm, opposed_dbm, share):
    options = f"link={link}", "cross_links.ue_path_loss=free_space", "snapshots=250"
    run = budget("duplex=unsynchronised_tdd", *options)
    links, victim = run.table("link_samples"), run.table("victim_samples")
    assert len(links) / 1000 == pytest.approx(share, abs=0.06)
    counts = run.table("snapshot_samples")["links"].to_numpy()
    expected_dbm = np.where(counts[links["snapshot"]] == 4, alike_dbm, opposed_dbm)
    assert links["intra_interference_dbm"].tolist() == near(expected_dbm)
    sending = counts / 2 if link == "downlink" else 2 - counts / 2
    expected_mw = sending * 10 ** (-5.7608) + (2 - sending) * 10 ** (-10.8821)
    assert victim["interference_dbm"].tolist() == near(10 * np.log10(expected_mw))


@pytest.mark.parametrize(
    "layout",
    [
        ("deployment=indoor", "bs.power_dbm=0"),
        ("deployment=indoor_under_macro", "small_cells.with_macro=false", "small_bs.power_dbm=0"),
    ],
)
def test_a_wall_stands_between_an_indoor_network_and_the_other_system(direct, layout):
    """The 10th, 50th and 90th percentiles of SHARC's P.2109 at 3.5 GHz."""
    study = {"method": "m2101", "users": {**STUDY["users"], "scheduled": 1}, "load": {"pct": 100}}
    one = (
        "indoor.columns=1",
        "indoor.rows=1",
        "indoor.floors=1",
        "propagation.efficient_buildings_pct=0",
    )
    far = "victim.x_m=100000", "victim.height_m=800"  # level, over the curved Earth
    snapshots = 2500 if "indoor_" not in layout[0] else 50
    links = direct(study, *layout, *one, *far, f"snapshots={snapshots}").table("link_samples")
    wall_db = -143.33 - links["victim_interference_dbm"]
    assert wall_db.quantile([0.1, 0.5, 0.9]).tolist() == pytest.approx(
        [5.882, 15.721, 28.738], abs=0.8
    )


def test_a_network_that_is_out_of_service_is_named_with_its_cause(direct):
    study = {"method": "m2101", "role": "alone", "snapshots": 10, "deployment": "micro_urban"}
    assert any("too weak against the noise" in each for each in direct(study).warnings)
    assert not any("too low a SINR" in each for each in direct(study, "ue.indoor_pct=0").warnings)


def test_the_disturbed_cell_is_held_active(budget):
    interferers = pd.DataFrame([{"interferer": "a", "x_m": 600, "y_m": 0, "height_m": 9}])
    options = "role=victim", "load.pct=10", "load.hold_nearest=1", "snapshots=200"
    run = budget(*options, interferers=interferers.assign(power_dbm=0, gain_dbi=0))
    counts = run.table("link_samples")["station"].value_counts() / 2
    assert counts[9] == 200
    assert 10 < counts[7] < 32


PRESETS = sorted(path.stem for path in (package_folder("conf") / "m2101" / "deployment").iterdir())


@pytest.mark.parametrize("link", ["downlink", "uplink"])
def test_no_warning_is_about_a_presets_own_value(cli, tmp_path, link):
    options = f"deployment={','.join(PRESETS)}", f"link={link}"
    (tmp_path / "study.yaml").write_text("method: m2101", "utf-8")
    status, _, warnings = cli("check", tmp_path, *options)
    assert (status, warnings) == (0, "")


def test_a_total_power_that_a_preset_hides_is_reported(cli):
    options = (
        "deployment=wp5d_7ghz_micro_urban",
        "small_bs.power_dbm=30",
        "small_bs.polarisations=1",
    )
    warnings = " ".join(cli("check", "macro_aas_dl", *options)[2].split())
    assert "element_power_dbm sets the power: small_bs.power_dbm" in warnings
    assert "3 dB too little" in warnings


LOCATED = SITES.drop(columns=["x_m", "y_m"]).assign(
    latitude_deg=[52.2, 21], longitude_deg=[21, 52.2]
)


@pytest.mark.parametrize(
    ("overrides", "inputs", "message"),
    [
        (["bs.mask=wide_area"], {}, "unknown mask.*wide_area_"),
        (["bs.mask=own"], {"masks": MASK.assign(from_mhz=1)}, "row 1.*a mask starts at 0"),
        (["ue.mask=lte_ue", "band.bandwidth_mhz=40"], {}, "5, 10, 15 and 20 MHz"),
        (["downlink.mapping=table"], {}, "needs downlink rows"),
        (["load.hold_stations=[8]"], {}, "no fixed station has the number 8"),
        (["duplex=unsynchronised_tdd", "tdd_downlink_pct=0"], {}, "no site in the downlink"),
        ([], {"sites": SITES.assign(tier="small_bs")}, "small_cells.placement=sites"),
        ([], {"sites": SITES.assign(latitude_deg=1)}, "either x_m and y_m, or"),
        ([], {"sites": LOCATED}, "swapped columns"),
    ],
)
def test_refusals(budget, overrides, inputs, message):
    with pytest.raises(InputError, match=message):
        budget(*overrides, **inputs)
