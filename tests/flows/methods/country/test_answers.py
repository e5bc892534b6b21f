"""What a country's run says: its sentence, its trace, its report and the record in the docs."""

import re
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

from specneed.flows import explain, report, solve, verify
from specneed.flows.methods.country.levers import RANGES, ranked_levers
from specneed.flows.methods.country.remarks import error_span, errors_by_model, typical
from specneed.flows.methods.country.summary import summarise
from specneed.flows.presenting.view import View

DOCS = Path(__file__).parents[4] / "docs"
# With these, the need in Mbit/s is the mean load, which doubles each year from 100.
PLAIN = ("spread=0", "user_mbps=0", "max_load_pct=100", "growth_pct=100")
LATE_BAND = (
    "operator,frequency_mhz,duplex,width_mhz,efficiency_bps_per_hz,from_year\n"
    "A,1500,sdl,50,1,\nA,3500,sdl,100,2,2025"
)
DISTRICTS = "district,population,area_km2\nd,1500000,900"
IN_USE = "year,spectrum_mhz\n2020,70\n2022,100\n2024,200"


@pytest.mark.parametrize(
    ("last_year", "tables", "answer"),
    [
        (
            2026,
            {},
            "the 200 MHz held suffice through 2026, the last year studied: in 2026 the operators"
            " need 200 MHz.",
        ),
        (
            2028,
            {},
            "the 200 MHz held suffice until 2026: A is short from 2027; in 2028 the operators need"
            " 520 MHz, with a shortfall of 320 MHz.",
        ),
        (
            2027,
            {"bands": LATE_BAND},
            "the 50 MHz held do not suffice: A is short in 2024 (years of shortage: 2024 and 2026"
            " to 2027); in 2027 the operators need 297 MHz, with a shortfall of 147 MHz.",
        ),
        (
            2025,
            {"bands": LATE_BAND},
            "the 50 MHz held do not suffice: A is short in 2024; in 2025 the operators need"
            " 125 MHz; the shortfall is largest in 2024, at 13 MHz.",
        ),
        (
            2025,
            {"operators": None, "in_use": "year,spectrum_mhz\n2024,100.2"},
            "the 200 MHz held suffice until 2024: they fall short in 2025; in 2025 the FCC's growth"
            " ratio gives 200.4 MHz, with a shortfall of 0.4 MHz.",
        ),
        (
            2025,
            {"bands": None, "districts": DISTRICTS},
            "M.1768's mean cell needs 120 MHz in 2025; the study gives no holdings.",
        ),
    ],
)
def test_the_sentence(small, last_year, tables, answer):
    done = small(*PLAIN, f"last_year={last_year}", **tables)
    premise = "With traffic growing 100 % a year and no new sites"
    assert summarise(View(done, "base")).sentence == f"{premise}, {answer}"


def test_every_model_is_explained_reported_and_verified(small):
    done = small(*PLAIN, "last_year=2027", districts=DISTRICTS, in_use=IN_USE)
    for row in done.result.query("year == 2026").to_dict("records"):
        why = explain(done, scope=row["scope"], year=2026)
        assert why.result["value"].sum() == pytest.approx(row["spectrum_mhz"])
        assert "from the 0.3285 EB of 2024 in the table traffic" in " ".join(
            why.table("trace")["detail"]
        )
    page = report(done).read_text("utf-8")
    for words in ("against new sites", "three inputs", "Straight line", "Traffic growth"):
        assert words in page
    assert verify(done, direct=True).result["confirmed"].all()


def test_a_study_in_which_nothing_is_held_yet_has_a_report(small):
    done = small(bands="operator,frequency_mhz,duplex,width_mhz,from_year\nA,800,fdd,20,2030")
    assert done.result["held_mhz"].tolist() == [0]
    assert "no number of new sites will do" in report(done).read_text("utf-8")


@pytest.mark.parametrize(("user_mbps", "is_said"), [(99, False), (101, True)])
def test_a_run_says_when_the_users_speed_outweighs_the_traffic(small, user_mbps, is_said):
    remarks = summarise(View(small("spread=0", f"user_mbps={user_mbps}"), "base")).remarks
    assert any("speed takes more capacity than the traffic" in each for each in remarks) == is_said


def test_the_parts_of_site_load(small):
    parts = explain(small("spread=0.8", "max_load_pct=50")).result["value"].tolist()
    # 100, 270.72 and 541.44 Mbit/s, from bands of 1 and 3 Mbit/s a MHz, and new ones of 3.75.
    assert parts == pytest.approx([100, 170.72 / 3, 129.28 / 3 + 141.44 / 3.75], abs=0.01)


def test_each_end_of_an_inputs_range_is_what_a_run_gives(small):
    study = ("last_year=2029", "site_growth_pct=2", "efficiency_growth_pct=7", "user_mbps=60")
    tables = {
        "traffic": "year,eb_per_year\n2024,0.1\n2026,0.15",
        "operators": "operator,year,share_pct,sites\nA,2025,100,300",
        "bands": LATE_BAND,
    }
    levers = ranked_levers(View(small(*study, **tables), "base"), 2029)
    assert {lever.key for lever in levers} == set(RANGES)
    swings = [abs(lever.spectrum_mhz[1] - lever.spectrum_mhz[0]) for lever in levers]
    assert swings == sorted(swings, reverse=True)
    for lever in levers:
        others = [each for each in study if not each.startswith(f"{lever.key}=")]
        swept = small(*others, f"{lever.key}={lever.values[0]},{lever.values[1]}", **tables)
        last = swept.result.query("year == 2029")
        assert lever.spectrum_mhz == pytest.approx(last["spectrum_mhz"].tolist()), lever.key
        assert lever.shortfall_mhz == pytest.approx(last["shortfall_mhz"].tolist()), lever.key


def test_solve_stops_where_the_first_operator_is_short(small):
    tables = {
        "operators": "operator,share_pct,sites,sectors\nA,50,500,2\nB,50,500,2",
        "bands": "operator,frequency_mhz,duplex,width_mhz,efficiency_bps_per_hz\n"
        "A,1500,sdl,75,1\nB,1500,sdl,900,1",
    }
    found = small(*PLAIN, command=partial(solve, direct=True), **tables)
    assert found.result["fits_at"].tolist() == pytest.approx([1.5], rel=1e-3)


@pytest.mark.parametrize(
    "study",
    [
        "country_france",
        "country_france user_mbps=10",
        "country_france user_mbps=100",
        "country_usa",
    ],
)
def test_the_docs_give_the_record_as_it_is(direct, study):
    view, text = View(direct(*study.split()), "base"), (DOCS / "country.md").read_text("utf-8")
    own, scaled = (errors_by_model(view, name) for name in ("error_pct", "scaled_error_pct"))
    assert len(own) >= 2
    for model, errors in own.items():
        row = f"| {len(errors)} | {typical(errors)} | {error_span(errors)} |"
        assert f"{row} {error_span(scaled[model])} |" in text, model


def test_the_readme_quotes_poland(direct):
    summary = summarise(View(direct("poland"), "base"))
    readme = (DOCS.parent / "README.md").read_text("utf-8")
    assert summary.sentence in " ".join(readme.replace("\n>", " ").split())
    assert "a new band at 700 MHz is filled before" in " ".join(summary.remarks)


def test_the_docs_recipes_give_what_clean_tables_give(direct, small, tmp_path):
    """On invented files in the publishers' layouts."""
    recipes = re.search("```yaml(.*?)```", (DOCS / "your-country.md").read_text("utf-8"), re.S)
    files = {
        "study.yaml": f"method: country{recipes[1]}",
        "operators.csv": "operator,share_pct,sites\nA,100,900",
        "mobile-broadband-internet-traffic.csv": "entityIso,dataValue,dataYear\n"
        "DEU,7,2022\nPOL,0.5,2022",
        "holdings.csv": "country,band,holder,type,start_mhz,end_mhz,paired_start_mhz,paired_end_mhz"
        "\nPL,28,A,fddDown,758,768,703,713\nPL,78,A,tdd,3400,3500,,\nDE,78,B,tdd,3400,3490,,",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
    rows = [
        ["Code", "Name", "ha", "km2", "rank", "People"],
        ["0201011", "town", 60_000, 600, 1, 1_500_000],
        ["0201023", "mixed", 900_000, 9000, 2, 900_000],
        ["0201024", "its town", 1000, 10, 3, 20_000],
    ]
    book = tmp_path / "powierzchnia_i_ludnosc.xlsx"
    pd.DataFrame(rows).to_excel(book, sheet_name="Tabl. 21", header=False, index=False)
    clean = small(
        *("busy_hour_pct=7", "downlink_pct=92", "last_year=2032"),
        traffic="year,eb_per_year\n2022,0.5",
        operators=files["operators.csv"],
        bands="operator,frequency_mhz,duplex,width_mhz,from_year\nA,700,fdd,20,2025\nA,3600,tdd,100,",
        districts="district,population,area_km2\nd,1500000,600\ne,900000,9000",
    )
    pd.testing.assert_frame_equal(direct(tmp_path).result, clean.result)
