"""The optional columns of M.1768, against figures by hand."""

import pandas as pd
import pytest

from specneed.flows import InputError

MACRO_ONLY = [f"set.coverage.{layer}.coverage_pct=0" for layer in ("micro", "pico", "hotspot")]


def market(**columns):
    """Each row offers 1 Mbit/s per km², in one session a second."""
    habits = {"users_per_km2": 3600, "sessions_per_hour": 1, "duration_s": 10, "bit_rate_kbps": 100}
    mobility = {"stationary_pct": 100, "low_pct": 0, "high_pct": 0, "super_high_pct": 0}
    where = {"environment": "SE1", "direction": "downlink", "category": "SC11"}
    return pd.DataFrame({**where, **habits, **mobility, **columns})


def with_rows(tiny, table, *rows):
    return pd.concat(
        [pd.read_csv(tiny / f"{table}.csv", dtype={"available": str}), pd.DataFrame(rows)],
        ignore_index=True,
    )


def offered(run, value="offered_kbps", keys=("ratg", "direction")):
    return run.table("traffic").set_index(list(keys))[value].to_dict()


@pytest.mark.parametrize(
    ("levels", "mbps"),
    [([1, 2, 2], [2, 4, 4]), ([None, 12, None], None), ([2, 2, 2], None), ([3, 2, 1], None)],
)
def test_categories_that_share_a_priority_level(tiny, direct, levels, mbps):
    names, bits, delays_s = ["SC11", "SC12", "SC13"], [1e4, 1e4, 2e4], [0.02, 0.0125, 0.015]
    categories = pd.DataFrame(
        {
            "category": names,
            "switching": "packet",
            "packet_mean_bits": bits,
            "packet_moment_bits2": [2e8, 2e8, 4e8],
            "delay_s": delays_s,
            "priority": levels,
        }
    )
    edits = ["set.radio.ratg1.data_rate_mbps=0", "set.cells.area_km2=1", *MACRO_ONLY]
    run = direct(tiny, *edits, inputs={"market": market(category=names), "categories": categories})
    needed_bps = 1000 * run.table("requirements")["packet_kbps"]
    assert mbps is None or (needed_bps / 1e6).tolist() == pytest.approx(mbps)
    levels = [level or 11 + n for n, level in enumerate(levels)]
    for bps, level, size, delay_s in zip(needed_bps, levels, bits, delays_s, strict=True):
        above, through = (1e6 * sum(each < level + n for each in levels) for n in (0, 1))
        assert 6e10 / (2 * (bps - above) * (bps - through)) + size / bps == pytest.approx(delay_s)


def test_a_cell_area_for_one_ratg_and_the_sessions_of_a_cell(tiny, direct):
    own = {"ratg": "ratg1", "teledensity": "dense_urban", "layer": "macro", "area_km2": 2}
    inputs = {"market": market(service=["a"]), "cells": with_rows(tiny, "cells", own)}
    run = direct(tiny, *MACRO_ONLY, inputs=inputs)
    expected = {"ratg1": 0.2 * 2, "ratg2": 0.8 * 0.65}
    assert offered(run, "sessions_per_s", ["ratg"]) == pytest.approx(expected)
    assert offered(run, "offered_kbps", ["ratg"]) == pytest.approx({"ratg1": 400, "ratg2": 520})
    with pytest.raises(InputError, match="no row for teledensity dense_urban, layer macro"):
        direct(tiny, *MACRO_ONLY, inputs={**inputs, "cells": pd.DataFrame([own])})


def test_a_split_for_one_direction_replaces_the_whole_set(tiny, direct):
    own = {"available": "1+2", "direction": "uplink", "ratg": "ratg1", "share_pct": 100}
    inputs = {
        "market": market(direction=["downlink", "uplink"]),
        "split": with_rows(tiny, "split", own),
    }
    assert offered(direct(tiny, *MACRO_ONLY, inputs=inputs)) == pytest.approx(
        {("ratg1", "downlink"): 130, ("ratg2", "downlink"): 520, ("ratg1", "uplink"): 650}
    )
    with pytest.raises(InputError, match="1\\+2, uplink, add up to 60"):
        direct(tiny, "set.split.uplink.share_pct=60", inputs=inputs)
    with pytest.raises(InputError, match="no row for available 1\\+2"):
        direct(tiny, *MACRO_ONLY, inputs={**inputs, "split": pd.DataFrame([own])})


def test_the_efficiency_of_the_result_is_that_of_the_busiest_interval(tiny, direct):
    rows = market(interval=["day", "day", "night"], environment=["SE1", "SE2", "SE1"])
    table = direct(tiny, *MACRO_ONLY, inputs={"market": rows}).table("spectrum_efficiency")
    # 2 Mbit/s by day, of which RATG1 has a fifth; 5 × 20 and 3 × 50 MHz are the minimums.
    expected = [400 / 100, 1600 / 150, 2000 / 250, 2000 / 250]
    assert table["efficiency_kbps_mhz_km2"].tolist() == pytest.approx(expected)


def test_a_margin_without_a_pool_is_named(tiny, direct):
    idle = direct(tiny, "fsu_margin=1.1", "set.ratgs.fsu=false").warnings
    assert "fsu_margin has no effect" in idle[0]
    assert not any("fsu_margin" in each for each in direct(tiny, "fsu_margin=1.1").warnings)


def test_edits_that_the_method_does_not_read_are_named(tiny, direct):
    edits = ["set.coverage.hotspot.coverage_pct=5", "set.radio.micro.max_mobility=high"]
    for mobile_only, named in ((True, edits), (False, edits[1:])):
        warnings = direct(tiny, *edits, f"mobile_only={mobile_only}").warnings
        idle = [each.split()[3] for each in warnings if each.startswith("the edit of")]
        assert sorted(idle) == [edit.removeprefix("set.").partition("=")[0] for edit in named]


def test_a_market_of_multicast_alone_says_why_users_do_not_move_it(tiny, direct):
    warnings = direct(tiny, inputs={"market": market(multicast=[True])}).warnings
    assert "all of it is multicast" in warnings[0]


def test_the_sessions_and_the_channels_for_twice_the_calls_of_one_cell(tiny, direct):
    # 36 users call twice an hour for 50 s: 1 Erl, of which three channels lose 1/16.
    calls = {"users_per_km2": 36, "sessions_per_hour": 2, "duration_s": 50, "bit_rate_kbps": 16}
    edits = ["set.radio.ratg1.data_rate_mbps=0", "set.cells.area_km2=1", *MACRO_ONLY]
    edits.append("set.categories.SC5.blocking_pct=10")
    run = direct(tiny, *edits, inputs={"market": market(category=["SC5"], **calls)})
    assert run.table("traffic")["sessions_per_s"].tolist() == pytest.approx([0.02])
    capacity = run.table("capacity").iloc[0]
    assert capacity["channels"] == 3
    assert capacity["doubled_kbps"] / 16 == pytest.approx(2 * 15 / 16 + 2**0.5 * 33 / 16 + 1)
