"""The examples for WRC-27 against SHARC."""

from pathlib import Path

import pandas as pd
import pytest
import yaml

from specneed.flows import InputError

TARGETS = pd.read_csv(
    Path(__file__).parent / "reference" / "wrc27.csv", dtype={"percentile": float}
)


@pytest.mark.parametrize(
    ("scenario", "study"),
    [
        ("A", "wrc27_macro_gso"),
        ("B_dl", "wrc27_hotspot_gso"),
        ("B_ul", "wrc27_hotspot_gso link=uplink"),
        ("C", "wrc27_macro_earth_station"),
    ],
)
def test_percentiles_agree_with_sharc(direct, scenario, study):
    run = direct(*study.split(), "snapshots=2000", "keep_links=false")
    both = TARGETS.query("scenario == @scenario").merge(run.table("percentiles"))
    assert len(both) == 15
    assert both[abs(both["value"] - both["target_db"]) > 0.2 + 3 * both["standard_error_db"]].empty
    assert not any("no effect" in each for each in run.warnings)


def test_a_country_has_its_stations_and_shows_each_deployments_eirp(direct):
    run = direct("wrc27_country_gso", "snapshots=10")
    stations = run.table("contributions").groupby("deployment")["stations"].sum()
    assert stations.to_dict() == pytest.approx({"main": 1000, "hot_spots": 1500})
    assert run.table("equipment")["eirp_dbm"][0] == pytest.approx(78.3, abs=0.05)
    assert run.table("mix_equipment").query("equipment == 'small_bs'")[
        "eirp_dbm"
    ].item() == pytest.approx(61.5, abs=0.05)


def test_a_mask_adds_nothing_for_a_victim_in_the_same_channel(direct):
    """An FDR of 0 dB passes the wanted power alone."""
    run = direct(
        "wrc27_hotspot_gso", ["snapshots=5", "link=uplink", "ue.mask=nr_ue"], "victim.fdr_db=null,0"
    )
    masked, wanted = run.result["i_over_n_db"]
    assert masked == pytest.approx(wanted, abs=1e-9)


def test_clutter_does_not_vanish_for_a_satellite_on_the_horizon(direct):
    run = direct("wrc27_hotspot_gso", "snapshots=5", "victim.seen_at_deg=0,0.05")
    level, just_above = run.result["i_over_n_db"]
    assert level == pytest.approx(just_above, abs=0.5)


def test_a_setting_that_a_further_deployment_keeps_from_its_preset_is_named(cli):
    assert "does not reach" not in cli("check", "wrc27_country_gso")[2]
    assert "load.pct does not reach mix." in cli("check", "wrc27_country_gso", "load.pct=50")[2]


def test_a_deployment_in_a_mix_keeps_its_presets_sources(direct):
    own = ["snapshots=2", "mix.hot_spots.small_bs.height_m=8", "sources.mix.hot_spots.ue=Measured"]
    run = direct("wrc27_country_gso", own)
    for each in (run, direct(run.folder)):
        stored = yaml.safe_load((each.folder / "study.yaml").read_text("utf-8"))["sources"]
        assert stored["mix.hot_spots.small_bs"].startswith("Second-hand")
        assert stored["mix.hot_spots.small_bs.height_m"].startswith("edited; was: Second-hand")
        assert stored["mix.hot_spots.ue"] == "Measured"
        assert "mix.hot_spots.band" not in stored
    with pytest.raises(InputError, match=r"sources\.mix\.hot_spots\.eu: the study has no such"):
        direct("wrc27_country_gso", "sources.mix.hot_spots.eu=Measured")
