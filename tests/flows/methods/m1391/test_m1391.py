import math
import random

import pandas as pd
import pytest
from csv_studies import column, compute, erlang_channels, refusal, write_study
from support import recomputed

FORECAST = (
    "system,carrier,category,monthly_mbyte,monthly_minutes,codec_kbps,"
    "busy_hour_share,hot_spot_share,busy_hour_offset,days_per_month"
)
PEAKING = "0.1,0.5,1,25"  # with two beams, a thousandth of the month
# The packet carriers take 144 and 180 Mbyte an hour, and a circuit 4.5.
CARRIERS = """
    system,carrier,kind,beams,bandwidth_mhz,rate_kbps,efficiency,blocking_pct
    a,packet,multimedia,2,0.2,400,0.8,
    a,tv,broadcast,2,5,400,,
    b,phone,circuit,2,0.01,10,,2
"""


def study(folder, *rows):
    forecast = "\n".join([FORECAST, *rows])
    return write_study(folder, "m1391", {"forecast": forecast, "carriers": CARRIERS})


def carriers(result):
    return column(result.table("spectrum"), "carrier", "carriers_per_beam")


def test_categories_share_carriers_and_systems_add_up(tmp_path):
    rows = (
        f"a,packet,land,180000,,,{PEAKING}",  # 1.25 carriers
        f"a,packet,voice,,3600000,4,{PEAKING}",  # 0.75, so together exactly 2
        "a,tv,news,388800,,,,,,",  # 270 Mbyte an hour and beam
        f"b,phone,land,,180000,,{PEAKING}",  # 3 Erl
        f"b,phone,fax,9000,,,{PEAKING}",  # 2 Erl; ten channels take 5.08
    )
    result = compute(study(tmp_path, *rows), tmp_path)
    assert carriers(result) == {"packet": 2, "tv": 2, "phone": 10}
    assert column(result.table("by_system"), "system", "spectrum_mhz") == pytest.approx(
        {"a": 20.8, "b": 0.2}
    )
    parts = result.table("by_region")[["multimedia_mhz", "broadcast_mhz", "circuit_mhz"]]
    assert parts.iloc[0].tolist() == pytest.approx([0.8, 20, 0.2])
    assert result.result["spectrum_mhz"].item() == pytest.approx(21)
    assert result.result["unrounded_mhz"].item() == pytest.approx(0.8 + 15 + 0.198, abs=0.001)
    assert not result.warnings


def test_a_broadcast_is_even_in_place_and_fills_its_carriers(tmp_path):
    folder = study(tmp_path, "a,tv,news,270000,,,0.1,0.2,0.5,25")
    result = compute(folder, tmp_path, "set.carriers.tv.efficiency=0.5")
    assert carriers(result) == {"tv": 3}
    assert len(result.warnings) == 3


def test_no_traffic_needs_no_carrier(tmp_path):
    rows = (f"a,packet,land,0,,,{PEAKING}", f"b,phone,land,,0,,{PEAKING}")
    assert carriers(compute(study(tmp_path, *rows), tmp_path)) == {"packet": 0, "phone": 0}


def test_random_regions_and_years_agree_with_a_plain_loop(tmp_path):
    draw, rows, expected = random.Random(2), [], {}
    for scope in [(f"r{n}", year) for n in range(15) for year in (2030, 2035)]:
        mbyte, minutes = ([10 ** draw.uniform(3, 7) for _ in range(2)] for _ in range(2))
        for n in range(2):
            rows.append((*scope, "a", "packet", n, mbyte[n], None, None, 0.1, 0.5, 1, 25))
            rows.append((*scope, "b", "phone", n, None, minutes[n], None, 0.1, 0.5, 1, 25))
        circuits = erlang_channels(sum(minutes) / 60_000, 0.02)
        expected[scope] = 0.4 * math.ceil(sum(mbyte) / 144_000) + 0.02 * circuits
    forecast = pd.DataFrame(rows, columns=["region", "year", *FORECAST.split(",")])
    folder = write_study(tmp_path, "m1391", {"forecast": forecast, "carriers": CARRIERS})
    result = compute(folder, tmp_path)
    by_region = column(result.table("by_region"), ["region", "year"], "spectrum_mhz")
    assert by_region == pytest.approx(expected)
    for row in result.result.itertuples():
        largest = max(mhz for (_, year), mhz in expected.items() if year == row.year)
        assert row.spectrum_mhz == pytest.approx(largest)
        assert expected[row.largest_region, row.year] == pytest.approx(largest)


def test_the_example_scales_with_bandwidth_and_keeps_its_traffic(tmp_path):
    plain = compute("m1391", tmp_path)
    wider = compute("m1391", tmp_path, "scale.carriers.bandwidth_mhz=2")
    assert wider.result["spectrum_mhz"].tolist() == pytest.approx(2 * plain.result["spectrum_mhz"])
    assert "convert_forecast" not in recomputed(wider)
    assert len(plain.table("spectrum").query("carrier == 'tv'")) == 6
    assert not plain.warnings


@pytest.mark.parametrize(
    ("row", "overrides", "expected"),
    [
        (f"a,pakcet,x,1,,,{PEAKING}", [], ["forecast.csv, row 2, column carrier", "'packet'"]),
        (f"a,packet,x,1,1,4,{PEAKING}", [], ["row 2", "exactly one"]),
        (f"a,packet,x,,1,,{PEAKING}", [], ["row 2, column codec_kbps"]),
        ("a,packet,x,1,,,0.1,,1,25", [], ["row 2, column hot_spot_share"]),
        ("a,packet,x,1,,,10,1,1,25", [], ["column busy_hour_share", "at most 1"]),
        (f"a,packet,x,1e20,,,{PEAKING}", [], ["limit is 10,000,000"]),
        (f"b,phone,x,1,,,{PEAKING}", ["set.carriers.b.rate_kbps=null"], ["carriers.csv, row 4"]),
        (f"b,phone,x,1,,,{PEAKING}", ["set.carriers.efficiency=null"], ["carriers.csv, row 2"]),
    ],
)
def test_bad_input(tmp_path, row, overrides, expected):
    message = refusal(study(tmp_path, row), tmp_path, *overrides)
    assert all(part in message for part in expected), message


def test_the_traffic_factor_scales_mbyte_and_minutes_alike(tmp_path):
    scaled = [f"scale.forecast.monthly_{unit}=3" for unit in ("mbyte", "minutes")]
    by_hand = compute("m1391", tmp_path, *scaled).table("spectrum")["unrounded_mhz"]
    by_factor = compute("m1391", tmp_path, "traffic_factor=3").table("spectrum")["unrounded_mhz"]
    assert by_factor.tolist() == pytest.approx(by_hand.tolist())


def test_a_figure_that_its_kind_of_carrier_does_not_use_is_named(tmp_path):
    warnings = "\n".join(compute("m1391", tmp_path, "set.carriers.blocking_pct=1").warnings)
    assert "blocking_pct has no effect for narrow_beam, shared" in warnings


def test_a_circuit_of_minutes_needs_no_rate(tmp_path):
    folder = study(tmp_path, f"b,phone,land,,180000,,{PEAKING}")  # 3 Erl
    assert carriers(compute(folder, tmp_path, "set.carriers.phone.rate_kbps=null")) == {"phone": 8}
