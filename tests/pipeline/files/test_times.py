import random
from datetime import UTC, datetime, timedelta, timezone

import pyarrow as pa
import pytest

from specneed.pipeline.files.parsing.times import parse_times

MOMENT = datetime(2026, 7, 1, 13, 30, tzinfo=UTC)


def parse(*texts, order=None):
    times, faults = parse_times(pa.array(texts, pa.string()), order)
    assert times.type == pa.timestamp("us", "UTC")
    return times.to_pylist(), [(rows.nonzero()[0].tolist(), cause) for rows, cause in faults]


SPELLINGS = [
    "2026-07-01T13:30:00Z",
    "2026-07-01 13:30",
    "2026-07-01T15:30:00+02:00",
    "2026-07-01 08:00:00 -0530",
    "2026-07-02T01:30+12",
    "2026-07-01 16:30:00 UTC+3",
    " 2026/07/01 13:30:00 UTC ",
    "2026.7.1 13:30",
    "20260701T133000Z",
    "20260701133000",
    "1 Jul 2026 13:30",
    "01-JUL-2026 13:30:00.000000000",
    "July 1, 2026, 1:30\u202fPM",
    "Wed, 01 Jul 2026 13:30:00 GMT",
]


@pytest.mark.parametrize("text", SPELLINGS)
def test_common_spellings(text):
    assert parse(text) == ([MOMENT], [])


def test_spellings_mix_and_empty_cells_stay_empty():
    assert parse(*SPELLINGS, None, " ") == ([MOMENT] * len(SPELLINGS) + [None, None], [])
    assert parse() == ([], [])


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("01/07/2026 13:30", "dmy"),
        ("7/1/26 1:30 pm", "mdy"),
        ("26.07.01 13:30", "ymd"),
        ("01-Jul-26 13:30", "dmy"),
    ],
)
def test_an_ambiguous_date_needs_its_order(text, order):
    times, [(rows, cause)] = parse("2026-07-01T13:30:00Z", text)
    assert (times, rows) == ([MOMENT, None], [1])
    assert "ambiguous" in cause
    assert "read.date_order" in cause
    assert parse(text, order=order) == ([MOMENT], [])


def test_a_date_with_one_reading_needs_no_order():
    times, faults = parse("13/07/2026", "07/07/2026")
    assert ([time.day for time in times], faults) == ([13, 7], [])


def test_dates_that_contradict_each_other_or_the_order_are_named():
    assert parse("13/07/2026", "07/13/2026")[1][0][0] == [0, 1]
    assert "order mdy" in parse("13/07/2026", order="mdy")[1][0][1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2026-06-30 24:00", datetime(2026, 7, 1, tzinfo=UTC)),
        ("1 Jul 2026 12:00 am", datetime(2026, 7, 1, tzinfo=UTC)),
        ("1 Jul 2026 12:00 pm", datetime(2026, 7, 1, 12, tzinfo=UTC)),
        ("2016-12-31T23:59:60Z", datetime(2017, 1, 1, tzinfo=UTC)),
        ("2026-07-01 13:30:00,25", MOMENT + timedelta(seconds=0.25)),
    ],
)
def test_edges_of_the_clock(text, expected):
    assert parse(text) == ([expected], [])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2026-02-30 10:00", "no such date"),
        ("31/31/2026", "no such date"),
        ("2026-07-01 24:01", "no such time"),
        ("2026-07-01 13:30 pm", "no such time"),
        ("2026-07-01 13:30 CST", "time zone"),
        ("2026-07-01 13:30 +25:00", "time zone"),
        ("1782912600", "not a date"),
        ("46204.5625", "not a date"),
        ("13:30", "not a date"),
        ("soon", "not a date"),
    ],
)
def test_faults_name_their_rows(text, cause):
    times, [(rows, found)] = parse("2026-07-01T13:30:00Z", text, None)
    assert (times, rows) == ([MOMENT, None, None], [1])
    assert cause in found


@pytest.mark.parametrize(
    ("pattern", "order"),
    [("%Y-%m-%dT%H:%M:%S.%f%z", None), ("%d.%m.%Y %H:%M:%S.%f %z", "dmy")],
)
def test_random_instants_survive_printing(pattern, order):
    draw = random.Random(1)
    instants = [MOMENT + timedelta(microseconds=draw.randrange(10**15)) for _ in range(500)]
    zones = [timezone(timedelta(minutes=15 * draw.randint(-48, 56))) for _ in instants]
    texts = [t.astimezone(z).strftime(pattern) for t, z in zip(instants, zones, strict=True)]
    assert parse(*texts, order=order) == (instants, [])
