import pandas as pd
import pytest
from support import REFERENCE, append_to, recomputed, replace_in, total_mhz

from specneed.flows import InputError, SweepError, load
from specneed.pipeline.study.overrides import parse_override


@pytest.mark.parametrize(
    ("argument", "key", "values"),
    [
        ("a=1", "a", (1,)),
        ("a=1,2.5", "a", (1, 2.5)),
        ("a=range(1,4)", "a", (1, 2, 3)),
        ("a=range(0.1,0.4,0.1)", "a", (0.1, 0.2, 0.3)),
        ("a=range(3,1,-1)", "a", (3, 2)),
        ("a=choice(x,'y,z')", "a", ("x", "y,z")),
        ("a=[1,2]", "a", ([1, 2],)),
        ("a=NO", "a", ("NO",)),
        ("a=Минск (город)", "a", ("Минск (город)",)),
        ("set.t.a=b (c).area_km2=range(start=1,stop=3)", "set.t.a=b (c).area_km2", (1, 2)),
    ],
)
def test_grammar(argument, key, values):
    assert parse_override(argument)[:2] == (key, values)


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("chanel_kbps=32", "did you mean 'channel_kbps'"),
        ("channel_kbps=0", "greater than 0"),
        ("channel_kbps=true", "not valid here"),
        ("channel_kbps=nan", "finite"),
        ("channel_kbps", "KEY=VALUE"),
        ("+channel_kbps=32", "without +"),
        ("channel_kbps=${oc.env:HOME}", "interpolation"),
        ("channel_kbps=range(1,1000000000)", "limit of 10,000"),
        ("channel_kbps=range(2,1)", "empty"),
        ("channel_kbps=16,16", "twice"),
        ("plausibility.busy_hour=8", "did you mean 'busy_hour_pct'"),
        ("efficiencies=hihg", "did you mean 'high'"),
        ("set.ratg.operators=2", "did you mean 'ratgs'"),
        ("set.ratgs.operator=2", "did you mean 'operators'"),
        ("set.ratgs.ratg3.operators=2", "has the label 'ratg3'"),
        ("set.cells.macro.micro.area_km2=2", "all of these labels"),
        ("set.ratgs.operators=2.5", "whole number"),
        ("set.ratgs.operators=1,0", "at least 1"),
        ("set.ratgs.ratg=ratg1", "is a label"),
        ("set.cells.area_km2=null", "give a value"),
        ("scale.ratgs.operators=0.5", "whole number"),
        ("scale.ratgs.fsu=2", "cannot be scaled"),
        ("scale.coverage.coverage_pct=1.5", "at most 100"),
        ("scale.radio.ratg3.granularity_mhz=2", "empty in every row"),
        ("scale.market.stationary_pct=2", "add up to 100"),
        ("scale.split.ratg1.share_pct=0.5", "add up to"),
        ("scale.ratgs.operators=0.3", "scale.ratgs.operators=0.3: operators must stay"),
        ("inputs=null", "has no effect"),
        ("inputs.market=absent.csv", "no file absent.csv"),
    ],
)
def test_a_bad_override_exits_2_before_anything_runs(override, words, tiny, cli, workspace):
    status, out, error = cli("run", tiny, override, "--direct")
    assert (status, out) == (2, "")
    assert words in error
    assert not list(workspace.glob("runs/*"))


def test_a_study_that_cannot_be_composed_starts_no_server(tiny, cli, workspace):
    assert cli("run", tiny, "chanel_kbps=32")[0] == 2
    assert not (workspace / "prefect").exists()


def test_labels_pick_rows(tiny, direct):
    run = direct(tiny, "set.ratgs.ratg2.operators=4", "scale.cells.macro.dense_urban.area_km2=0.5")
    assert run.result["spectrum_mhz"].tolist()[:2] == [5 * 60, 4 * 150]
    voice = run.table("traffic").query("category == 'SC5' and ratg == 'ratg1'")
    assert voice["offered_erlang"].tolist()[:2] == pytest.approx([5.2 / 2, 4.8])


@pytest.mark.parametrize("region", ["St. Louis", "Минск (город)", "a=b", "01", "NO", "NA"])
def test_awkward_labels_need_no_quotes(region, tiny, direct):
    replace_in(tiny / "market.csv", "town", region)
    demand = direct(tiny, f"scale.market.{region}.2030.SC5.users_per_km2=2").table("demand")
    assert demand[["region", "users_per_km2"]].to_numpy().tolist() == [
        [region, 20_000],
        [region, 4_000],
    ]


def test_the_command_line_replaces_the_same_key_of_the_study(tiny, direct):
    append_to(tiny / "study.yaml", "scale.market.users_per_km2: 2\nset: {ratgs: {operators: 1}}\n")
    assert direct(tiny).table("demand")["users_per_km2"][0] == 20_000
    run = direct(tiny, "scale.market.users_per_km2=3")
    assert (run.table("demand")["users_per_km2"][0], total_mhz(run)) == (30_000, [60 + 110 + 100])


def test_the_more_specific_row_wins_and_region_beats_year(tiny, direct):
    market = pd.read_csv(tiny / "market.csv")
    market = pd.concat(market.assign(region=r, year=y) for r in "abc" for y in (2030, 2031))
    rows = ["b,2031,ratg1,4", "b,,ratg1,3", "a,,ratg1,3", ",2031,ratg1,2", ",,ratg1,1", ",,ratg2,1"]
    text = "region,year,ratg,operators,guard_band_mhz,fsu\n" + "".join(
        f"{r},0,false\n" for r in rows
    )
    (tiny / "ratgs.csv").write_text(text, "utf-8")
    adjusted = direct(tiny, inputs={"market": market}).table("adjusted").query("ratg == 'ratg1'")
    assert adjusted["operators"].tolist() == [3, 3, 3, 4, 1, 2]
    with pytest.raises(InputError, match=r"ratgs.csv, row 2, column region, value 'b'"):
        direct(tiny, inputs={"market": market[market["region"] != "b"]})


def test_config_groups(tiny, direct):
    def macro_bps_hz(*overrides):
        return set(
            direct(tiny, *overrides)
            .table("spectrum")
            .query("layer == 'macro' and ratg == 'ratg2'")["unicast_bps_hz"]
        )

    assert macro_bps_hz("efficiencies=low,high") == {2, 4}  # table 10b
    append_to(tiny / "study.yaml", "efficiencies: low\n")
    assert macro_bps_hz() == {3}  # the study's own table
    assert "efficiencies: low has no effect" in load().warnings[0]
    (tiny / "conf" / "efficiencies").mkdir(parents=True)
    (tiny / "conf" / "efficiencies" / "high.yaml").write_text(
        "set.efficiency.unicast_bps_hz: 9", "utf-8"
    )
    assert macro_bps_hz("efficiencies=high") == {9}


def test_a_sweep_is_one_tidy_table_and_shares_its_steps(tiny, direct):
    run = direct(tiny, "set.ratgs.operators=1,2,3", "scale.market.bit_rate_kbps=1,2")
    assert [step["computed"] for step in run.steps] == [2, 2, 2, 2, 6, 6]
    assert all(
        run.table(name)["scenario"].nunique() == 6 for name in ("demand", "adjusted", "result")
    )
    for (operators, factor), rows in run.result.groupby(
        ["set.ratgs.operators", "scale.market.bit_rate_kbps"]
    ):
        alone = direct(
            tiny, f"set.ratgs.operators={operators}", f"scale.market.bit_rate_kbps={factor}"
        )
        assert recomputed(alone) == []
        assert alone.result.to_numpy().tolist() == rows[alone.result.columns].to_numpy().tolist()


def test_named_scenarios_hold_only_their_differences(tiny, direct):
    append_to(
        tiny / "study.yaml",
        "set.ratgs.ratg1.operators: 1\n"
        "scenarios:\n  NO:\n  merged: {set.ratgs.ratg2.operators: 2}\n",
    )
    run = direct(tiny, "fsu_margin=1,2")
    totals = run.result.query("scope == 'total_fsu'").set_index("scenario")["spectrum_mhz"]
    assert totals.to_dict() == {
        "NO fsu_margin=1": 60 + 450,
        "NO fsu_margin=2": 60 + 900,
        "merged fsu_margin=1": 60 + 300,
        "merged fsu_margin=2": 60 + 600,
    }
    assert total_mhz(direct(tiny, "scenarios=merged")) == [360]


def test_a_failing_member_is_named_and_the_others_are_kept(tiny, direct, cli):
    sweep = "scale.market.users_per_km2=1,1e12,2"
    status, out, error = cli("run", tiny, sweep, "--direct")
    assert status == 2
    assert "scenario scale.market.users_per_km2=1000000000000.0: the cell" in error
    assert "750" in out
    assert load("last", "result")["scale.market.users_per_km2"].unique().tolist() == [1, 2]
    with pytest.raises(SweepError) as again:
        direct(tiny, sweep)
    assert [step["computed"] for step in again.value.run.steps] == [0] * 6


def test_results_do_not_depend_on_the_workers(direct, tmp_path):
    sweep = (REFERENCE / "m1768-mixed", "scale.market.users_per_km2=range(1,41)")
    one, three = (direct(*sweep, workers=n, workspace=tmp_path / str(n)) for n in (1, 3))
    assert len(list(tmp_path.glob("3/cache/*size_capacity*/*"))) > 1
    for name in one.tables:
        pd.testing.assert_frame_equal(one.table(name), three.table(name), check_exact=True)
