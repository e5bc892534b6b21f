from xml.etree import ElementTree

import pandas as pd
import pytest
from support import append_to, total_mhz

from specneed.flows import InputError, sensitivity, solve, uncertainty

GUARD_1, GUARD_2 = "set.ratgs.ratg1.guard_band_mhz", "set.ratgs.ratg2.guard_band_mhz"


def test_sensitivity_ranks_every_input_that_matters(tiny, direct):
    run = sensitivity(tiny, direct=True)
    ranking = run.result.set_index("input")
    # One operator more or less deploys 60 + 150 MHz; the least deployments are all 750 MHz.
    assert ranking.iloc[:2][["step", "down_mhz", "up_mhz"]].to_dict("split")["data"] == [
        ["±1", -210, 210],
        ["±10 %", pytest.approx(-75), pytest.approx(75)],
    ]
    assert ranking.index[:2].tolist() == ["ratgs.operators", "radio.min_deployment_mhz"]
    unrounded = direct(tiny).result["unrounded_mhz"][2]
    efficiency = ranking.loc["efficiency.unicast_bps_hz"]
    assert (efficiency["swing_mhz"], efficiency["unrounded_down_mhz"]) == (
        0,
        pytest.approx(unrounded / 9),
    )
    assert {
        "market.super_high_pct",
        "split.ratg2.share_pct",
        "coverage.coverage_pct",
        "channel_kbps",
    } < set(ranking.index)
    assert not any("cannot be" in warning for warning in run.warnings)
    assert "guard_band_mhz" in run.findings[-1]
    assert "Operators ±1" in ElementTree.parse(run.folder / "tornado.svg").getroot().itertext()


def test_a_varied_share_keeps_its_sum_and_a_bound_holds(tiny, direct):
    base = direct(tiny).result["unrounded_mhz"][2]
    # 10 % of super-high mobility becomes 15 of 105.
    shares = {"stationary": 40, "low": 20, "high": 30, "super_high": 15}
    by_hand = direct(tiny, *(f"set.market.{name}_pct={pct / 1.05}" for name, pct in shares.items()))
    keys = ["scale.market.super_high_pct", "set.ratgs.operators"]
    ranking = sensitivity(tiny, "set.ratgs.operators=1", vary=keys, step_pct=50, direct=True).result
    assert ranking["down_mhz"][0] == 0
    assert ranking["unrounded_up_mhz"][1] == pytest.approx(
        by_hand.result["unrounded_mhz"][2] - base
    )


def test_the_year_that_needs_most_decides_unless_one_is_named(tiny, direct):
    market = pd.read_csv(tiny / "market.csv")
    years = {2030: 1, 2031: 20, 2032: 9}
    inputs = {
        "market": pd.concat(
            market.assign(year=y, users_per_km2=market["users_per_km2"] * f)
            for y, f in years.items()
        )
    }
    key, options = "scale.market.users_per_km2", {"inputs": inputs, "direct": True}
    base, raised = (total_mhz(direct(tiny, f"{key}={f}", inputs=inputs)) for f in (1, 1.5))
    assert base[0] < base[2] < base[1]
    for year, index in ((None, 1), (2032, 2)):
        ranking = sensitivity(tiny, vary=key, step_pct=50, year=year, **options).result
        assert ranking["up_mhz"][0] == raised[index] - base[index]
        found = solve(tiny, available=1e6, key=key, between=(0.9, 1), year=year, **options).result
        assert found.loc[0, ["outcome", "fitting_mhz"]].tolist() == ["always fits", base[index]]


def test_the_mean_and_sobols_orders_of_a_product():
    """For X Y, both uniform from 0 to 1, the mean is 1/4 and the orders are 3/7 and 4/7."""
    keys = [f"scale.systems.{key}=uniform(0,1)" for key in ("new.traffic_erlang", "old.area_km2")]
    systems = pd.DataFrame(
        {"system": ["old", "new"], "bandwidth_mhz": 1, "area_km2": 1, "traffic_erlang": 1}
    )
    study = {"method": "sm1046", "reference": "old"}
    run = uncertainty(
        study, keys, samples=128, sobol=True, inputs={"systems": systems}, direct=True
    )
    assert run.result["mean"][0] == pytest.approx(1 / 4, abs=0.005)
    sobol = run.table("sobol")
    assert sobol["first_order"].tolist() == pytest.approx([3 / 7] * 2, abs=0.05)
    assert sobol["total_order"].tolist() == pytest.approx([4 / 7] * 2, abs=0.05)
    assert sobol["total_order_error"].between(0.02, 0.2).all()


def test_uncertainty_of_a_linear_response(tiny):
    """The total is 750 + 4 G1 + 2 G2, so the variances are as 16 to 4."""
    append_to(tiny / "study.yaml", f"uncertainty:\n  {GUARD_1}: uniform(0,10)\n")
    alone = uncertainty(tiny, samples=200, available=760, direct=True).result.iloc[0]
    assert alone[["base_mhz", "p5_mhz", "p50_mhz", "p95_mhz"]].tolist() == pytest.approx(
        [750, 752, 770, 788], abs=0.2
    )
    assert alone["sufficient_pct"] == 25
    idle = "scale.cells.rural.area_km2=lognormal(1,2)"
    both = uncertainty(tiny, f"{GUARD_2}=uniform(0,10)", idle, samples=60, sobol=True, direct=True)
    assert len(both.table("samples")) == 64
    for column in ("first_order", "total_order"):
        assert both.table("sobol")[column].tolist() == pytest.approx([0.8, 0.2, 0], abs=0.05)


def test_the_seed_decides_the_samples_and_each_is_a_true_run(tiny, direct):
    keys = (
        "set.ratgs.operators=integers(1,4)",
        "channel_kbps=choice(8,16)",
        "fsu_margin=normal(1,0.2,1,2)",
    )
    first, again, other = (
        uncertainty(tiny, *keys, samples=8, seed=seed, scope="total_fsu", direct=True).table(
            "samples"
        )
        for seed in (1, 1, 2)
    )
    assert first.equals(again)
    assert not first.equals(other)
    assert sorted(first["set.ratgs.operators"]) == [1, 1, 2, 2, 3, 3, 4, 4]
    sample = first.to_dict("records")[3]
    run = direct(
        tiny, *(f"{name}={sample[name]}" for name in (key.partition("=")[0] for key in keys))
    )
    assert run.result["spectrum_mhz"][3] == sample["result_mhz"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["uncertainty"], "give a distribution"),
        (
            ["uncertainty", "scale.market.users_per_km2=normal(1,1)", "--samples", "20"],
            "narrow the distributions",
        ),
        (["uncertainty", "scale.market.users_per_km2=unifrom(1,2)"], "did you mean 'uniform'"),
        (["uncertainty", "scale.market.users_per_km2=uniform(2,1)"], "uniform(LOW,HIGH)"),
        (["uncertainty", "set.ratgs.operators=uniform(1,4)"], "use integers"),
        (["uncertainty", "channel_kbps=uniform(8,16)", "--samples", "1000000"], "limit of 100,000"),
        (["sensitivity", "channel_kbps=8,16"], "one scenario"),
        (["sensitivity", "--vary", "scale.cells.mcaro.area_km2"], "did you mean 'macro'"),
        (["sensitivity", "--year", "1999"], "no year 1999"),
        (["solve"], "--available"),
        (["solve", "--available", "9", "--for", "set.ratgs.operators"], "--between"),
    ],
)
def test_bad_requests(arguments, words, tiny, cli):
    status, _, error = cli(arguments[0], tiny, *arguments[1:], "--direct")
    assert (status, words in error) == (2, True), error


def test_solve_brackets_the_traffic_that_fits(tiny, direct):
    found = solve(tiny, available=800, direct=True).result.iloc[0]
    # RATG2's macro layer passes 3 x 50 MHz, at 104.333 / 3 MHz for each unit of traffic.
    assert found["fits_at"] == pytest.approx(150 / (104.333 / 3), rel=0.005)
    assert 0 < found["exceeds_at"] - found["fits_at"] < 1e-3
    sweep = f"scale.market.users_per_km2={found['fits_at']},{found['exceeds_at']}"
    assert (
        total_mhz(direct(tiny, sweep))
        == [750, 810]
        == [found["fitting_mhz"], found["exceeding_mhz"]]
    )


def test_solve_for_an_efficiency_and_for_a_whole_number(tiny):
    key = "set.efficiency.ratg2.macro.unicast_bps_hz"
    needed = solve(tiny, available=750, key=key, between=(0, 5), direct=True).result.iloc[0]
    assert needed["exceeds_at"] < (496 + 104_432.44722) / 150_000 < needed["fits_at"]
    operators = solve(tiny, available=1000, key="set.ratgs.operators", between=(1, 99), direct=True)
    assert operators.result.iloc[0][["fits_at", "exceeds_at"]].tolist() == [4, 5]


def test_solve_says_when_there_is_no_solution_or_no_monotony(tiny):
    never, always = (solve(tiny, available=mhz, direct=True) for mhz in (700, 1e6))
    assert [run.result["outcome"][0] for run in (never, always)] == ["never fits", "always fits"]
    assert "at best it is 750 MHz" in never.warnings[0]
    # Fast enough, traffic outruns every radio and is unserved.
    rates = solve(tiny, available=800, key="scale.market.SC12.bit_rate_kbps", direct=True)
    assert len(rates.result) > 1
    assert any("not monotonic" in warning for warning in rates.warnings)
    assert any("SC12 is unserved" in warning for warning in rates.warnings)


def test_uncertainty_takes_labels_and_says_what_it_replaces(tiny):
    key = "scale.market.users_per_km2"
    given = [f"{key}=2", f"{key}=uniform(0.9,1.1)", "set.radio.micro.max_mobility=choice(high,low)"]
    sampled = uncertainty(tiny, given, samples=2, direct=True)
    assert f"{key} holds only for the base" in sampled.warnings[0]
    with pytest.raises(InputError, match="finite"):
        uncertainty(tiny, given, available=float("nan"), direct=True)
