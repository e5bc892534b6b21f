"""The three models and the back-test, against figures from outside the code."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import recomputed

from specneed.flows import run

MIXED = Path(__file__).parent / "mixed"  # its expected tables come from a separate program
M1768_TABLES = "market categories environments coverage cells radio ratgs efficiency split"


@pytest.fixture(scope="module")
def poland(tmp_path_factory):
    return run("poland", direct=True, workspace=tmp_path_factory.mktemp("poland"))


def mhz(result, model):
    return result.result.query("scope == @model").set_index("year")["spectrum_mhz"].to_dict()


def test_the_reference_case_agrees(direct):
    done = direct(MIXED)
    for name in ("site_need", "growth_need"):
        expected = pd.read_csv(MIXED / "expected" / f"{name}.csv")
        found = done.table(name)[expected.columns]
        pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-9)


def test_the_fccs_822_mhz(small):
    done = small(
        *("base_year=2009", "first_year=2009", "last_year=2014", "voice_mhz=113.33"),
        *("site_growth_pct=7", "efficiency_growth_pct=14.87"),
        traffic="year,eb_per_year\n2009,1\n2014,35.06",
        in_use="year,spectrum_mhz\n2009,170",
        operators=None,
        bands=None,
    )
    assert round(mhz(done, "growth_ratio")[2014]) == 822
    assert done.result["held_mhz"].isna().all()


@pytest.mark.parametrize(("spread", "percentile", "user_mbps"), [(0.8, 95, 30), (1.2, 80, 250)])
def test_site_load_agrees_with_simulated_sites(small, spread, percentile, user_mbps):
    """Each simulated sector is split until its parts meet both targets."""
    loads = np.exp(np.random.default_rng(1).normal(0, spread, 1_000_000))
    loads *= 100 / loads.mean()
    parts = np.ones(len(loads))
    failing = np.arange(len(loads))
    while len(failing):
        each = loads[failing] / parts[failing]
        failing = failing[(each > 0.7 * 400) | (400 - each < user_mbps)]
        parts[failing] += 1
    capacity = np.percentile(np.maximum(loads / 0.7, loads + user_mbps), percentile)
    spectrum_mhz = np.interp(capacity, [0, 100, 400, 400 + 3750], [0, 100, 200, 1200])

    done = small(f"spread={spread}", f"design_percentile={percentile}", f"user_mbps={user_mbps}")
    (need,) = done.table("site_need").to_dict("records")
    assert need["mean_load_mbps"] == pytest.approx(100)
    assert need["spectrum_mhz"] == pytest.approx(spectrum_mhz, rel=0.005)
    assert need["overloaded_pct"] == pytest.approx(100 * (parts > 1).mean(), rel=0.015)
    assert need["extra_sites"] == pytest.approx(500 * (parts - 1).mean(), rel=0.015)


def test_no_number_of_sites_will_do_if_the_user_wants_more_than_is_held(small):
    done = small("user_mbps=400")
    (need,) = done.table("site_need").to_dict("records")
    assert need["overloaded_pct"] == 100
    assert np.isnan(need["extra_sites"])
    assert any("no number of sites will do for A in 2024" in each for each in done.warnings)
    assert done.table("trade_off")["extra_sites"].isna().sum() == 1


def test_a_point_of_the_trade_off_is_a_run_with_that_band_added(small):
    growth = ("last_year=2027", "efficiency_growth_pct=4")
    curve = small(*growth).table("trade_off").set_index("new_mhz")
    bands = "operator,frequency_mhz,duplex,width_mhz,efficiency_bps_per_hz\n"
    added = small(*growth, bands=f"{bands}A,800,fdd,100,2\nA,3500,tdd,100,4\nA,6500,tdd,70,5")
    last = added.table("site_need").iloc[-1]
    assert curve.loc[70, "year"] == last["year"]
    assert curve.loc[70, "extra_sites"] == pytest.approx(last["extra_sites"])


def test_a_band_without_an_efficiency_takes_that_of_its_frequency(small):
    done = small(bands="operator,frequency_mhz,duplex,width_mhz\nA,2999,sdl,10\nA,3000,tdd,40")
    assert done.table("holdings")["capacity_mbps"].tolist() == pytest.approx([17, 150])


def test_spare_spectrum_of_one_operator_does_not_help_another(small):
    done = small(
        "spread=0",
        operators="operator,share_pct,sites,sectors\nA,70,500,2\nB,30,500,2",
        bands="operator,frequency_mhz,duplex,width_mhz,efficiency_bps_per_hz\n"
        "A,1500,sdl,25,1\nB,1500,sdl,500,1",
    )
    (row,) = done.result.to_dict("records")
    assert (row["spectrum_mhz"], row["held_mhz"]) == pytest.approx((25 + 75 / 3.75 + 60, 525))
    assert (row["shortfall_mhz"], row["suffices"]) == (pytest.approx(20), False)


def test_rows_for_single_years_give_the_sites_and_shares(small):
    done = small(
        *("first_year=2019", "last_year=2025", "site_growth_pct=100"),
        operators="operator,year,share_pct,sites\nA,2020,100,100\nA,2022,60,400\nB,2020,0,8\n"
        "B,2022,40,8",
        in_use="year,spectrum_mhz\n2024,100",
    )
    own = done.table("networks").query("operator == 'A'")
    assert own["sites"].tolist() == pytest.approx([50, 100, 200, 400, 800, 1600, 3200])
    assert own["share_pct"].tolist() == [100, 100, 80, 60, 60, 60, 60]
    assert mhz(done, "growth_ratio")[2021] == pytest.approx(100 / 1.18**3 * 1632 / 208)


def test_an_operator_without_traffic_needs_and_changes_nothing(small):
    districts = "district,population,area_km2\nd,1500000,900"
    operators = "operator,share_pct,sites,sectors\nA,100,500,2\nB,0,5,2"
    done = small(operators=operators, districts=districts)
    pd.testing.assert_frame_equal(done.result, small(districts=districts).result)
    assert done.table("site_need")["extra_sites"].iloc[1] == 0


def test_poland(poland):
    years = (2024, 2030, 2032)
    assert [round(mhz(poland, "site_load")[year]) for year in years] == [521, 835, 971]
    # The suburban cells need most: 9,426,775 of 37,636,508 people on 2,729 of 13,078 sites.
    busy_hour_mbps = 11.243 * 8e12 / 365 * 0.07 / 3600
    cell_mbps = busy_hour_mbps * (9_426_775 / 37_636_508) / (48_237 * 3 / 4 * 2_729 / 13_078)
    unrounded = poland.result.set_index(["scope", "year"])["unrounded_mhz"]
    for model, peak in (("m1768", 1), ("m1768_busy", 2.7072)):
        by_hand = [cell_mbps * peak * 1.18 ** (year - 2024) / 1.7 for year in years]
        assert [unrounded[model, year] for year in years] == pytest.approx(by_hand, abs=0.3)
        assert [mhz(poland, model)[year] for year in years] == [20 * -(-x // 20) for x in by_hand]
    assert poland.warnings == []


@pytest.mark.parametrize("model", ["m1768", "m1768_busy"])
def test_an_ordinary_m1768_study_of_the_derived_tables_gives_the_same(poland, direct, cli, model):
    files = {name: poland.folder / f"tables/m1768_{name}.parquet" for name in M1768_TABLES.split()}
    files["market"] = poland.folder / f"tables/{model}_market.parquet"
    again = direct({"method": "m1768", "inputs": {name: str(f) for name, f in files.items()}})
    assert mhz(again, "total") == mhz(poland, model)
    assert again.warnings == []


def test_splitting_districts_within_a_class_moves_nothing(poland, direct):
    whole, random = poland.table("inputs/districts"), np.random.default_rng(3)
    parts = whole.loc[whole.index.repeat(40), ["population", "area_km2", "sites"]]
    for columns in (["population", "area_km2"], ["sites"]):
        parts[columns] = parts[columns].mul(random.dirichlet(np.ones(40), 7).ravel(), axis=0)
    parts = parts.assign(district=[f"d{n}" for n in range(len(parts))], sites=3 * parts["sites"])
    split = direct("poland", inputs={"districts": parts})
    pd.testing.assert_frame_equal(split.result, poland.result)


def test_m1768_follows_shares_sites_and_efficiency_and_spreads_sites_by_density(small):
    done = small(
        *("last_year=2025", "site_growth_pct=25", "efficiency_growth_pct=60"),
        "m1768_efficiency_bps_per_hz=2",
        operators="operator,share_pct,sites,sectors\nA,40,300,2\nB,10,700,2",
        districts="district,population,area_km2\ntown,1500000,1000\nland,500000,50000\nice,0,9",
        bands=None,
    )
    town, land = 1000 * 1500**0.77, 50000 * 10**0.77
    by_hand = 50 * 0.75 / (town / (town + land)) / 2
    found = done.result.query("scope == 'm1768'")["unrounded_mhz"].tolist()
    assert found == pytest.approx([by_hand, by_hand * 1.18 / 1.25 / 1.6], abs=0.15)
    assert done.table("teledensities")["teledensity"].tolist() == ["dense_urban", "rural"]


def test_a_study_back_tests_itself_on_years_before_its_first(small):
    done = small(
        *("spread=0", "user_mbps=0", "max_load_pct=100", "voice_mhz=10"),
        traffic="year,eb_per_year\n2020,0.082125\n2024,0.3285",
        in_use="year,spectrum_mhz\n2024,80\n2020,30\n2022,40",
    )
    assert (
        done.result["year"].unique().tolist() == done.table("site_need")["year"].tolist() == [2024]
    )
    found = done.table("back_test").set_index(["base_year", "year", "scope"])
    by_hand = {  # site_load needs 25, 50 and 100 MHz
        (2020, 2022, "site_load"): (50, 25, 60, 50),
        (2020, 2022, "growth_ratio"): (50, 25, 50, 25),
        (2020, 2024, "site_load"): (100, 25, 120, 50),
        (2020, 2024, "growth_ratio"): (90, 12.5, 90, 12.5),
        (2022, 2024, "site_load"): (100, 25, 80, 0),
        (2022, 2024, "growth_ratio"): (70, -12.5, 70, -12.5),
        (2022, 2024, "straight_line"): (50, -37.5, 50, -37.5),
    }
    assert found.index.tolist() == list(by_hand)
    assert found.iloc[:, 1:].to_numpy() == pytest.approx(np.array(list(by_hand.values())), abs=1e-9)


def test_a_scenario_of_a_sweep_equals_its_own_run_and_shares_its_cache(direct, tmp_path):
    swept = direct("poland", "last_year=2025", "scale.operators.Plus.sites=1,0.5")
    edit = ("last_year=2025", "scale.operators.Plus.sites=0.5")
    alone = direct("poland", *edit, workspace=tmp_path / "other")
    last = swept.result[swept.result["scale.operators.Plus.sites"] == 0.5]
    assert last[alone.result.columns].to_dict("list") == alone.result.to_dict("list")
    later = direct("poland", *edit, "user_mbps=300")
    assert recomputed(later)[0] == "load_sites"
    assert not [name for name in recomputed(later) if "m1768" in name]
