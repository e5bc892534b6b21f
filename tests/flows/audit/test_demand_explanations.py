"""`explain` for M.1390, SM.1046, M.1391 and M.2091."""

import pytest
from csv_studies import column

from specneed.flows import InputError, explain


def traced(run, **selection):
    """The first line with each name, and the parts, which must add up to the figure."""
    explained = explain(run, **selection)
    trace, parts = explained.table("trace"), column(explained.result, "part", "value")
    assert sum(parts.values()) == pytest.approx(trace["value"][0])
    assert min(parts.values()) > -1e-9
    assert trace["level"].diff().max() <= 1
    return trace.drop_duplicates("quantity").set_index("quantity"), parts


def test_m1390(direct):
    run = direct("m1390", "operators=1,2")
    lines, parts = traced(run, scenario="2")
    assert lines["value"]["total"] == pytest.approx(103.354616 * 990 / 971)
    assert lines["detail"]["β"].startswith("2 operators × 495 channels / 971")
    assert lines["value"]["channels per group"] == 971
    assert lines["value"]["cell area"] == pytest.approx(0.424, abs=5e-4)
    assert lines["equation"]["cell area"] == "4"
    assert parts["adjustment β"] == pytest.approx(103.354616 * 19 / 971)


def test_m1390_says_what_the_study_fixed(direct):
    lines, _ = traced(direct("m1390_book", "beta=1.2"))
    assert lines["detail"]["β"] == "given by the study"
    assert "pinned" in lines["detail"]["simple messages (SM), pedestrian, uplink"]


def test_sm1046(direct):
    run = direct("sm1046")
    assert traced(run)[0]["value"]["RSE of digital_cellular"] == pytest.approx(0.7 / 0.16)
    lines, _ = traced(run, scope="single_site")
    assert lines["detail"]["RSE of single_site"] == "below class A"
    assert lines["value"]["SUF of single_site"] == 1400


def test_m1391(direct):
    run = direct("m1391")
    assert traced(run)[0].index[0] == "total, region region2, year 2035"
    lines, _ = traced(run, region="region1", year=2030)
    assert lines["value"]["land"] == pytest.approx(20e6 * 0.1 * 0.1 / 25 / 7)
    assert lines["value"]["news"] == pytest.approx(2e6 / 24 / 30 / 3)
    assert lines["equation"][["land", "voice", "news", "aeronautical"]].tolist() == [
        "2b",
        "2c",
        "4",
        "6b",
    ]
    with pytest.raises(InputError, match="no year 2040"):
        explain(run, year=2040)


def test_m2091_from_records(direct):
    run = direct("m2091")
    lines, parts = traced(run)
    assert lines["value"]["network, forward"] == 750 + 1500
    assert parts["network control"] == 3 * (10 + 10.5)
    lines, _ = traced(run, scope="global/return")
    assert lines["value"]["beam global, return"] == 725
    assert lines["value"]["busy hour"] == pytest.approx((92.166667 + 83.3 + 82.833333) / 3)
    assert "83.3 at 2026-07-" in lines["detail"]["busy hour"]
    with pytest.raises(InputError, match="spot1/forward"):
        explain(run, scope="spot1")


def test_m2091_from_figures_and_with_satellites(direct):
    lines, _ = traced(direct("m2091_new_operator"), scope="global/forward")
    assert lines["detail"]["busy hour"] == "120 aircraft × 70 kbit"
    lines, _ = traced(direct("m2091_satellites"), scope="west/global/forward")
    assert lines["detail"]["busy hour"].endswith(
        "over 3 h of 10 at 2026-07-01 11:00Z, 8 at 2026-07-01 12:00Z"
    )


def test_the_terminal_gives_the_answers_about_bands(cli):
    status, printed, _ = cli("run", "m2091_new_operator", "--direct", "growth_pct=0,5000")
    assert status == 0
    assert printed.count("assuming no reuse between beams") == 2
    assert "that fits 1545-1555 MHz" in printed
    assert "that does not fit 1545-1555 MHz or 1646.5-1656.5 MHz" in printed
    assert "60 MHz serve 0.5" in cli("run", "m1390", "--direct", "available_mhz=60")[1]
