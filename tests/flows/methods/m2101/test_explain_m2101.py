import math

import pytest

from specneed.flows import InputError, explain


def trace_of(run):
    return explain(run).table("trace").set_index("quantity")


def test_i_over_n_is_interference_less_noise(direct):
    run = direct("m2101", "snapshots=20")
    trace = trace_of(run)
    noise_dbm = 10 * math.log10(1.380649e-23 * 100 * 36e6 * 1000)
    level = trace.loc["interference at that share"]
    assert trace["value"].iloc[0] == run.result["i_over_n_db"].item()
    assert trace.loc["victim's noise", "value"] == pytest.approx(noise_dbm)
    assert level["value"] - noise_dbm == pytest.approx(trace["value"].iloc[0])
    # 20 % of 20 snapshots exceed it.
    assert (run.table("victim_samples")["interference_dbm"] > level["value"] + 1e-6).sum() == 4
    assert level["equation"] == "7"
    # Three UEs share the station's power.
    power_dbm = 43.0618 - 10 * math.log10(3)
    assert trace.loc["power of a link, median", "value"] == pytest.approx(power_dbm, abs=0.011)
    with pytest.raises(InputError, match="has no years"):
        explain(run, year=2030)


def test_imt_as_the_victim_cites_the_uplinks_equations(direct):
    run = direct("m2101_victim", "snapshots=5", "report_percentiles=[10]")
    trace = trace_of(run)
    assert trace.loc["throughput lost", "value"] == run.result["throughput_loss_pct"].item()
    assert list(filter(None, trace["equation"])) == ["21", "20", "17", "16", "23", "18"]
    median_db = run.table("link_samples")["sinr_db"].quantile(0.5, "lower")
    assert trace.loc["SINR, median", "value"] == pytest.approx(median_db, abs=0.011)


def test_a_network_alone_explains_its_efficiency(direct, cli):
    run = direct({"method": "m2101", "role": "alone", "snapshots": 5})
    assert trace_of(run)["value"].iloc[0] == run.result["efficiency_bps_per_hz"].item()
    assert "downlink efficiency: " in cli("explain", "last")[1]


def test_a_victim_that_receives_nothing(direct):
    behind_the_earth = {"x_m": 14e6, "height_m": 500e3}
    trace = trace_of(direct({"method": "m2101", "snapshots": 5, "victim": behind_the_earth}))
    assert (trace.index[0], trace["value"].iloc[0]) == ("snapshots above the criterion", 0)
    assert trace.loc["interference at that share", "unit"] == "mW"
