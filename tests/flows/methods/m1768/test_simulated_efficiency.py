"""M.1768 with an efficiency from M.2101."""

import subprocess
import sys

import pandas as pd
import pytest
from m1768_support import doubts
from support import recomputed, total_mhz

from specneed.flows import InputError, diff, explain, report, verify

FEW = "simulation.snapshots=4"
SHARED = ("m1768_sharing", "scenarios=shared", FEW)
ALONE = ("m1768_sharing", "scenarios=alone", FEW)


@pytest.fixture(autouse=True)
def shared_cache(workspace, tmp_path_factory, monkeypatch):
    """These tests start from the same few studies."""
    monkeypatch.setenv("SPECNEED_WORKSPACE", str(tmp_path_factory.getbasetemp() / "simulated"))


def layers(*rows, columns=("ratg", "teledensity", "layer")):
    return {"simulation_layers": pd.DataFrame(rows, columns=columns)}


def used(run):
    return run.table("replaced_efficiency")["used_bps_hz"].tolist()


def test_the_example_needs_more_when_it_shares_the_band(direct):
    run = direct("m1768_sharing")
    assert not doubts(run)
    assert total_mhz(run) == [610, 730]  # as docs/simulated-efficiency.md says
    for total, efficiency in zip(total_mhz(run), used(run), strict=True):
        # The macro layer is offered 40,000 × (2 × 22 × 5 + 0.25 × 600 × 4) / 3600 Mbit/s per km²,
        # of which 70 % in 0.072 km². Three operators round up from 50 MHz in steps of 20.
        each_mhz = 40_000 * 820 / 3600 * 0.7 * 0.072 / efficiency / 3
        assert total == 5 * 20 + 3 * (100 + 50 - (50 - each_mhz) // 20 * 20)


def test_it_equals_the_two_methods_run_by_hand(direct, tiny):
    network = {"deployment": "micro_urban", "link": "uplink", "role": "victim", "snapshots": 4}
    source = pd.DataFrame(
        [("mast", 900, 0, 30, 20, 0)],
        columns=["interferer", "x_m", "y_m", "height_m", "power_dbm", "gain_dbi"],
    )
    simulated = direct(
        {"method": "m2101", "load": {"pct": 100}, **network}, inputs={"interferers": source}
    )
    whole = simulated.table("efficiency").query("tier == 'all'")
    efficiency = whole["interfered_bps_per_hz"].item()
    assert efficiency < whole["efficiency_bps_per_hz"].item()
    by_hand = direct(tiny, f"set.efficiency.ratg2.dense_urban.macro.unicast_bps_hz={efficiency!r}")
    linked = direct(
        tiny,
        [f"simulation.{key}={value}" for key, value in network.items()],
        inputs={"simulation_interferers": source, **layers(("ratg2", "dense_urban", "macro"))},
    )
    assert used(linked) == [efficiency]
    for name in ("spectrum", "result"):
        pd.testing.assert_frame_equal(linked.table(name), by_hand.table(name))


def test_a_row_may_hold_for_one_year_only(direct, tiny):
    market = pd.read_csv(tiny / "market.csv")
    inputs = layers(
        (2035, "ratg2", "dense_urban", "macro"), columns=["year", "ratg", "teledensity", "layer"]
    )
    run = direct(*ALONE, inputs={**inputs, "market": pd.concat([market, market.assign(year=2035)])})
    macro = run.table("spectrum").query("ratg == 'ratg2' and layer == 'macro'")
    assert macro["unicast_bps_hz"].tolist() == [3, *used(run)]
    assert run.table("replaced_efficiency")["given_bps_hz"].tolist() == [3]


def test_each_tier_of_a_heterogeneous_network_serves_its_own_layer(direct):
    rows = [("ratg2", "dense_urban", "macro", "bs"), ("ratg2", "dense_urban", "micro", "small_bs")]
    inputs = layers(*rows, columns=["ratg", "teledensity", "layer", "tier"])
    run = direct(*ALONE, "simulation.topology=heterogeneous", inputs=inputs)
    by_tier = run.table("simulation_efficiency").set_index("tier")["efficiency_bps_per_hz"]
    assert used(run) == [by_tier["bs"], by_tier["small_bs"]]
    assert any("micro carries no unicast traffic" in each for each in run.warnings)


def test_a_change_recomputes_only_its_own_side(direct):
    direct(*SHARED)
    market = recomputed(direct(*SHARED, "scale.market.users_per_km2=1.1"))
    assert market
    assert not [name for name in market if name.startswith("simulation_")]
    seed = recomputed(direct(*SHARED, "simulation.seed=2"))
    assert (seed[0], "size_capacity" in seed) == ("simulation_simulate_snapshots", False)


def test_sweeps_reach_the_simulations_settings_and_tables(direct):
    run = direct(
        *SHARED, "simulation.link=downlink,uplink", "set.simulation_interferers.power_dbm=0,20"
    )
    weak_down, strong_down, weak_up, strong_up = used(run)
    assert weak_down > strong_down > weak_up > strong_up


def test_init_verify_explain_diff_and_report(cli, direct, tmp_path):
    assert cli("init", "m1768_sharing", tmp_path / "city")[0] == 0
    run = direct(tmp_path / "city", FEW)
    assert verify(run, direct=True).result["confirmed"].all()
    trace = explain(run, scenario="shared").table("trace")
    assert trace.query("quantity == 'simulated efficiency'")["value"].tolist() == used(run)[1:]
    changes = diff(run, run, scenario_a="alone", scenario_b="shared")
    assert "Inputs that differ: simulation.role, simulation_interferers." in changes.findings
    assert "Simulated efficiency" in report(run).read_text(encoding="utf-8")


def test_one_scenario_may_keep_the_tables_value(direct, tmp_path):
    layers(("ratg2", "dense_urban", "macro"))["simulation_layers"].to_csv(
        tmp_path / "layers.csv", index=False
    )
    simulated = {
        "simulation": {"link": "downlink", "role": "alone", "snapshots": 4},
        "inputs": {"simulation_layers": str(tmp_path / "layers.csv")},
    }
    study = {"method": "m1768", "scenarios": {"table": {}, "simulated": simulated}}
    run = direct(study, inputs={"market": direct(*ALONE).table("market").drop(columns="row")})
    macro = run.table("spectrum").query("ratg == 'ratg2' and layer == 'macro'")
    assert macro["unicast_bps_hz"].tolist() == [3, *used(run)]
    assert verify(run, direct=True).result["confirmed"].all()


MACRO = layers(("ratg2", "dense_urban", "macro"))
VALID = ["simulation.link=downlink", "simulation.role=alone", FEW]


@pytest.mark.parametrize(
    ("overrides", "inputs", "message"),
    [
        (VALID, {}, "no effect without the table simulation_layers"),
        (["simulation.deployment=indoor"], {}, "no effect without the table simulation_layers"),
        ([], MACRO, "needs settings under simulation"),
        (VALID[1:], MACRO, "the setting simulation.link is missing"),
        (VALID[:1], MACRO, "in the simulation: role is victim, but the table"),
        ([VALID[0], "simulation.role=interferer"], MACRO, "'victim' or 'alone'"),
        ([*VALID, "simulation.criterion.allowed_pct=5"], MACRO, "unknown setting"),
        ([*VALID, "simulation.deployment=macro"], MACRO, "unknown option 'macro'"),
        ([*VALID, "simulation.bs.min_distance_m=400"], MACRO, "at most a third"),
        ([*VALID, "simulation.topology=heterogeneous"], MACRO, "has two tiers"),
        ([*VALID, "set.simulation_layers.tier=small_bs"], MACRO, "has one tier"),
        (VALID, layers(("ratg1", "rural", "hotspot")), "no such row to replace"),
        (
            [*VALID, "simulation.bs.power_dbm=-50", "simulation.downlink.min_sinr_db=20"],
            MACRO,
            "carry nothing",
        ),
    ],
)
def test_bad_input(direct, tiny, overrides, inputs, message):
    with pytest.raises(InputError, match=message):
        direct(tiny, overrides, inputs=inputs)


def test_doubtful_links_are_warned_of(direct):
    run = direct("m1768", VALID, "simulation.victim.x_m=1", inputs=MACRO)
    for expected in (
        "the simulated sectors have 0.0722 km², but the table cells gives 0.65 km²",
        "carries multicast, whose efficiency is not simulated",
        "in the simulation: no effect, since role is alone: victim.x_m",
    ):
        assert any(expected in each for each in run.warnings)


def test_a_study_without_it_has_six_steps_and_imports_no_simulator(direct):
    direct("m1768")
    script = (
        "import sys; from specneed.flows import run;"
        "print(len(run('m1768', direct=True).steps), [m for m in sys.modules if 'm2101' in m])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "6 []"


def test_the_network_is_fully_loaded_unless_the_study_says_otherwise(direct, tiny):
    network = ["simulation.link=downlink", "simulation.role=alone", "simulation.snapshots=2"]
    link = layers(("ratg2", "dense_urban", "macro"))
    unstated = direct(tiny, network, "simulation.load.draw=share", inputs=link)
    stated = direct(tiny, network, "simulation.load.pct=100,50", inputs=link)
    full, half = used(stated)
    assert used(unstated) == [full] and half > full
    [warning] = [each for each in stated.warnings if "full load" in each]
    assert "simulation.load.pct is 50" in warning
    assert not any("full load" in each for each in unstated.warnings)
