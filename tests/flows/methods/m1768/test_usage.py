"""The traffic that a derived or calibrated market implies is the volume that was stated."""

import numpy as np
import pandas as pd
import pytest
from m1768_support import doubts
from support import append_to, recomputed

from specneed.flows import InputError, verify
from specneed.flows.studies.opening import examples

M1768 = {"method": "m1768"}
USAGE = pd.DataFrame(
    {
        "year": [2030],
        "environment": "SE4",
        "population": 1000,
        "area_km2": 4,
        "penetration_pct": 120,
        "gb_per_subscriber_month": 30,
        "growth_pct": 50,
        "busy_hour_pct": 10,
    }
)
MIX = pd.DataFrame(
    {
        "application": ["video", "web"],
        "direction": ["DL", "UL"],
        "category": ["SC7", "SC12"],
        "share_pct": [75, 25],
        "bit_rate_kbps": [2000, 1000],
        "duration_s": [600, 10],
    }
)


def busy_hour_bytes_per_km2(market):
    """By region, year and environment, in its busiest interval."""
    unicast = market[~market["multicast"]]
    kbit = unicast.eval("users_per_km2 * sessions_per_hour * duration_s * bit_rate_kbps")
    places = ["region", "year", "environment"]
    by_interval = kbit.groupby([unicast[name] for name in [*places, "interval"]]).sum()
    return by_interval.groupby(places).max() * 125


def test_a_market_worked_by_hand(direct):
    # 30 GB a month is 1 GB a day, and 800,000 kbit in the busy hour. Video has 600,000 of them at
    # 1,200,000 a session; the web has 200,000 at 10,000 a session. A year on, it is half more.
    run = direct(M1768, "last_year=2031", inputs={"usage": USAGE, "applications": MIX})
    market = run.table("market")
    assert market["year"].tolist() == [2030, 2030, 2031, 2031]
    assert market["users_per_km2"].tolist() == [300] * 4
    assert market["sessions_per_hour"].tolist() == pytest.approx([0.5, 20, 0.75, 30])
    again = direct(M1768, inputs={"market": market})
    pd.testing.assert_frame_equal(again.result, run.result)
    assert len(again.steps) == 6 and "size_capacity" not in recomputed(again)


def test_random_usage_comes_back_from_the_market(direct):
    random = np.random.default_rng(6)
    keys = [["01", "NA", "Минск"], [f"SE{n}" for n in range(1, 7)]]
    usage = pd.MultiIndex.from_product(keys, names=["region", "environment"]).to_frame(index=False)
    ranges = {
        "population": (1e3, 1e6),
        "area_km2": (100, 1000),
        "penetration_pct": (40, 160),
        "gb_per_subscriber_month": (1, 40),
        "growth_pct": (-10, 40),
        "subscriber_growth_pct": (-3, 5),
        "busy_hour_pct": (5, 20),
        "days_per_month": (20, 31),
    }
    usage = usage.assign(**{name: random.uniform(*ends, 18) for name, ends in ranges.items()})
    run = direct(
        M1768, "first_year=2028", "last_year=2032", inputs={"usage": usage.assign(year=2029)}
    )
    stated = usage.merge(pd.DataFrame({"year": range(2028, 2033)}), how="cross")
    gb = stated.eval("gb_per_subscriber_month * (1 + growth_pct / 100) ** (year - 2029)")
    people = stated.eval("population * (1 + subscriber_growth_pct / 100) ** (year - 2029)")
    places = pd.MultiIndex.from_frame(stated[["region", "year", "environment"]])
    busy_hour = busy_hour_bytes_per_km2(run.table("market"))[places].to_numpy()
    month = busy_hour * stated.eval("area_km2 * days_per_month * 100 / busy_hour_pct")
    np.testing.assert_allclose(
        month, gb * 1e9 * people * stated["penetration_pct"] / 100, rtol=1e-12
    )
    implied = run.table("plausibility").set_index(places.names).loc[places]
    np.testing.assert_allclose(implied["gb_per_user_month"], gb, rtol=1e-12)
    np.testing.assert_allclose(implied["busy_hour_pct"], stated["busy_hour_pct"])
    assert any("differ in area_km2" in warning for warning in run.warnings)


def test_a_later_row_takes_over_from_its_year(direct):
    usage = pd.concat([USAGE, USAGE.assign(year=2032, gb_per_subscriber_month=50, growth_pct=10)])
    run = direct(M1768, "first_year=2029", "last_year=2033", inputs={"usage": usage})
    grown = run.table("projection")["gb_per_subscriber_month"]
    assert grown.tolist() == pytest.approx([20, 30, 45, 50, 55])


def test_mixes_by_environment_and_year(direct):
    usage = pd.concat([USAGE, USAGE.assign(environment="SE6")])
    rural = MIX[:1].assign(environment="SE6", application="tv", share_pct=100)
    later = MIX.assign(year=2031, share_pct=[50, 50])
    mixes = pd.concat([MIX, rural, later, later.assign(year=2013)])
    run = direct(M1768, "last_year=2031", inputs={"usage": usage, "applications": mixes})
    sessions = run.table("market").set_index(["year", "environment", "service"])[
        "sessions_per_hour"
    ]
    assert sessions[2031].to_dict() == pytest.approx(
        {("SE4", "video"): 0.5, ("SE4", "web"): 60, ("SE6", "tv"): 1}
    )
    assert any("rows for 2013 are unused" in warning for warning in run.warnings)


def test_the_example_is_cached_by_region_and_verifies(direct):
    first = direct("m1768_usage")
    assert not doubts(first) and verify(first, direct=True).result["confirmed"].all()
    changed = direct("m1768_usage", "scale.usage.capital.population=2")
    derived = next(step for step in changed.steps if step["name"] == "derive_market")
    assert (derived["cases"], derived["computed"]) == (14, 7)


@pytest.mark.parametrize(
    ("overrides", "inputs", "said"),
    [
        (["scale.market.users_per_km2=2"], {}, "scale usage.population"),
        (["set.applications.web.share_pct=20"], {}, "add up to 95"),
        (["first_year=2035", "last_year=2031"], {}, "first_year is after last_year"),
        (["last_year=9999"], {}, "limit of 100 years"),
        (["set.usage.busy_hour_pct=0.1"], {}, "must be at least 4.16667"),
        ([], {"applications": MIX.assign(environment="SE1")}, "no row for environment SE4"),
        ([], {"applications": MIX.assign(region="Atlantis")}, "no such region"),
        ([], {"areas": USAGE[["environment", "area_km2"]]}, "no use without calibration"),
        ([], {"calibration": USAGE.assign(pb_per_month=1)}, "remove calibration"),
        (
            [],
            {"cells": pd.DataFrame({"teledensity": ["rural"], "layer": "macro", "area_km2": 1})},
            "no row for teledensity suburban",
        ),
    ],
)
def test_mistakes_with_usage(direct, overrides, inputs, said):
    with pytest.raises(InputError, match=said):
        direct(M1768, *overrides, inputs={"usage": USAGE, "applications": MIX, **inputs})


def test_years_need_usage(cli, tiny):
    append_to(tiny / "study.yaml", "last_year: 2040\n")
    status, _, error = cli("check", tiny)
    assert status == 2 and "need the table usage" in error


MARKET = pd.read_csv(examples()["m1768"] / "market.csv").query("year < 2033")
REGIONS = sorted(set(MARKET["region"]))
AREAS = pd.DataFrame(
    {"environment": [f"SE{n}" for n in range(1, 7)], "area_km2": [90] * 3 + [700] * 3}
)
TOTALS = pd.DataFrame({"year": [2027, 2030], "pb_per_month": [200, 350], "busy_hour_pct": 8})


def calibrated(direct, calibration, *overrides, **inputs):
    tables = {"market": MARKET, "areas": AREAS, "calibration": calibration, **inputs}
    return direct(M1768, *overrides, inputs=tables)


def pb_per_month(run):
    per_km2 = busy_hour_bytes_per_km2(run.table("market"))
    return per_km2.mul(AREAS.set_index("environment")["area_km2"]) * 30 / 0.08 / 1e15


def test_calibration_to_a_total_changes_only_unicast_sessions(direct):
    run = calibrated(direct, TOTALS)
    assert pb_per_month(run).groupby("year").sum().tolist() == pytest.approx([200, 350], rel=1e-12)
    implied = (
        run.table("plausibility")
        .merge(AREAS)
        .assign(tb=lambda f: f.eval("tb_per_km2_month * area_km2"))
    )
    assert implied.groupby("year")["tb"].sum().tolist() == pytest.approx([200e3, 350e3], rel=1e-12)
    keys = [name for name in MARKET if name != "sessions_per_hour"]
    both = run.table("market").merge(MARKET, on=keys, validate="1:1")
    factors = both.eval("sessions_per_hour_x / sessions_per_hour_y").round(9)
    assert len(both) == len(MARKET) and set(factors[both["multicast"]]) == {1}
    assert factors[~both["multicast"]].groupby(both["year"]).nunique().tolist() == [1, 1]


def test_calibration_by_region_and_its_warnings(direct):
    rows = pd.concat(TOTALS.assign(region=name) for name in REGIONS)
    rows["pb_per_month"] = [10, 20, 30, 40, 50, 60]
    rows = pd.concat([rows, TOTALS[:1].assign(year=2040)])
    run = calibrated(direct, rows, "scale.market.users_per_km2=2")
    totals = pb_per_month(run).groupby(["region", "year"]).sum()
    assert totals.tolist() == pytest.approx([10, 20, 30, 40, 50, 60], rel=1e-12)
    said = " ".join(run.warnings)
    assert "scale calibration.pb_per_month" in said and "row for 2040" in said


@pytest.mark.parametrize(
    ("calibration", "inputs", "said"),
    [
        (TOTALS[:1], {}, "no row for region capital, year 2030"),
        (TOTALS.assign(region="capitol"), {}, "did you mean 'capital'"),
        (pd.concat([TOTALS, TOTALS.assign(region="capital")]), {}, "the sum, or each region"),
        (TOTALS, {"areas": AREAS[1:]}, "no row for environment SE1"),
        (TOTALS, {"market": MARKET.assign(users_per_km2=0)}, "no unicast traffic"),
    ],
)
def test_mistakes_with_calibration(direct, calibration, inputs, said):
    with pytest.raises(InputError, match=said):
        calibrated(direct, calibration, **inputs)


def test_a_mix_that_does_not_add_up_is_named_by_its_first_row(direct):
    with pytest.raises(InputError, match="add up to 80") as refused:
        direct(M1768, inputs={"usage": USAGE, "applications": MIX.assign(share_pct=40)})
    assert [problem.row for problem in refused.value.problems] == [1]
