import math
import random

import pandas as pd
import pytest
from csv_studies import column, compute, erlang_channels, refusal, write_study
from support import recomputed

# Section 2.3 of Gorbachev and Kozel (2005), downlink: users per cell, call·s per user and per
# cell, Erl and channels per group, channels and kbit/s per cell, MHz.
PRINTED = {
    ("in_building", "S"): (956, 60, 57360, 111.53, 126, 18, 288, 4.3),
    ("in_building", "SM"): (399, 1.8, 718.2, 1.4, 2, 0.29, 4.06, 0.06),
    ("in_building", "SD"): (160, 9.36, 160 * 9.36, 2.91, 8, 1.14, 72.96, 1),  # misprint corrected
    ("in_building", "HMM"): (80, 6.48, 518.4, 1, 1, 0.14, 280, 3.84),
    ("in_building", "HIMM"): (16, 17.28, 276.48, 0.54, 3, 0.43, 55.04, 0.75),
    ("pedestrian", "S"): (13738, 36, 494568, 961.66, 971, 138.7, 2219.2, 33.12),
    ("pedestrian", "SM"): (5724, 0.9, 5151.6, 10.02, 10, 1.43, 20.02, 0.27),
    ("pedestrian", "SD"): (2290, 4.68, 10717.2, 20.84, 29, 4.14, 264.96, 3.63),
    ("pedestrian", "MMM"): (1763, 0.84, 1480.92, 2.88, 3, 0.43, 165.12, 2.26),
    ("pedestrian", "HIMM"): (115, 8.64, 993.6, 1.93, 6, 0.86, 110.08, 1.51),
    ("vehicular", "S"): (354, 36, 12744, 24.78, 34, 4.86, 77.76, 1.16),
    ("vehicular", "SM"): (148, 0.06, 8.88, 0.017, 1, 0.14, 1.96, 0.03),
    ("vehicular", "SD"): (59, 0.312, 18.41, 0.036, 2, 0.29, 18.56, 0.25),
    ("vehicular", "HIMM"): (3, 0.576, 1.73, 0.003, 1, 0.14, 17.92, 0.25),
}
KEYS = ["environment", "service"]
USAGE = "environment,service,penetration_pct,calls_per_hour,duration_s,activity"
# A circle of 1 km² with 3,600 people: call·s per user are Erl per cell.
ENVIRONMENTS = (
    f"environment,people_per_km2,cell_shape,radius_m\ntown,3600,circle,{1000 / math.pi**0.5}"
)
SERVICES = """
    service,switching,speech,blocking_pct,uplink_kbps,downlink_kbps,capability_kbps_mhz
    talk,circuit,true,2,10,10,100
    web,packet,false,,100,300,100
"""


def town(folder, usage, environments=ENVIRONMENTS, services=SERVICES, **settings):
    tables = {"usage": usage, "environments": environments, "services": services}
    return write_study(folder, "m1390", tables, **{"group_size": 1, **settings})


def total(result):
    return result.result["spectrum_mhz"].item()


def downlink(result, table):
    return result.table(table).query("direction == 'downlink'").set_index(KEYS)


def test_every_table_of_the_book(tmp_path):
    book = compute("m1390_book", tmp_path)
    traffic, spectrum = downlink(book, "traffic"), downlink(book, "spectrum")
    assert set(spectrum.index) == set(PRINTED)
    assert sorted(set(traffic["cell_area_km2"])) == pytest.approx([0.0177, 0.424], rel=2e-3)
    for key, (users, user_s, cell_s, erlang, channels, per_cell, kbps, mhz) in PRINTED.items():
        ours, sized = traffic.loc[key], spectrum.loc[key]
        # The book rounds areas to three digits, users up, and channels per cell to 0.01.
        slack, last_digit = 0.002 + 1 / users, 0.01 if erlang > 0.1 else 0.001
        assert ours["users_per_cell"] == pytest.approx(users, rel=slack)
        assert ours["user_call_s"] == pytest.approx(user_s)
        assert ours["cell_call_s"] == pytest.approx(cell_s, rel=slack)
        assert ours["group_erlang"] == pytest.approx(erlang, abs=erlang * slack + last_digit / 2)
        assert sized["group_channels"] == channels
        assert sized["cell_channels"] == pytest.approx(per_cell, abs=0.005, rel=2e-4)
        assert sized["cell_kbps"] == pytest.approx(kbps, abs=0.005 * sized["rate_kbps"], rel=2e-4)
        assert sized["spectrum_mhz"] == pytest.approx(mhz, abs=0.005 + sized["rate_kbps"] / 14000)
    assert total(book) == pytest.approx(99.39, abs=0.1)
    by_service = column(book.table("by_service"), "service", "spectrum_mhz")
    assert by_service["MMM"] + by_service["HMM"] == pytest.approx(6.73, abs=0.1)
    assert sum("pinned" in warning for warning in book.warnings) == 4


def test_exact_minsk_for_one_two_and_three_operators(tmp_path):
    sweep = compute("m1390", tmp_path, "operators=1,2,3")
    betas = [1, 2 * 495 / 971, 3 * 336 / 971]
    assert sweep.table("by_region")["beta"].tolist() == pytest.approx([1, 1.0196, 1.0381], abs=5e-5)
    assert sweep.result["spectrum_mhz"].tolist() == pytest.approx([103.354616 * b for b in betas])
    assert not sweep.warnings
    later = compute("m1390", tmp_path, "beta=1.5")
    assert total(later) == pytest.approx(1.5 * 103.354616)
    assert not {"estimate_traffic", "size_spectrum"} & set(recomputed(later))


def test_a_count_is_pinned_by_an_override(tmp_path):
    pinned = compute("m1390", tmp_path, "set.usage.in_building.HMM.group_channels=1")
    assert total(pinned) == pytest.approx(103.354616 - (2000 + 128) / 7 / 73)


def test_default_tables_come_from_config_groups(tmp_path):
    usage = f"{USAGE}\npedestrian,MMM,10,1,10,1"
    study = write_study(tmp_path, "m1390", {"usage": usage}, group_size=7, environments="itu")
    # 100,000 people/km² in 0.42435 km² offer 82.5 Erl to seven cells.
    assert total(compute(study, tmp_path)) == pytest.approx(83 / 7 * (64 + 384) / 73)


def test_weights_directions_and_figures_of_one_row(tmp_path):
    usage = f"""
        {USAGE},direction,weight,group_size,capability_kbps_mhz
        town,talk,100,1,5,1,,0.5,,
        town,web,100,1,2.5,1,uplink,1,3,
        town,web,100,1,4,1,downlink,1,,200
    """
    result = compute(town(tmp_path, usage), tmp_path)
    assert column(
        result.table("spectrum"), ["service", "direction"], "spectrum_mhz"
    ) == pytest.approx(
        {
            ("talk", "uplink"): 1,
            ("talk", "downlink"): 1,
            ("web", "uplink"): 8 / 3,
            ("web", "downlink"): 6,
        }
    )
    assert total(result) == pytest.approx(0.5 * 2 + 8 / 3 + 6)


def test_regions_and_years_may_come_from_different_tables(tmp_path):
    radius = 1000 / math.pi**0.5
    environments = f"""
        region,environment,people_per_km2,cell_shape,radius_m
        NA,town,3600,circle,{radius}
        south,town,7200,circle,{radius}
    """
    usage = f"""
        region,year,{USAGE}
        ,2030,town,web,100,1,1,1
        ,2035,town,web,100,1,2,1
        NA,2035,town,web,100,1,5,1
    """
    result = compute(town(tmp_path, usage, environments), tmp_path)
    assert column(result.table("by_region"), ["region", "year"], "spectrum_mhz") == pytest.approx(
        {("NA", 2030): 4, ("NA", 2035): 20, ("south", 2030): 8, ("south", 2035): 16}
    )
    assert column(result.result, "year", "spectrum_mhz") == pytest.approx({2030: 8, 2035: 20})
    assert column(result.result, "year", "largest_region") == {2030: "south", 2035: "NA"}


def test_efficiency_of_the_result(tmp_path):
    # One channel at 1 Erl loses half its calls; 2.5 Erl of packets take three channels.
    usage = f"{USAGE},group_channels\ntown,talk,100,1,1,1,1\ntown,web,100,1,2.5,1,"
    table = compute(town(tmp_path, usage), tmp_path).table("spectrum_efficiency")
    assert table["environment"].isna().tolist() == [False, True]
    assert table["efficiency_kbps_mhz_km2"].tolist() == pytest.approx([(10 + 1000) / 12.2] * 2)
    assert table["efficiency_erlang_mhz_km2"].tolist() == pytest.approx([3 / 12.2] * 2)


def test_users_that_a_band_serves_by_hand(tmp_path):
    # 2.1 MHz hold ten duplex channels, which take 5.084 Erl at 2 %.
    study = town(tmp_path, f"{USAGE}\ntown,talk,100,1,1,1", available_mhz=2.1)
    served = downlink(compute(study, tmp_path), "served").iloc[0]
    assert served["used_mhz"] == pytest.approx(2)
    assert served["users_per_km2"] == pytest.approx(5.084 * 3600, rel=1e-5)
    narrow = compute(study, tmp_path, "available_mhz=0.1")
    assert narrow.table("served")["users_per_cell"].tolist() == [0, 0]
    assert "serve nobody" in narrow.warnings[0]
    assert "no number of users fills" in refusal(study, tmp_path, "available_mhz=1e12")


@pytest.mark.parametrize("operators", ["operators=1", "operators=3"])
def test_the_served_users_fit_and_a_few_more_do_not(tmp_path, operators):
    served = compute("m1390", tmp_path, operators, "available_mhz=60").table("served")
    factor = served["user_factor"].iloc[0]
    scale = f"scale.environments.people_per_km2={factor},{factor * 1.00002}"
    fitting, beyond = compute("m1390", tmp_path, operators, scale).result["spectrum_mhz"]
    assert served["used_mhz"].iloc[0] == pytest.approx(fitting)
    assert fitting <= 60 < beyond


def test_random_regions_agree_with_a_plain_loop(tmp_path):
    draw, rows, expected = random.Random(1), [], {}
    for region in map(str, range(40)):
        talk, web, weight = 10 ** draw.uniform(-3, 2), 10 ** draw.uniform(-3, 2), draw.random()
        rows += [
            (region, "town", "talk", 100, 1, talk, 1, 1),
            (region, "town", "web", 50, 2, web, 0.5, weight),
        ]
        channels = erlang_channels(4 * talk, 0.02)
        beta = 3 * erlang_channels(4 * talk / 3, 0.02) / channels
        expected[region] = beta * (channels * 0.2 + weight * math.ceil(2 * web) * 4) / 4
    usage = pd.DataFrame(rows, columns=["region", *USAGE.split(","), "weight"])
    result = compute(town(tmp_path, usage, group_size=4, operators=3), tmp_path)
    assert column(result.table("by_region"), "region", "spectrum_mhz") == pytest.approx(expected)


def test_no_traffic_needs_no_spectrum(tmp_path):
    study = town(tmp_path, f"{USAGE}\ntown,talk,0,1,1,1", operators=2)
    assert total(compute(study, tmp_path)) == 0


@pytest.mark.parametrize(
    ("rows", "override", "expected"),
    [
        ("town,tlak,5,1,1,1,", "operators=1", ["usage.csv, row 2, column service", "'talk'"]),
        ("farm,talk,5,1,1,1,", "operators=1", ["row 2, column environment"]),
        ("town,web,5,1,1,1,\ntown,web,5,1,1,1,uplink", "operators=1", ["row 3, column direction"]),
        ("town,web,5,1,1,1,", "operators=2", ["services.csv, column speech", "beta"]),
        ("town,talk,5,1,1,1,", "set.services.blocking_pct=null", ["row 2, column blocking_pct"]),
        ("town,talk,5,1,1,1,", "set.environments.people_per_km2=1e15", ["limit is 10,000,000"]),
    ],
)
def test_bad_input(tmp_path, rows, override, expected):
    message = refusal(town(tmp_path, f"{USAGE},direction\n{rows}"), tmp_path, override)
    assert all(part in message for part in expected), message


def test_doubtful_input_is_warned_of(tmp_path):
    study = town(tmp_path, f"{USAGE},direction\ntown,talk,100,1,5,1,uplink", operators=2)
    result = compute(study, tmp_path, "set.services.talk.blocking_pct=1")
    assert "in the uplink only" in result.warnings[0]
    assert "2 % blocking" in result.warnings[1]
    assert result.table("by_region")["beta"].item() == pytest.approx(2 * 7 / 10)
    assert "no effect" in compute(study, tmp_path, "beta=1.1").warnings[1]


def test_the_weight_counts_in_the_inverse_and_in_the_efficiency(tmp_path):
    # At α = 0.5 a duplex channel takes 0.1 MHz, so 1.05 MHz hold ten, which take 5.084 Erl at 2 %.
    usage = f"{USAGE},weight\ntown,talk,100,1,1,1,0.5"
    result = compute(town(tmp_path, usage, available_mhz=1.05), tmp_path)
    assert result.table("served")["user_factor"].iloc[0] == pytest.approx(5.084, rel=1e-4)
    # 1 Erl takes four channels, which lose 1/65 of it.
    efficiency = result.table("spectrum_efficiency")["efficiency_erlang_mhz_km2"]
    assert efficiency.tolist() == pytest.approx([0.5 * 64 / 65 / 0.4] * 2)


@pytest.mark.parametrize(("operators", "band_mhz"), [(4, 10), (8, 14), (8, 21), (3, 40), (8, 5)])
def test_the_served_users_are_the_most_that_a_plain_grid_finds(tmp_path, operators, band_mhz):
    def needed_mhz(factor):
        channels = erlang_channels(20 * factor, 0.02)
        beta = operators * erlang_channels(20 * factor / operators, 0.02) / channels
        return beta * (0.2 * channels + 4 * math.ceil(0.5 * factor))

    usage = f"{USAGE}\ntown,talk,100,1,20,1\ntown,web,100,1,0.5,1"
    result = compute(town(tmp_path, usage, operators=operators, available_mhz=band_mhz), tmp_path)
    factor = result.table("served")["user_factor"].iloc[0]
    fitting = [each / 500 for each in range(1, 5000) if needed_mhz(each / 500) <= band_mhz]
    assert factor == pytest.approx(max(fitting, default=0), abs=1 / 500)
    assert factor == 0 or needed_mhz(factor) <= band_mhz
    falls_first = bool(fitting) and needed_mhz(1e-6) > band_mhz
    assert any("every smaller number" in each for each in result.warnings) == falls_first


def test_minsk_with_four_operators_in_30_mhz(tmp_path):
    served = compute("m1390", tmp_path, "operators=4", "available_mhz=30").table("served")
    assert 0.173 <= served["user_factor"].iloc[0] < 0.174  # by plain Erlang B on a grid


def test_a_channel_rate_for_one_environment(tmp_path):
    slower = compute("m1390", tmp_path, "set.usage.in_building.HMM.downlink_kbps=384")
    assert total(slower) == pytest.approx(103.354616 - 2 * (2000 - 384) / 7 / 73)


def test_the_other_densities_of_table_1_2(tmp_path):
    rows = [f"{name},MMM,10,1,10,1" for name in ("suburban", "home", "rural")]
    study = write_study(tmp_path, "m1390", {"usage": "\n".join([USAGE, *rows])}, group_size=7)
    traffic = downlink(compute(study, tmp_path, "environments=umts_forum_all"), "traffic")
    assert sorted(traffic["people_per_km2"]) == [36, 380, 7200]
    assert sorted(traffic["cell_area_km2"]) == pytest.approx([0.01767, 1.5, 8], rel=1e-3)


def test_values_without_effect_are_named(tmp_path):
    usage = f"{USAGE},group_channels\ntown,web,100,1,1,1,1"
    result = compute(
        town(tmp_path, usage, available_mhz=9), tmp_path, "set.services.web.blocking_pct=1"
    )
    assert "no effect on the packet service web" in result.warnings[0]
    assert "ignores usage.group_channels" in result.warnings[1]


def test_efficiency_and_the_unrounded_need_of_a_weighted_group_of_large_cells(tmp_path):
    # Three cells of 4 km² offer 1.5 Erl. Two channels of 400 kbit/s take 8 / 3 MHz, weighted by ½.
    usage = f"{USAGE},weight\ntown,web,100,1,0.125,1,0.5"
    result = compute(town(tmp_path, usage, group_size=3), tmp_path, "scale.environments.radius_m=2")
    assert total(result) == pytest.approx(4 / 3)
    assert result.result["unrounded_mhz"].item() == pytest.approx(1)
    efficiency = result.table("spectrum_efficiency")["efficiency_erlang_mhz_km2"]
    assert efficiency.tolist() == pytest.approx([0.5 * 1.5 / 12 / (4 / 3)] * 2)


def test_a_band_is_filled_from_next_to_no_traffic(tmp_path):
    # Each of two operators has five channels, which take 1.657 Erl at 2 %.
    usage = f"{USAGE}\ntown,talk,100,1,0.00001,1\ntown,web,0,1,1,1"
    result = compute(town(tmp_path, usage, operators=2, available_mhz=2.1), tmp_path)
    assert result.table("served")["user_factor"].iloc[0] == pytest.approx(2 * 1.657e5, rel=1e-3)
    assert not result.warnings


def test_a_given_beta_holds_for_any_number_of_operators(tmp_path):
    study = town(tmp_path, f"{USAGE}\ntown,talk,100,1,1,1", operators=3, beta=1.5)
    assert total(compute(study, tmp_path)) == pytest.approx(1.5 * 4 * 0.2)  # four channels
