import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats
from support import recomputed

from specneed.flows import InputError
from specneed.pipeline.study.compose import package_folder
from specneed.pipeline.study.layers import flattened
from specneed.stages.m2101.schema.settings import Study
from specneed.stages.m2101.statistics.intervals import Trials

PERCENTILES = Path(__file__).parents[3] / "stages" / "m2101" / "reference" / "percentiles.csv"
PRESETS = package_folder("conf") / "m2101" / "deployment"
SHARC = {"method": "m2101", "simplifications": "sharc", "ue": {"indoor_pct": 0}, "snapshots": 20}
INTERFERER = {
    "interferer": "a",
    "x_m": 3e3,
    "y_m": 0,
    "height_m": 30,
    "power_dbm": 20,
    "gain_dbi": 0,
}


@pytest.mark.parametrize("example", ["macro_aas_dl", "macro_aas_ul"])
def test_percentiles_agree_with_sharc(direct, example):
    run = direct(example, "snapshots=3000", "keep_links=false")
    expected = pd.read_csv(PERCENTILES).query("scenario == @example").astype({"percentile": float})
    both = expected.merge(run.table("percentiles"), on=["quantity", "percentile"])
    assert len(both) == len(expected) >= 54
    tolerance_db = np.where(both["quantity"] == "bs_antenna_gain", 0.2, 1)
    assert both[abs(both["value"] - both["target_db"]) > tolerance_db].empty
    assert run.warnings == []
    assert run.table("link_samples").empty


def test_more_snapshots_and_another_criterion_reuse_the_batches(direct):
    first = direct(SHARC, "snapshots=600")
    more = direct(SHARC, "snapshots=1003")
    simulated = next(step for step in more.steps if step["name"] == "simulate_snapshots")
    assert (simulated["cases"], simulated["computed"]) == (5, 3)
    assert more.table("victim_samples")["snapshot"].tolist() == list(range(1003))
    links = first.table("link_samples")
    pd.testing.assert_frame_equal(links, more.table("link_samples")[: len(links)])
    stricter = direct(SHARC, "snapshots=1003", "criterion.i_over_n_db=-10")
    assert recomputed(stricter) == ["assess_protection"]


def test_the_seed_alone_decides_the_samples(direct, tmp_path):
    def links(seed, workers):
        folder = tmp_path / f"{seed}-{workers}"
        run = direct(SHARC, "snapshots=520", f"seed={seed}", workers=workers, workspace=folder)
        return run.table("link_samples")

    one = links(5, 1)
    pd.testing.assert_frame_equal(one, links(5, 3), check_exact=True)
    assert not set(one["x_m"]) & set(links(6, 1)["x_m"])


def test_statistics_are_those_of_the_samples(direct):
    overrides = "snapshots=300", "criterion.i_over_n_db=27.5", "criterion.allowed_pct=20"
    run = direct(SHARC, *overrides, "report_percentiles=[2.5,50]")
    links, victim = run.table("link_samples"), run.table("victim_samples")
    found = run.table("percentiles").set_index("quantity")["value"]
    expected_db = np.percentile(links["sinr_db"], [2.5, 50], method="inverted_cdf")
    assert found["dl_sinr"].tolist() == pytest.approx(expected_db + 0.005, abs=0.005)
    summed_mw = (10 ** (links["victim_interference_dbm"] / 10)).groupby(links["snapshot"]).sum()
    assert victim["interference_dbm"].tolist() == pytest.approx(10 * np.log10(summed_mw.to_numpy()))
    result, hits = run.result.iloc[0], int((victim["i_over_n_db"] > 27.5).sum())
    assert 30 < hits < 270
    assert result["exceedance_pct"] == pytest.approx(hits / 3)
    assert result["i_over_n_db"] == sorted(victim["i_over_n_db"])[239]
    bounds_pct = 100 * np.array(stats.binomtest(hits, 300).proportion_ci())
    assert [result["exceedance_low_pct"], result["exceedance_high_pct"]] == pytest.approx(
        bounds_pct
    )
    efficiency = links["efficiency_bps_per_hz"].mean() * 3 * 166 * 0.18 / 100
    assert result["efficiency_bps_per_hz"] == pytest.approx(efficiency)
    for _, curve in run.table("cdf").groupby("quantity"):
        assert curve["value"].is_monotonic_increasing
    assert any("percentiles 2.5 of victim" in w and "snapshots=400" in w for w in run.warnings)


def test_the_verdict_follows_the_interval(direct):
    run = direct(SHARC, "criterion.i_over_n_db=0,60", "criterion.allowed_pct=5,50")
    verdicts = run.result.set_index(["criterion.i_over_n_db", "criterion.allowed_pct"])["verdict"]
    assert verdicts.sort_index().tolist() == ["exceeded", "exceeded", "undecided", "protected"]
    assert any("too few snapshots for a criterion of 5 %" in each for each in run.warnings)
    assert Trials(20, 0.95).interval(0) == pytest.approx((0, 1 - 0.025 ** (1 / 20)))


def test_imt_as_victim_counts_links(direct):
    inputs = {"interferers": pd.DataFrame([INTERFERER])}
    run = direct(
        SHARC, "role=victim", "link=uplink", "set.interferers.power_dbm=10,20", inputs=inputs
    )
    links = run.table("link_samples")
    exceeding = (links["i_over_n_db"] > -6).groupby(links["scenario"]).mean()
    assert 0 < exceeding.iloc[0] < exceeding.iloc[1] < 1
    assert run.result["exceedance_pct"].tolist() == pytest.approx(100 * exceeding.to_numpy())
    worst_db = links.groupby(["scenario", "snapshot"])["i_over_n_db"].max()
    assert run.table("snapshot_samples")["worst_i_over_n_db"].tolist() == worst_db.tolist()


def test_segments_agree_with_a_direct_simulation(direct):
    """Seven clusters, under a beam from an aircraft that lights them unevenly."""
    steps = (3.5 + 1.5j * 3**0.5) * 500 * np.exp(1j * np.pi / 3 * np.arange(6))
    places = np.append(0, steps)
    segments = pd.DataFrame({"segment": list("abcdefg"), "x_m": places.real, "y_m": places.imag})
    beam = {"pattern": "fixed", "beamwidth_deg": 15, "side_lobe_db": 30}
    study = {**SHARC, "victim": {"x_m": 6000, "y_m": 2000, "height_m": 3000, **beam}}
    common = "snapshots=1000", "load.pct=10", "keep_links=false"
    whole = direct(study, *common, "macro.clusters=7", "seed=2")
    built = direct(study, *common, inputs={"segments": segments})
    samples = [run.table("victim_samples")["interference_dbm"] for run in (whole, built)]
    assert stats.ks_2samp(*samples).pvalue > 0.01
    assert samples[1].std() == pytest.approx(samples[0].std(), rel=0.1)


def test_copies_of_a_segment_add_up_independently(direct):
    segments = pd.DataFrame({"segment": ["town"], "x_m": 0, "y_m": 0, "copies": 1})
    one, many = (
        direct(
            SHARC, "snapshots=500", f"set.segments.copies={count}", inputs={"segments": segments}
        )
        for count in (1, 100)
    )
    assert "simulate_snapshots" not in recomputed(many)
    one_mw, many_mw = (10 ** (r.table("victim_samples")["i_over_n_db"] / 10) for r in (one, many))
    assert many_mw.mean() == pytest.approx(100 * one_mw.mean())
    assert many_mw.std() == pytest.approx(10 * one_mw.std(), rel=0.1)
    assert any("100 networks are built from only 500" in each for each in many.warnings)
    # The mean's own error is 0.45 of the sum's spread: far more doubt than 500 trials leave.
    median = f"criterion.i_over_n_db={10 * np.log10(many_mw.median()):.2f}"
    at_median = direct(
        SHARC, "snapshots=500", median, inputs={"segments": segments.assign(copies=100)}
    )
    assert at_median.result["exceedance_low_pct"].item() < 25
    assert at_median.result["exceedance_high_pct"].item() > 75


def test_the_defaults_are_the_urban_preset():
    preset = yaml.safe_load((PRESETS / "macro_urban.yaml").read_text(encoding="utf-8"))
    del preset["sources"]
    assert Study(**preset) == Study()


def test_the_six_deployments(direct):
    names = (
        "indoor",
        "macro_rural",
        "macro_suburban",
        "macro_urban",
        "micro_suburban",
        "micro_urban",
    )
    run = direct("m2101", f"deployment={','.join(names)}", "snapshots=4")
    stations = run.table("layout").query("kind in ('bs', 'small_bs')").groupby("scenario").size()
    assert stations.tolist() == [12, 57, 57, 57, 57, 72]
    assert run.result["efficiency_bps_per_hz"].between(0.3, 5.4).all()
    others = [each for each in run.warnings if "too low a SINR for any throughput" not in each]
    assert not any("bs." in each or "ue." in each for each in others)


@pytest.mark.parametrize("example", ["m2101", "m2101_victim", "m2101_satellite", "m2101_sites"])
def test_the_examples(direct, example):
    run = direct(example, "snapshots=5")
    assert -60 < run.result["i_over_n_db"].item() < 30
    assert not any("no effect" in each for each in run.warnings)
    layout = run.table("layout")
    served = layout.query("kind == 'ue'")
    assert (
        served["x_m"].tolist() == run.table("link_samples").query("snapshot == 0")["x_m"].tolist()
    )
    assert set(served["server"]) <= set(layout.query("active and kind != 'ue'")["name"])
    peaks_dbi = run.table("antenna_patterns").groupby("antenna")["gain_dbi"].max()
    assert peaks_dbi.filter(like="bs").item() == pytest.approx(23.062, abs=0.001)


def test_both_layers_have_their_own_efficiency(direct):
    run = direct({"method": "m2101"}, "topology=heterogeneous", "role=alone", "snapshots=2")
    links, found = run.table("link_samples"), run.table("efficiency").set_index("tier")
    expected = 0.8964 * links.groupby(links["station"] >= 57)["efficiency_bps_per_hz"].mean()
    assert found.loc[["bs", "small_bs"], "efficiency_bps_per_hz"].tolist() == pytest.approx(
        expected
    )
    assert run.result["verdict"].isna().all()


@pytest.mark.parametrize(
    ("overrides", "warning"),
    [
        ("uplink.alpha=1", "no effect, since link is downlink: uplink.alpha"),
        ("bs.height_m=40", "uma is stated for base station heights of 25 m, and used at 40"),
        ("macro.site_distance_m=4000", "within the network lie outside the distances"),
        ("victim.x_m=60000", "100 % of the paths to the other system pass below the horizon"),
        ("external_path.clutter=slant", "slant clutter is stated for frequencies of 10000"),
        ("external_path.clutter=slant band.frequency_mhz=26000", "towards a station at 30 m"),
        ("victim.x_m=0 victim.height_m=25 load.pct=100", "5.26 % of the paths to the other"),
        ("band.out_of_band_mhz=40", "moves no part of the victim's band to another domain"),
        (
            "victim.fdr_db=30 duplex=tdd bs.antenna.pattern=omni ue.antenna.pattern=array",
            "composite pattern, which holds only inside its channel",
        ),
        ("bs.antenna.pattern=sector bs.antenna.gain_dbi=18", "its beamwidths imply about 9 dBi"),
        ("victim.fdr_db=30", "composite pattern, which holds only inside its channel"),
        ("users.attachment=coupling_loss users.drop_factor=1", "raise users.drop_factor"),
    ],
)
def test_warnings(direct, overrides, warning):
    assert warning in "\n".join(direct(SHARC, "snapshots=2", overrides.split()).warnings)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("snapshots=0", "snapshots"),
        ("snapshots=2000000", "set keep_links=false"),
        ("macro.clusters=3", "whole rings"),
        ("macro.wrap_around=false", "macro.wrap_around"),
        ("victim.frequency_mhz=3560", "give victim.acs_db"),
        ("victim.pattern=dish", "unknown pattern"),
        ("victim.pattern=fixed", "victim.beamwidth_deg: a fixed beam needs it"),
        ("role=victim", "`interferers` is missing"),
        ("topology=sites", "`sites` is missing"),
        ("topology=indoor", "at most indoor.floor_height_m"),
        ("bs.path_loss=table", "two or more network rows"),
        ("bs.min_distance_m=200", "a third of macro.site_distance_m"),
        ("band.bandwidth_mhz=0.5", "fewer resource blocks"),
        ("users.drop=area", "needs users.drop=cell or wedge"),
        ("topology=heterogeneous small_cells.cells_per_cluster=2.5", "needs whole"),
        ("topology=heterogeneous small_bs.min_distance_m=50", "below small_cells.cell_radius_m"),
        ("topology=indoor bs.height_m=3 snapshots=1", "no room for UEs"),
        ("load.pct=0.01 snapshots=1", "no UE was served"),
    ],
)
def test_refusals(direct, overrides, message):
    with pytest.raises(InputError, match=message):
        direct(SHARC, overrides.split())


def test_an_interferer_in_another_band_needs_its_leakage(direct):
    interferers = pd.DataFrame([{**INTERFERER, "frequency_mhz": 3600}])
    with pytest.raises(InputError, match=r"row \d, column aclr_db: it applies in 89.64 MHz"):
        direct(SHARC, "role=victim", inputs={"interferers": interferers})


def test_a_setting_that_every_site_overrides_is_reported(direct):
    run = direct("m2101_sites", "snapshots=1", "set.sites.power_dbm=40", "bs.power_dbm=30")
    assert "no effect, since every row of sites has its own power_dbm: bs.power_dbm" in run.warnings


@pytest.mark.parametrize(
    ("overrides", "false_alarm"),
    [
        # 3,615 to 3,625 MHz is out-of-band up to 3,650 MHz, and spurious if that ends at 3,590.
        (
            "band.out_of_band_mhz=40 victim.frequency_mhz=3620 victim.bandwidth_mhz=10 "
            "victim.acs_db=50",
            "no effect",
        ),
        ("deployment=micro_suburban external_path.path_loss=umi victim.height_m=5", "heights"),
        ("deployment=micro_suburban small_bs.antenna.pattern=omni victim.fdr_db=9", "composite"),
        ("deployment=micro_suburban macro.site_distance_m=100", "min_distance_m"),
        ("victim.frequency_mhz=150000 victim.acs_db=90", "P.2109"),
    ],
)
def test_no_warning_is_about_what_the_study_lacks(direct, overrides, false_alarm):
    run = direct({"method": "m2101"}, "snapshots=1", overrides.split())
    assert false_alarm not in "\n".join(run.warnings)


@pytest.mark.parametrize(
    ("columns", "idle"),
    [
        (
            {"fdr_db": 30, "frequency_mhz": 3600, "bandwidth_mhz": 5},
            {"frequency_mhz", "bandwidth_mhz", "ue.acs_db"},
        ),
        ({"aclr_db": 30, "spurious_dbm_per_mhz": -30}, {"aclr_db", "spurious_dbm_per_mhz"}),
        ({"bandwidth_mhz": 10, "aclr_db": 30, "spurious_dbm_per_mhz": -30}, {"ue.acs_db"}),
    ],
)
def test_what_an_interferers_spectrum_leaves_idle_is_reported(direct, columns, idle):
    inputs = {"interferers": pd.DataFrame([INTERFERER | columns])}
    run = direct(SHARC, "role=victim", "snapshots=1", "ue.acs_db=10", inputs=inputs)
    notes = run.table("notes").query("kind == 'unused_input'")["message"]
    assert {each.rpartition(": ")[2].split()[0] for each in notes} == idle


def test_the_range_of_inh_is_in_three_dimensions(direct):
    """Of the 25 pairs of five floors, only the 2 of the lowest and the highest are over 150 m."""
    tower = {"length_m": 20, "width_m": 20, "columns": 1, "rows": 1, "floors": 5}
    study = {"method": "m2101", "deployment": "indoor", "indoor": tower | {"floor_height_m": 45}}
    own = "users.attachment=own_cell", "users.drop=cell", "load.pct=100", "snapshots=1"
    assert any(each.startswith("8 % of the paths within") for each in direct(study, *own).warnings)


@pytest.mark.parametrize("attachment", ["coupling_loss", "own_cell"])
def test_a_small_cell_at_the_foot_of_a_macro_site_has_no_ues(direct, attachment):
    """Within 150 - 20 m of a site, a quarter of the area, a small cell has no room."""
    small = {"cell_radius_m": 20, "cells_per_cluster": 1}
    study = {"method": "m2101", "topology": "heterogeneous", "small_cells": small, "snapshots": 1}
    users = f"users.attachment={attachment}", "users.drop=cell"
    layout = direct(study, "bs.min_distance_m=150", *users).table("layout")
    place = (layout["x_m"] + 1j * layout["y_m"]).to_numpy()
    to_site_m = abs(place[:, None] - place[layout["kind"] == "bs"]).min(axis=1)
    assert to_site_m[layout["kind"] == "small_bs"].min() < 130
    assert to_site_m[layout["kind"] == "ue"].min() >= 150


def test_snapshots_without_any_station_count_as_silent(direct):
    small = {"placement": "variance_gamma", "with_macro": False, "clusters_per_cell": 0.01}
    study = {"method": "m2101", "topology": "heterogeneous", "small_cells": small}
    run = direct(study, "snapshots=30")
    silent = run.table("snapshot_samples")["links"] == 0
    assert 5 < silent.sum() < 25
    assert run.table("victim_samples")["interference_dbm"].isna().tolist() == silent.tolist()
    assert run.result["exceedance_pct"].item() <= 100 * (1 - silent.mean()) + 1e-9


def test_the_docs_name_every_setting():
    pages = (Path(__file__).parents[4] / "docs").glob("m2101*.md")
    docs = "".join(page.read_text(encoding="utf-8") for page in pages)
    names = {part for key, _ in flattened(Study().model_dump()) for part in key.split(".")}
    assert [name for name in names if not re.search(rf"[`.]{name}[`.]", docs)] == []


def test_a_check_imports_neither_numba_nor_scipy():
    code = (
        "import sys; from specneed.flows.cli import invoke; assert not invoke(['check', 'm2101']);"
        "sys.exit('numba' in sys.modules or 'scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], timeout=120).returncode == 0
