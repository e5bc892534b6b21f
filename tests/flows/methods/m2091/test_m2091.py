import random
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from fractions import Fraction

import pandas as pd
import pytest
from csv_studies import column, compute, erlang_channels, refusal, write_study
from support import recomputed

from specneed.flows import explain

RECORDS = "start,end,beam,ges,aes,service,forward_kbit,return_kbit"
STATIONS = (
    "beam,ges,control_forward_khz,control_return_khz,"
    "broadband_control_forward_khz,broadband_control_return_khz"
)
FIGURES = "beam,ges,service,aes_count,minutes_per_aes,forward_kbit_per_aes,return_kbit_per_aes"
# Packet carriers deliver 1 and 10 kbit/s.
CARRIERS = "\n".join(
    [
        "service,carrier,direction,share,bandwidth_khz,min_channels,rate_kbps,overhead_kbps,"
        "code_rate,embedded_word_kbps,retransmission",
        *(
            row.format(direction)
            for row in (
                "voice,c,{},1,10,2,,,,,",
                "data,p,{},1,5,0,2.5,0.5,0.5,0,0",
                "bb_standard_ip,s,{},1,50,0,45,1,0.5,2,0.5",
            )
            for direction in ("forward", "return")
        ),
    ]
)
DAY = "2026-07-01"
CALL = f"{DAY} 10:00,{DAY} 10:30,b,g,A1,voice,,"
HOURLY = ["aes_count", "traffic_minutes", "forward_kbit", "return_kbit"]


def study(folder, *rows, settings=(), **tables):
    given = {"records": "\n".join([RECORDS, *rows])} if rows else {}
    tables = {"carriers": CARRIERS, "stations": f"{STATIONS}\nb,g,0,0,0,0", **given, **tables}
    plain = {"growth_pct": 0, "peak_factor": 1, **dict(settings)}
    return write_study(folder, "m2091", tables, **plain)


def khz(result):
    return result.result["spectrum_khz"].tolist()


def test_from_figures_by_hand(tmp_path):
    figures = f"""
        {FIGURES}
        b,g,voice,20,10,,
        b,g,data,100,,36,13
        b,g,bb_standard_ip,10,,6000,1200
        b,h,bb_standard_ip,1,,100,100
    """
    stations = f"{STATIONS}\nb,g,7,3,10,0\nb,h,0,0,0,0"
    settings = {"growth_pct": 50, "peak_factor": 2, "broadband_return_carrier_khz": 75}
    folder = study(tmp_path, busy_hour_figures=figures, stations=stations, settings=settings)
    result = compute(folder, tmp_path)
    # 5 Erl need 11 channels at 1 %. Data peaks at 3 and 1.08 kbit/s, and IP at 50 and 10.
    channels = result.table("channels").query("ges == 'g'")
    assert channels["channel_count"].tolist() == [11, 11, 3, 2, 5, 1]
    assert result.result["voice_khz"].tolist() == [110, 110]
    assert result.result["data_khz"].tolist() == [22, 13]
    assert result.result["broadband_khz"].tolist() == [400 + 200, 75 + 75]
    assert khz(result) == [732, 273]


def test_the_figures_of_a_run_give_its_result_again(tmp_path):
    from_records = compute("m2091", tmp_path)
    assert not from_records.warnings
    figures = tmp_path / "figures.csv"
    from_records.table("traffic")[FIGURES.split(",")].to_csv(figures, index=False)
    override = f"inputs.busy_hour_figures={figures.as_posix()}"
    again = compute("m2091_new_operator", tmp_path, override)
    assert khz(again) == khz(from_records) == [750, 725, 1500, 1457.5]


def test_growth_keeps_the_hours_cached(tmp_path):
    folder = study(tmp_path, CALL)
    compute(folder, tmp_path)
    sweep = compute(folder, tmp_path, "growth_pct=0,2900")
    assert recomputed(sweep) == ["grow_traffic", "count_channels", "sum_spectrum"]
    assert khz(sweep) == [30, 30, 110, 110]  # 1/6 Erl, then 5 Erl


def test_noise_decides_no_tie_between_hours(tmp_path):
    volumes = [(9, "A1", 0.3), (10, "A1", 0.1), (10, "A2", 0.2), (11, "A1", 5), (12, "A1", 4)]
    rows = [f"{DAY} {h}:00,{DAY} {h}:00,b,g,{aes},data,{kbit},0" for h, aes, kbit in volumes]
    busy = compute(study(tmp_path, *rows), tmp_path).table("busy_hours")
    assert busy["hour"].dt.hour.tolist() == [11, 12, 9]


def test_hours_without_traffic_are_empty_but_the_minimum_holds(tmp_path):
    result = compute(study(tmp_path, f"{DAY} 10:00,{DAY} 10:00,b,g,A1,voice,,"), tmp_path)
    assert result.table("busy_hours")["aes_count"].tolist() == [0, 0, 0]
    assert khz(result) == [20, 20]


def test_overlapping_satellites_count_an_aircraft_once(tmp_path):
    result = compute("m2091_satellites", tmp_path)
    overlaps = result.table("overlaps").sort_values("aes")
    assert overlaps[["aes", "service", "satellite", "counted_at"]].to_numpy().tolist() == [
        ["A1", "data", "east", "west"],
        ["A2", "voice", "west", "east"],
    ]
    hourly = result.table("hourly")
    at_ten = hourly[hourly["hour"].dt.hour == 10].set_index(["satellite", "service"])
    assert {key: row.tolist() for key, row in at_ten[HOURLY].iterrows()} == {
        ("east", "voice"): [1, 12, 0, 0],
        ("west", "voice"): [0, 0, 0, 0],
        ("spare", "voice"): [1, 12, 0, 0],
        ("east", "data"): [1, 0, 900, 390],
        ("west", "data"): [1, 0, 900, 300],
        ("spare", "data"): [2, 0, 900, 390],
    }
    assert "counted once" in result.warnings[0]
    by_satellite = result.result.query("direction == 'forward'").set_index("satellite")
    network = result.table("network").iloc[0]
    assert network["spectrum_khz"] == by_satellite["spectrum_khz"].sum()
    assert network["standby_khz"] == by_satellite.loc["spare", "spectrum_khz"]


def test_traffic_of_an_aircraft_counted_elsewhere_is_still_carried(tmp_path):
    records = f"satellite,{RECORDS}\nx,{CALL}\ny,{DAY} 10:40,{DAY} 10:58,b,g,A1,voice,,"
    stations = f"satellite,{STATIONS}\nx,b,g,0,0,0,0\ny,b,g,0,0,0,0"
    result = compute(study(tmp_path, records=records, stations=stations), tmp_path)
    assert result.table("traffic")["aes_count"].tolist() == pytest.approx([1 / 3, 0])
    assert result.table("demand")["traffic_erlang"].tolist() == pytest.approx(
        [1 / 6] * 2 + [0.1] * 2
    )


def random_records(count):
    draw, records = random.Random(3), set()
    while len(records) < count:
        start = draw.randrange(0, 30 * 60, 10)
        event = (start, start + draw.choice([0, 10, 20, 60, 170]), f"A{draw.randrange(12)}")
        volumes = (draw.choice(["voice", "data"]), draw.randrange(4), draw.randrange(3))
        for satellite in draw.sample("xyz", draw.choice([1, 1, 1, 2, 3])):
            records.add((satellite, draw.choice("bc"), *event, *volumes))
    return draw.sample(sorted(records), count)


def by_brute_force(records, standby):
    """Minute by minute, in exact arithmetic."""
    first = defaultdict(lambda: "~")
    for satellite, _, *event in records:
        if satellite != standby:
            first[tuple(event)] = min(satellite, first[tuple(event)])
    volumes, fleets = defaultdict(lambda: [0, 0, 0]), defaultdict(set)
    carried = defaultdict(lambda: defaultdict(int))
    for satellite, beam, *event in records:
        start, end, aes, service, forward, back = event
        minutes = range(start, end) or [start]
        whole = (end - start, 0, 0) if service == "voice" else (0, forward, back)
        counts = satellite in (standby, first[tuple(event)])
        for minute in minutes:
            cell = (satellite, beam, service, minute // 60)
            parts = [Fraction(volume * counts, len(minutes)) for volume in whole]
            volumes[cell] = [a + b for a, b in zip(volumes[cell], parts, strict=True)]
            fleets[cell].add(aes)
            if satellite != standby:
                carried[aes, service, minute // 60][satellite] += sum(parts)
    home = {visit: max(sorted(shares), key=shares.get) for visit, shares in carried.items()}
    return {
        cell: [sum(cell[0] in (standby, home.get((a, *cell[2:]))) for a in fleet), *volumes[cell]]
        for cell, fleet in fleets.items()
    }


def test_random_records_in_many_files_agree_with_brute_force(tmp_path):
    records, origin = random_records(900), datetime(2026, 12, 31, tzinfo=UTC)
    names = ["satellite", "beam", "start", "end", "aes", "service", "forward_kbit", "return_kbit"]
    frame = pd.DataFrame(records, columns=names).assign(ges="g")
    for name in ("start", "end"):
        frame[name] = origin + pd.to_timedelta(frame[name], "min")
    stations = "\n".join(
        [f"satellite,{STATIONS}", *(f"{s},{b},g,0,0,0,0" for s in "xyz" for b in "bc")]
    )
    standby = "satellite,hot_standby\ny,true"
    folder = study(tmp_path, records=frame[:300], stations=stations, satellites=standby)
    frame[300:600].to_parquet(folder / "records_2.parquet")
    local = frame[600:].assign(start=frame["start"].dt.tz_convert("Asia/Kolkata"))
    local.to_csv(folder / "records_3.csv", index=False, date_format="%d %b %Y %I:%M %p %z")
    result = compute(folder, tmp_path, f"inputs.records={folder.as_posix()}/records*")

    expected, found = by_brute_force(records, "y"), {}
    for row in result.table("hourly").to_dict("records"):
        cell = (row["satellite"], row["beam"], row["service"])
        found[*cell, (row["hour"] - origin) // timedelta(hours=1)] = [row[n] for n in HOURLY]
    assert found == {cell: pytest.approx(list(map(float, row))) for cell, row in expected.items()}
    for row in result.table("busy_hours").itertuples():
        own = [cell for cell in expected if cell[:3] == (row.satellite, row.beam, row.service)]
        ranked = sorted(own, key=lambda cell: (-sum(expected[cell][1:]), cell[3]))
        assert row.hour == origin + timedelta(hours=ranked[row.rank - 1][3])


def test_whether_the_network_fits_its_bands(tmp_path):
    stations = f"{STATIONS}\nb,g,4970,4970,0,0\nc,g,5000,5000.5,0,0"
    result = compute(study(tmp_path, CALL, stations=stations), tmp_path, "period_hours=24")
    network = result.table("network")
    assert column(network, "direction", "spare_khz") == {"forward": 0, "return": -0.5}
    assert network["fits_band"].tolist() == [True, False]
    assert result.result["fits_band"].all()
    [warning] = result.warnings
    assert "no reuse" in warning
    assert "1646.5-1656.5 MHz" in warning


def test_duplicates_are_named_unless_the_study_decides(tmp_path):
    same_instant = f"{DAY}T12:00:00+02:00,{DAY}T10:30:00Z,b,g,A1,voice,,"
    other_volumes = [f"{DAY} 10:00,{DAY} 10:00,b,g,A1,data,{kbit},0" for kbit in (1, 2)]
    folder = study(tmp_path, CALL, *other_volumes, same_instant)
    named = f"records.csv, row 5, value 'A1 at {DAY}T10:00:00+00:00': duplicate"
    assert refusal(folder, tmp_path).startswith(named)
    result = compute(folder, tmp_path, "duplicate_records=keep,drop", "period_hours=24")
    assert result.table("hourly")["traffic_minutes"].tolist() == [60, 0, 30, 0]
    assert result.table("hourly")["forward_kbit"].tolist() == [0, 3, 0, 3]
    assert len(result.warnings) == 2


def test_a_fault_of_many_records_names_the_first_few(tmp_path):
    calls = [CALL.replace("A1", f"A{n}") for n in range(100)]
    lines = refusal(study(tmp_path, *calls, *calls), tmp_path).splitlines()
    assert len(lines) == 12
    assert "row 102" in lines[1]
    assert "row 112: more rows" in lines[-1]


def test_an_ambiguous_date_is_named_until_its_order_is_given(tmp_path):
    folder = study(tmp_path, "01/07/2026 10:00,01/07/2026 10:30,b,g,A1,voice,,")
    assert "records.csv, row 2, column start" in refusal(folder, tmp_path)
    hourly = compute(folder, tmp_path, "read.date_order=dmy").table("hourly")
    assert hourly["hour"].item() == datetime(2026, 7, 1, 10, tzinfo=UTC)


@pytest.mark.parametrize(("end", "warnings"), [("10:00", 0), ("10:01", 1)])
def test_more_than_a_year_is_warned_of(tmp_path, end, warnings):
    folder = study(tmp_path, CALL, f"2027-07-01 09:00,2027-07-01 {end},b,g,A2,voice,,")
    assert (
        sum("more than a year" in each for each in compute(folder, tmp_path).warnings) == warnings
    )


def test_dates_without_times_are_warned_of(tmp_path):
    folder = study(
        tmp_path, f"{DAY},{DAY},b,g,A1,data,1,1", "2026-07-02,2026-07-02,b,g,A2,data,1,1"
    )
    assert "midnight" in compute(folder, tmp_path).warnings[0]


@pytest.mark.parametrize(
    ("record", "overrides", "expected"),
    [
        (f"{DAY} 10:00,{DAY} 09:59,b,g,A1,voice,,", [], ["row 3, column end", "before it starts"]),
        (f"{DAY} 10:00,2062-07-01 10:01,b,g,A1,voice,,", [], ["row 3, column end", "31 days"]),
        (f"{DAY} 10:00,{DAY} 10:01,b,g,A1,data,5,", [], ["row 3, column return_kbit"]),
        (f"{DAY} 10:00,{DAY} 10:01,b,g,,voice,,", [], ["row 3, column aes"]),
        (f"{DAY} 10:00,{DAY} 10:01,b,x,A1,voice,,", [], ["records.csv, row 3, column ges"]),
        (f"{DAY} 10:00,{DAY} 10:01,b,g,A1,bb_isdn,,", [], ["carriers.csv", "service bb_isdn"]),
        (f"{DAY} 10:00,{DAY} 10:01,b,g,A1,data,1e20,0", [], ["beam b,", "limit is 10,000,000"]),
        ("", ["set.carriers.voice.return.share=0.9"], ["carriers.csv, row 3, column share"]),
        ("", ["set.carriers.data.overhead_kbps=2.5"], ["carriers.csv, row 4, column rate_kbps"]),
        ("", ["set.carriers.data.code_rate=null"], ["row 4, column code_rate", "write 1"]),
        ("", ["set.carriers.data.code_rate=0"], ["row 4, column code_rate", "write 1"]),
    ],
)
def test_bad_input(tmp_path, record, overrides, expected):
    message = refusal(study(tmp_path, CALL, record), tmp_path, *overrides)
    assert all(part in message for part in expected), message
    assert "bucket" not in message


def test_a_study_needs_records_or_figures(tmp_path):
    assert "records, busy_hour_figures, or both" in refusal(study(tmp_path), tmp_path)


def test_a_standby_must_be_a_satellite_of_the_study(tmp_path):
    folder = study(tmp_path, CALL, satellites="satellite,hot_standby\nspare,true")
    assert "satellites.csv, row 2, column satellite" in refusal(folder, tmp_path)


def calls(count, start, end):
    return [f"{DAY} {start},{DAY} {end},b,g,A{start}-{n},voice,," for n in range(count)]


@pytest.mark.parametrize(
    ("rows", "overrides", "erlang", "warned"),
    [
        (calls(12, "13:00", "14:00"), [], 12, True),
        (calls(12, "13:30", "14:30"), [], 12, True),
        (calls(12, "13:00", "13:30"), [], 6, True),
        (calls(1, "13:00", "14:00"), [], 1, True),
        (calls(12, "13:00", "14:00") + calls(6, "14:00", "15:00"), [], 9, True),
        (calls(12, "13:00", "14:00") + calls(1, "15:00", "15:00"), [], 4, False),
        (calls(12, "13:00", "14:00"), ["period_hours=24"], 4, False),
        (calls(2, "13:00", "13:30"), [], 1 / 3, True),
        (calls(2, "13:00", "13:30"), ["period_hours=1"], 1, True),
    ],
)
def test_only_hours_that_the_records_cover_are_averaged(tmp_path, rows, overrides, erlang, warned):
    result = compute(study(tmp_path, *rows), tmp_path, *overrides)
    assert result.table("demand")["traffic_erlang"].tolist() == pytest.approx([erlang] * 2)
    assert khz(result) == [10 * erlang_channels(erlang, 0.01)] * 2
    assert any("records are short" in each for each in result.warnings) == warned


def test_a_period_shorter_than_the_records_is_refused(tmp_path):
    folder = study(tmp_path, *calls(1, "13:00", "13:10"), *calls(1, "14:30", "14:40"))
    assert "start over 1.5 hours" in refusal(folder, tmp_path, "period_hours=1")


def test_the_whole_table_traffic_is_handed_over_with_an_aircraft_counted_elsewhere(tmp_path):
    rows = f"x,{CALL}\ny,{DAY} 10:40,{DAY} 10:58,b,g,A1,voice,,"
    stations = f"satellite,{STATIONS}\nx,b,g,0,0,0,0\ny,b,g,0,0,0,0"
    old = study(tmp_path / "old", records=f"satellite,{RECORDS}\n{rows}", stations=stations)
    incumbent = compute(old, tmp_path, "traffic_factor=10")
    new = study(tmp_path / "new", busy_hour_figures=incumbent.table("traffic"), stations=stations)
    again = compute(new, tmp_path, "traffic_factor=10")
    assert again.table("demand")["traffic_erlang"].tolist() == pytest.approx([5 / 3] * 2 + [1] * 2)
    assert khz(again) == khz(incumbent) and not again.warnings
    edited = compute(new, tmp_path, "scale.busy_hour_figures.aes_count=2")
    assert "traffic_minutes is not used" in edited.warnings[0]


def test_records_and_figures_in_one_study(tmp_path):
    figures = f"{FIGURES}\nb,g,voice,6,10,,\nb,g,data,100,,72,36\nnew,g,voice,30,10,,"
    stations = f"{STATIONS}\nb,g,0,0,0,0\nnew,g,0,0,0,0"
    folder = study(
        tmp_path, *calls(2, "10:00", "13:00"), busy_hour_figures=figures, stations=stations
    )
    result = compute(folder, tmp_path, "traffic_factor=1,2")
    # At b, 2 + 1 Erl take 8 channels at 1 %, and 6 Erl take 13; 5 and 10 Erl take 11 and 18.
    assert khz(result) == [80 + 10, 80 + 5, 110, 110, 130 + 20, 130 + 10, 180, 180]
    [warning] = result.warnings
    assert "beam b, ges g, service voice has records and busy-hour figures" in warning
    assert explain(result).result["value"].sum() in (200, 330)


def test_a_duration_stands_for_an_end(tmp_path):
    header = "start,duration_s,beam,ges,aes,service"
    lasting = f"{header}\n{DAY} 10:30,5400.6,b,g,A1,voice\n{DAY} 14:00,0,b,g,A1,voice"
    hourly = compute(study(tmp_path, records=lasting), tmp_path).table("hourly")
    assert hourly["traffic_minutes"].tolist() == pytest.approx([30, 60, 0.01, 0])
    both = f"end,{header}\n,{DAY} 10:00,60,b,g,A1,voice\n{DAY} 14:02,{DAY} 14:00,9,b,g,A1,voice"
    result = compute(study(tmp_path, records=both), tmp_path)
    assert result.table("hourly")["traffic_minutes"].tolist() == [1, 2]
    assert "differs from it in 1 records" in result.warnings[0]
    twice = f"{both}\n{DAY} 10:01,{DAY} 10:00,,b,g,A1,voice"
    assert "duplicate" in refusal(study(tmp_path, records=twice), tmp_path)
    neither = f"{header}\n{DAY} 10:00,,b,g,A1,voice"
    assert "or its duration_s" in refusal(study(tmp_path, records=neither), tmp_path)


def voice_mixes(*rows):
    lines = [f"{row},voice,{direction}" for row in rows for direction in ("forward", "return")]
    return "\n".join(
        ["beam,ges,carrier,share,bandwidth_khz,min_channels,service,direction", *lines]
    )


def test_the_narrowest_carrier_mix_holds(tmp_path):
    places = ["global,g", "global,h", "spot,g", "spot,h", "spot,i"]
    tables = {
        "stations": "\n".join([STATIONS, *(f"{each},0,0,0,0" for each in places)]),
        "busy_hour_figures": "\n".join([FIGURES, *(f"{each},voice,30,10,," for each in places)]),
    }
    mixes = [",,a,1,10,0", ",h,a,1,100,0", "spot,,a,0.8,1,0", "spot,,b,0.2,2,0", "spot,i,c,1,3,0"]
    result = compute(study(tmp_path, carriers=voice_mixes(*mixes), **tables), tmp_path)
    # At 1 %, 5 Erl take 11 channels, 4 Erl take 10, and 1 Erl takes 5.
    forward = result.table("by_station").query("direction == 'forward'")
    assert forward["spectrum_khz"].tolist() == [110, 1100, 20, 20, 33]
    for rows, expected in (
        (mixes[:3], "shares of voice at beam spot add up to 0.8"),
        ([*mixes, "sopt,,a,1,1,0"], "did you mean 'spot'"),
        (mixes[1:], "no row for beam global, ges g, service voice, direction forward"),
    ):
        assert expected in refusal(study(tmp_path, carriers=voice_mixes(*rows), **tables), tmp_path)


def test_minimum_channels_without_traffic_are_an_option(tmp_path):
    stations = f"{STATIONS}\nb,g,0,0,0,0\nidle,g,1,1,0,0"
    folder = study(tmp_path, busy_hour_figures=f"{FIGURES}\nb,g,data,100,,36,0", stations=stations)
    result = compute(folder, tmp_path, "minimum_without_traffic=false,true")
    assert khz(result) == [5, 0, 1, 1, 25, 20, 21, 21]
    last = result.result["scenario"].iloc[-1]
    assert explain(result, scenario=last, scope="idle/forward").result["value"].sum() == 21


def test_a_peak_factor_for_one_service_and_direction(tmp_path):
    figures = f"{FIGURES}\nb,g,data,100,,36,36\nb,g,bb_standard_ip,100,,36,36"
    folder = study(tmp_path, busy_hour_figures=figures, settings={"peak_factor": 2})
    result = compute(folder, tmp_path, "set.carriers.data.return.peak_factor=7")
    assert result.table("demand")["peak_kbps"].tolist() == [2, 7, 2, 2]
    assert "only a packet" in refusal(folder, tmp_path, "set.carriers.voice.peak_factor=2")
    unequal = "set.carriers.p600.peak_factor=3"
    assert "give all the same" in refusal("m2091_new_operator", tmp_path, unequal)


def test_settings_that_nothing_uses_are_named(tmp_path):
    voice = study(tmp_path / "voice", busy_hour_figures=f"{FIGURES}\nb,g,voice,1,1,,")
    stated = ["period_hours=3", "peak_factor=2", "broadband_carrier_khz=100", "blocking_pct=2"]
    data = study(tmp_path / "data", busy_hour_figures=f"{FIGURES}\nb,g,bb_standard_ip,1,,1,1")
    named = [
        [each.split()[0] for each in compute(folder, tmp_path, *stated).warnings]
        for folder in (voice, data)
    ]
    assert named == [
        ["period_hours", "peak_factor", "broadband_carrier_khz"],
        ["period_hours", "blocking_pct"],
    ]


def test_two_records_over_two_hours_with_a_duration_that_agrees(tmp_path):
    header = "start,end,duration_s,beam,ges,aes,service"
    rows = f"{DAY} 13:00,{DAY} 14:00,3600,b,g,A1,voice\n{DAY} 14:00,{DAY} 14:00:30,30,b,g,A1,voice"
    result = compute(study(tmp_path, records=f"{header}\n{rows}"), tmp_path)
    assert result.table("traffic")["traffic_minutes"].tolist() == pytest.approx([60.5 / 2])
    assert result.table("busy_hours")["hour"].notna().tolist() == [True, True, False]
    [warning] = result.warnings
    assert "the mean of 2 h" in warning
