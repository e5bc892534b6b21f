"""What a country's study refuses, and what it doubts."""

import pytest

from specneed.pipeline.schema.errors import InputError

OPERATORS = "operator,year,share_pct,sites\n"
BANDS = "operator,frequency_mhz,duplex,width_mhz\n"
DISTRICTS = "district,population,area_km2,sites\n"
TRAFFIC = "year,eb_per_year\n"
IN_USE = "year,spectrum_mhz\n"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"bands": None}, "no model has its tables"),
        ({"operators": None, "districts": DISTRICTS + "d,1,1,1"}, "districts has no use without"),
        ({"operators": OPERATORS + "A,,70,9\nB,,40,9"}, "shares add up to 110 in 2024"),
        ({"operators": OPERATORS + "A,2020,100,9\nA,2024,70,9\nB,,30,9"}, "130 in 2020"),
        ({"operators": OPERATORS + "A,,100,9\nA,2024,100,8"}, "without a year is for base_year"),
        ({"bands": BANDS + "a,800,fdd,20"}, r"column operator, value 'a'.*did you mean 'A'"),
        ({"bands": BANDS + "A,3.6,tdd,2"}, "column frequency_mhz.*at least 100"),
        ({"bands": BANDS + "A,800,fdd,20000"}, "not below frequency_mhz"),
        ({"districts": DISTRICTS + "d,9,1,1\ne,9,1,"}, "column sites: other districts have sites"),
        ({"districts": DISTRICTS + "d,9,1,1\ne,9000,1,0"}, "dense_urban districts have people but"),
        ({"districts": DISTRICTS + "d,9,1,0"}, "rural districts have people but no sites"),
        ({"districts": DISTRICTS + "d,0,1,1"}, "nobody lives"),
        ({"in_use": IN_USE + "2022,5\n2020,4"}, "no row for base_year 2024.*one of 2020, 2022"),
        ({"in_use": IN_USE + "2024,5", "override": "voice_mhz=6"}, "less than voice_mhz"),
        ({"override": "first_year=2025"}, "first_year is 2025 and last_year is 2024"),
        ({"override": "max_load_pct=0.7"}, "max_load_pct"),
    ],
)
def test_a_mistake_is_refused(small, given, message):
    tables = {name: text for name, text in given.items() if name != "override"}
    with pytest.raises(InputError, match=message):
        small(given.get("override", []), **tables)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"traffic": TRAFFIC + "2024,328.5"}, "Hz held in 2024: 800 bit/s/Hz is far above"),
        ({"traffic": TRAFFIC + "2024,0.01"}, "Hz held in 2024: 0.024 bit/s/Hz is far below"),
        ({"in_use": IN_USE + "2024,80"}, "Hz in use in 2024: 2 bit/s/Hz is far above"),
        ({"districts": DISTRICTS + "d,1500,900,1"}, "18,000 GB a month is far above the 8.4 to 39"),
        ({"districts": DISTRICTS + "d,15e6,900,1"}, "1.8 GB a month is far below"),
        ({"districts": DISTRICTS + "d,1.5e6,9e4,500\ne,3000,1,0.1"}, "only 0.2 % of the people"),
        ({"traffic": TRAFFIC + "2023,0.03\n2024,0.3"}, "changes by +900 % a year up to 2024"),
        ({"traffic": TRAFFIC + "2026,0.4"}, "traffic starts in 2026, so that of 2024 is shrunk"),
        ({"operators": OPERATORS + "A,,60,400"}, "shares add up to 60 %"),
        ({"operators": OPERATORS + "A,,60,400\nB,,40,400"}, "B has no row in bands"),
        ({"bands": BANDS + "A,800,fdd,150\nA,800,fdd,150"}, "repeats an earlier one"),
        ({"bands": BANDS + "A,26000,tdd,400"}, "bands above 8,500 MHz"),
        ({"override": "voice_mhz=5"}, "voice_mhz has no effect"),
        ({"override": "m1768_granularity_mhz=10"}, "m1768_granularity_mhz has no effect"),
        ({"override": "efficiency_from_3ghz_bps_per_hz=6"}, "from_3ghz_bps_per_hz has no effect"),
        ({"override": "forecast_factor=2"}, "forecast_factor has no effect"),
        ({"override": "growth_pct=25"}, "growth_pct has no effect"),
        ({"override": "growth_pct=0.18"}, "means 0.18 % a year"),
    ],
)
def test_a_doubt_is_named(small, given, message):
    tables = {name: text for name, text in given.items() if name != "override"}
    assert message in "\n".join(small(given.get("override", []), **tables).warnings)


def test_a_plausible_study_has_no_warning(small):
    done = small(districts=DISTRICTS + "d,1.5e6,900,1", in_use=IN_USE + "2024,200")
    assert done.warnings == []
    implied = done.table("plausibility")["value"].tolist()
    assert implied == pytest.approx([100 / 125, 100 / 125, 18.25, 3000])
