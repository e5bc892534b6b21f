import numpy as np
import pandas as pd
import plain_m1768
import pytest
from m1768_support import doubts
from support import REFERENCE, append_to, replace_in, total_mhz

from specneed.flows import InputError

PARAMETERS = (
    "categories",
    "environments",
    "coverage",
    "cells",
    "radio",
    "ratgs",
    "efficiency",
    "split",
)


def random_market(rng, regions):
    rows = 25 * regions
    mobility = rng.multinomial(10, [0.4, 0.2, 0.3, 0.1], rows) * 10.0
    return pd.DataFrame(
        {
            "region": [f"r{each}" for each in rng.integers(regions, size=rows)],
            "interval": rng.choice(["day", "night"], rows),
            "service": [f"s{each}" for each in range(rows)],
            "category": [f"SC{each}" for each in rng.choice([2, 3, 5, 9, 11, 12, 20], rows)],
            "environment": [f"SE{each}" for each in rng.integers(1, 7, rows)],
            "direction": rng.choice(["downlink", "uplink"], rows),
            "multicast": rng.random(rows) < 0.1,
            "users_per_km2": rng.choice([0, 3, 40, 300], rows) * rng.random(rows),
            "sessions_per_hour": rng.uniform(0, 2, rows),
            "duration_s": rng.uniform(5, 300, rows),
            "bit_rate_kbps": rng.choice([16, 400, 1000, 2400, 9000, 60_000], rows),
            **dict(zip(plain_m1768.MOBILITY, mobility.T, strict=True)),
        }
    )


@pytest.mark.parametrize("seed", range(3))
def test_random_markets_agree_with_plain_loops_and_conserve_traffic(seed, direct):
    study, market = REFERENCE / "m1768-heavy", random_market(np.random.default_rng(seed), 12)
    run = direct(study, "channel_kbps=200", inputs={"market": market})
    parameters = {name: plain_m1768.read_rows(study / f"{name}.csv") for name in PARAMETERS}
    computed = run.table("by_region").set_index(["region", "scope"])["spectrum_mhz"]
    for region, rows in market.groupby("region"):
        expected = plain_m1768.spectrum_mhz(rows.to_dict("records"), parameters, 200)
        assert {ratg: computed[region, ratg] for ratg in expected} == pytest.approx(expected)

    unicast = market[~market["multicast"]]
    offered = unicast.eval("users_per_km2 * sessions_per_hour * duration_s * bit_rate_kbps / 3600")
    balance = run.table("balance").filter(like="kbps").sum()
    assert balance.iloc[0] == pytest.approx(offered.sum())
    assert balance.iloc[1:].sum() == pytest.approx(offered.sum())
    assert (balance > 0).all()
    assert run.table("offloaded")["unicast_kbps_per_km2"].sum() == pytest.approx(balance.iloc[3])
    cells = (
        run.table("traffic")
        .query("mode == 'unicast'")
        .merge(run.table("cells").drop(columns=["region", "year", "ratg"]))
    )
    assert (cells["offered_kbps"] / cells["area_km2"]).sum() == pytest.approx(
        balance.iloc[1:3].sum()
    )


def test_the_example_is_believable_and_names_its_sources(direct, cli):
    run = direct("m1768")
    assert not doubts(run)
    implied = run.table("plausibility").groupby("year")["gb_per_user_month"].max()
    assert implied.tolist() == pytest.approx([25, 45, 75], rel=0.01)
    overview = cli("show", "last")[1]
    assert overview.count("Default table. Source: ") == 8
    assert "table 9" in overview
    assert "not stated" not in overview


def test_the_default_tables_are_the_reference_copy_of_the_recommendation(direct):
    market = str(REFERENCE / "m1768-tiny" / "market.csv")
    defaults = direct({"method": "m1768", "inputs": {"market": market}})
    reference = direct(REFERENCE / "m1768-tiny")
    for name in ("environments", "coverage", "cells", "radio", "split"):
        pd.testing.assert_frame_equal(defaults.table(name), reference.table(name))


def test_the_public_m2290_row_is_implausible(tiny, direct):
    header = (tiny / "market.csv").read_text("utf-8").splitlines()[0]
    row = "city,2020,peak,video,SC12,SE2,downlink,false,120975,3.3,81,13830,70,20,10,0"
    (tiny / "market.csv").write_text(f"{header}\n{row}\n", "utf-8")
    run = direct(tiny)
    gb = 3.3 * 81 * 13.83 / 8000 * 10 * 30
    implied = run.table("plausibility").iloc[0]
    assert implied["gb_per_user_month"] == pytest.approx(gb)
    assert implied["tb_per_km2_month"] == pytest.approx(gb * 120.975)
    assert "139 GB per" in run.warnings[0] and "16,771 TB per" in run.warnings[1]
    raised = ("plausibility.max_gb_per_user_month=200", "plausibility.max_tb_per_km2_month=2e4")
    assert not direct(tiny, *raised).warnings


def test_surplus_and_first_year_of_shortage(direct, cli):
    needed = total_mhz(direct("m1768"))
    _, out, _ = cli("run", "m1768", f"available_mhz={needed[0]}", "--direct")
    assert "first falls short in 2030" in out.splitlines()[0]
    assert f"2027: surplus 0, 2030: shortfall {needed[1] - needed[0]:g}" in out


def test_a_market_without_its_optional_columns(tiny, direct):
    market = pd.read_csv(tiny / "market.csv")
    bare = market.drop(columns=["region", "year", "interval", "service", "multicast"])
    assert total_mhz(direct(tiny, inputs={"market": bare})) == [750]
    halves = pd.concat([bare, bare]).assign(users_per_km2=lambda rows: rows["users_per_km2"] / 2)
    run = direct(tiny, inputs={"market": halves})
    assert run.table("demand")["users_per_km2"].tolist() == [10_000, 4_000]
    assert "added up" in run.warnings[0]


def test_a_market_without_traffic_needs_nothing(tiny, direct):
    run = direct(tiny, "scale.market.users_per_km2=0", "set.ratgs.guard_band_mhz=5")
    assert run.result["spectrum_mhz"].tolist() == [0, 0, 0, 0]


def test_partial_macro_coverage_warns_and_none_leaves_traffic_unserved(tiny, direct):
    partial = direct(tiny, "set.coverage.SE3.macro.coverage_pct=60")
    assert total_mhz(partial) == [750]
    assert "macro coverage of SE3 is 60 %" in partial.warnings[0]
    none = direct(tiny, "set.coverage.SE3.macro.coverage_pct=0")
    assert none.table("unserved")["unserved_pct"].tolist() == pytest.approx([10, 10])
    assert "SC5, SC12 is unserved" in none.warnings[0]


def drop_rows(path, start):
    lines = path.read_text("utf-8").splitlines(keepends=True)
    kept = [line for line in lines if not line.startswith(start)]
    assert len(kept) < len(lines)
    path.write_text("".join(kept), "utf-8")


@pytest.mark.parametrize(
    ("table", "needed", "named", "unneeded"),
    [
        ("categories", "SC12,", "category SC12", "SC13,"),
        ("environments", "SE3,", "environment SE3", "SE4,"),
        ("coverage", "SE3,pico", "environment SE3, layer pico", "SE1,pico"),
        ("cells", "dense_urban,micro", "teledensity dense_urban, layer micro", "rural,"),
        ("split", "1+2,", "available 1+2", "1+3,"),
        (
            "efficiency",
            "ratg2,dense_urban,pico",
            "teledensity dense_urban, layer pico",
            "ratg2,rural",
        ),
        ("ratgs", "ratg2", "ratg ratg2", None),
    ],
)
def test_a_missing_row_is_a_fault_only_if_traffic_needs_it(
    table, needed, named, unneeded, tiny, direct, cli
):
    if unneeded:
        drop_rows(tiny / f"{table}.csv", unneeded)
        assert total_mhz(direct(tiny)) == [750]
    drop_rows(tiny / f"{table}.csv", needed)
    status, _, error = cli("check", tiny)
    assert status == 2
    assert f"{table}.csv: no row for" in error
    assert named in error


def test_faults_of_several_tables_are_listed_together(tiny, direct):
    replace_in(tiny / "market.csv", "16,40,20", "16,44,20")
    replace_in(tiny / "cells.csv", "0.65", "-1")
    replace_in(tiny / "split.csv", "1+2,ratg1,20", "1+2,ratg1,25")
    replace_in(tiny / "categories.csv", "12000,230400000,0.01", "12000,100,0.01")
    append_to(tiny / "ratgs.csv", "ratg1,2,0,false\n")
    with pytest.raises(InputError) as refused:
        direct(tiny)
    places = {(problem.file, problem.row) for problem in refused.value.problems}
    assert places == {
        ("market.csv", 2),
        ("cells.csv", 2),
        ("split.csv", 6),
        ("categories.csv", 12),
        ("ratgs.csv", 4),
    }


def test_the_channel_limit_is_named(tiny, cli):
    status, _, error = cli("run", tiny, "set.market.users_per_km2=1e15", "--direct")
    assert status == 2
    assert "100,000,000 channels per cell" in error


def test_a_regions_own_shares_must_add_up_with_the_general_ones(tiny, cli):
    split = pd.read_csv(tiny / "split.csv", dtype=str)
    own = {"region": "town", "available": "1+2", "ratg": "ratg1", "share_pct": "30"}
    pd.concat([split, pd.DataFrame([own])]).to_csv(tiny / "split.csv", index=False)
    status, _, error = cli("check", tiny)
    assert status == 2
    assert "add up to 110; make it 100 (region town, year 2030)" in error


def test_the_figure_for_twice_the_packets_is_that_of_a_run_with_twice_the_users(direct):
    market = random_market(np.random.default_rng(7), 4)
    market = market[market["category"].isin(["SC11", "SC12", "SC20"])]
    fine = ["set.radio.min_deployment_mhz=0.01", "set.radio.granularity_mhz=0.001"]
    edits = [*fine, "set.ratgs.guard_band_mhz=1", "scale.market.users_per_km2=1,2"]
    adjusted = direct(REFERENCE / "m1768-heavy", *edits, inputs={"market": market}).table(
        "adjusted"
    )
    once, twice = (rows for _, rows in adjusted.groupby("scenario", observed=True))
    assert once["doubled_mhz"].tolist() == pytest.approx(twice["spectrum_mhz"].tolist())
    assert (once["doubled_mhz"] > once["spectrum_mhz"]).sum() > 10


def test_the_share_of_minimum_deployment_agrees_with_plain_loops(direct):
    market = random_market(np.random.default_rng(8), 4)
    edits = [
        "set.radio.ratg2.micro.min_deployment_mhz=9000",
        "set.radio.ratg2.macro.min_deployment_mhz=5",
    ]
    run = direct(REFERENCE / "m1768-heavy", "channel_kbps=200", *edits, inputs={"market": market})
    deployment, expected = run.table("deployment"), {}
    operators = run.table("adjusted").set_index("ratg")["operators"].to_dict()
    for peak in run.table("peaks").query("sets_result and term in ['ratg1', 'ratg2']").itertuples():
        keys = ["region", "interval", "teledensity"]
        there = deployment[(deployment[keys] == [getattr(peak, key) for key in keys]).all(axis=1)]
        layers = {row.layer: row for row in there[there["ratg"] == peak.term].itertuples()}
        large = [["macro"], ["micro"]] if peak.term == "ratg1" else [["macro", "micro"]]
        expected[peak.term] = 0
        for band in [*large, ["pico", "hotspot"]]:
            if rows := [layers[name] for name in band if name in layers]:
                least = max(rows, key=lambda row: row.deployed_mhz).min_deployment_mhz
                spare = max(least - max(row.needed_mhz for row in rows), 0)
                expected[peak.term] += operators[peak.term] * spare
    result = run.result.set_index("scope").eval("minimum_deployment_pct * spectrum_mhz / 100")
    assert result.iloc[:3].to_dict() == pytest.approx({**expected, "total": sum(expected.values())})
    assert all(expected.values())
