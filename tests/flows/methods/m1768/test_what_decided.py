"""A run says what decided its answer, and doubts what no real place has."""

import pandas as pd
import pytest
from csv_studies import write_study
from m1768_support import doubts
from support import total_mhz

from specneed.flows import explain

USAGE = (
    "year,environment,population,area_km2,penetration_pct,"
    "gb_per_subscriber_month,growth_pct,busy_hour_pct"
)
MACRO_ONLY = [
    "mobile_only=true",
    "set.radio.ratg1.data_rate_mbps=0",
    "set.coverage.pico.coverage_pct=0",
    "set.coverage.micro.coverage_pct=0",
]


@pytest.fixture
def usage(tmp_path):
    def write(*rows, **settings):
        return write_study(
            tmp_path / "study", "m1768", {"usage": "\n".join([USAGE, *rows])}, **settings
        )

    return write


def totals(run):
    return run.result.query("scope == 'total'")


def test_minimum_deployment_stands_beside_the_answer(usage, direct, cli):
    study = usage("2026,SE1,500000,100,130,6,20,8", mobile_only=True)
    edits = ["set.ratgs.operators=4", "set.coverage.pico.coverage_pct=0,0.001"]
    run = direct(study, *edits)
    assert total_mhz(run) == [280, 760]
    assert totals(run)["minimum_deployment_layer"].tolist() == ["macro", "pico"]
    # Every layer is at its minimum, so all but the need itself is minimum deployment.
    expected = 100 - 100 * totals(run)["unrounded_mhz"] / [280, 760]
    assert totals(run)["minimum_deployment_pct"].tolist() == pytest.approx(expected.tolist())
    pico = run.table("minimum_deployment").query("scope == 'total' and layer == 'pico'")
    assert pico["minimum_deployment_mhz"].tolist() == pytest.approx([4 * 20, 4 * 100], abs=6)
    printed = " ".join(cli("run", study, *edits, "--direct")[1].split())
    assert "90 % of that is minimum deployment, above all in the pico layer" in printed


def test_only_the_place_that_sets_a_term_counts_in_the_share(usage, direct):
    # The town is above its minimum; the countryside, which is not, does not set the result.
    study = usage("2026,SE1,1500000,100,130,30,20,8", "2026,SE6,100000,90000,130,30,20,8")
    result = direct(study, *MACRO_ONLY).result
    assert result["minimum_deployment_pct"].tolist() == [0] * 4
    assert result["minimum_deployment_layer"].isna().all()


@pytest.mark.parametrize("edits", [MACRO_ONLY, ["set.ratgs.guard_band_mhz=1"]])
def test_the_doubling_warning_is_what_a_run_with_twice_the_traffic_shows(usage, direct, edits):
    study = usage("2020,SE1,500000,100,130,0.5,100,8", last_year=2029)  # doubles each year
    run = direct(study, *edits)
    mhz = total_mhz(run)
    unmoved = [2020 + n for n in range(9) if mhz[n + 1] == mhz[n]]
    assert 0 < len(unmoved) < 9
    notes = run.table("notes").query("kind == 'unmoved'")
    assert notes["case"].tolist() == [f"year {year}" for year in unmoved]
    assert "doubling the traffic would not move the answer: minimum deployment" in doubts(run)[0]


@pytest.mark.parametrize(
    ("edits", "named"),
    [
        ([], ["categories", "efficiency", "applications", "mobility"]),
        (MACRO_ONLY, ["categories", "applications"]),
    ],
)
def test_the_invented_tables_that_the_answer_rests_on_are_named(usage, direct, edits, named):
    [warning] = [
        each
        for each in direct(usage("2026,SE1,500000,100,130,6,20,8"), *edits).warnings
        if "invented" in each
    ]
    tables = ["categories", "efficiency", "applications", "mobility", "cells", "coverage"]
    assert [name for name in tables if f"{name} (" in warning] == named


def test_a_study_with_its_own_tables_is_not_told_that_they_are_invented(tiny, direct):
    assert not any("invented" in each for each in direct(tiny).warnings)


def test_traffic_of_mobile_networks_alone_goes_neither_to_wifi_nor_to_hot_spots(usage, direct):
    rows = [
        f"2021,SE{n + 1},{people},450,130,6.5,25,8"
        for n, people in enumerate([2500000, 1700000, 800000])
    ]
    study, operators = usage(*rows, first_year=2030), "set.ratgs.operators=4"
    no_wifi = "set.radio.ratg3.data_rate_mbps=0"
    by_hand = direct(study, operators, no_wifi, "set.coverage.hotspot.coverage_pct=0")
    run = direct(study, operators, "mobile_only=true")
    assert total_mhz(run) == [1480] and not doubts(run)
    pd.testing.assert_frame_equal(run.table("traffic"), by_hand.table("traffic"))
    assert "set mobile_only=true" in doubts(direct(study, operators, no_wifi))[0]


def test_an_area_smaller_than_its_cell(usage, direct):
    village = "2026,SE6,2000,2,100,20,0,8"
    [warning] = [each for each in direct(usage(village), *MACRO_ONLY).warnings if "cell" in each]
    assert "SE6 (usage, row 2) has an area of 2 km², smaller than its cell of 8 km²" in warning
    assert "offered 4 times" in warning and "this row sets the result" in warning
    [warning] = doubts(direct(usage(village, "2026,SE1,3000000,100,130,30,0,8"), *MACRO_ONLY))
    assert "smaller than its cell" in warning and "sets the result" not in warning


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("SE1,1500000,100,130,30", []),
        (
            "SE1,1500000,100,1.3,30",
            ["1.3 subscriptions per 100 people; if penetration_pct is per head"],
        ),
        ("SE1,1500000,100,13000,0.3", ["13000 subscriptions"]),
        ("SE1,1500,100,130,30", ["only 1,500 people in all", "have 15 people per km²"]),
        ("rural,15000,290000,130,30", ["rural environments have 0.0517 people per km²"]),
        ("SE6,1500000,100,130,3", ["have 15,000 people per km², and such areas have at most"]),
        ("SE4,900000,600,130,0.03", ["only 0.03 GB per subscription"]),
    ],
)
def test_check_doubts_figures_in_the_wrong_unit(usage, cli, row, expected):
    status, _, printed = cli("check", usage(f"2026,{row},20,8"))
    printed = " ".join(printed.split())
    assert status == 0 and printed.count("implausible") == len(expected)
    assert all(each in printed for each in expected), printed


def test_a_market_has_a_low_side_too(tiny, direct):
    run = direct(tiny, "scale.market.users_per_km2=0.001", "scale.market.duration_s=0.001")
    printed = "\n".join(run.warnings)
    assert "have 10 users per km²" in printed and "implies only 0.022 GB" in printed


def test_environments_of_a_teledensity_share_their_ground(usage, direct):
    rows = [f"2030,SE{n},5000000,100,100,50,0,8" for n in (1, 2, 3)]
    run = direct(usage(*rows, "2030,SE4,1000000,1000,100,50,0,8"))
    implied = run.table("plausibility")
    assert implied["tb_per_km2_month"].tolist() == pytest.approx([2500, 2500, 2500, 50])
    assert implied["ground_tb_per_km2_month"].tolist() == pytest.approx([7500, 7500, 7500, 50])
    [warning] = doubts(run)
    assert "7,500 TB" in warning


def test_a_trace_ends_at_people_gb_and_growth(usage, direct):
    run = direct(usage("2021,SE1,2500000,450,130,6.5,25,8", first_year=2023), *MACRO_ONLY)
    lines = explain(run).table("trace").set_index("quantity")
    assert lines["value"]["a subscription's month"] == pytest.approx(6.5 * 1.25**2)
    assert "6.5 GB in 2021 × 1.25^2 for 25 % growth" in lines["detail"]["a subscription's month"]
    assert lines["detail"]["subscriptions"] == "2500000 people × 130 %, over 450 km²"


def test_a_trace_goes_on_through_the_calibration(tiny, direct):
    # 4,000 × 3 × 60 s × 8 Mbit/s and 10,000 × 1.2 × 120 s × 16 kbit/s are 722.88 GB an hour.
    inputs = {
        "calibration": pd.DataFrame({"year": [2030], "pb_per_month": 2.16864, "busy_hour_pct": 10}),
        "areas": pd.DataFrame({"environment": ["SE3"], "area_km2": 0.1}),
    }
    run = direct(tiny, "plausibility.busy_hour_pct=8", inputs=inputs)
    lines = explain(run).table("trace").set_index("quantity")["value"]
    assert lines["calibration factor"].tolist() == pytest.approx([100] * 2)  # for each RATG
    assert lines["web, as the market gives it"] == 3
    printed = "\n".join(run.warnings)
    assert "SE3 in region town (areas, row" in printed
    assert "plausibility.busy_hour_pct has no effect" in printed


def test_areas_of_a_calibration_share_their_ground_too(tiny, direct):
    market = pd.read_csv(tiny / "market.csv").assign(environment=["SE1", "SE3"])
    inputs = {
        "market": market,
        "calibration": pd.DataFrame({"year": [2030], "pb_per_month": 2, "busy_hour_pct": 10}),
        "areas": pd.DataFrame({"environment": ["SE1", "SE3"], "area_km2": [10, 20]}),
    }
    printed = "\n".join(direct(tiny, "mobile_only=true", inputs=inputs).warnings)
    assert "dense urban environments in region town differ in area_km2" in printed


def test_a_studys_own_hot_spots_are_named_if_it_leaves_them_out(tiny, direct):
    coverage = pd.read_csv(tiny / "coverage.csv").replace(80, 70)
    warnings = direct(tiny, "mobile_only=true", inputs={"coverage": coverage}).warnings
    assert "hot spots of the table coverage have no effect" in warnings[0]


def test_a_minimum_counts_only_above_the_need_of_the_layers_that_share_it(tiny, direct):
    # In RATG2 the macro layer needs more, but reuses the micro layer's 70 MHz (eq. 41b).
    run = direct(tiny, "set.radio.ratg2.micro.min_deployment_mhz=70")
    needs = run.table("spectrum").query("ratg == 'ratg2'").set_index("layer")["spectrum_mhz"]
    assert needs["macro"] > needs["micro"] + 1
    rows = run.table("minimum_deployment").query("scope == 'ratg2'").set_index("layer")
    assert "macro" not in rows.index
    operators = run.table("adjusted").query("ratg == 'ratg2'")["operators"].item()
    expected = operators * 70 - needs["macro"]
    assert rows["minimum_deployment_mhz"]["micro"] == pytest.approx(expected)
