"""Publishers' layouts, imitated with invented figures, give the rows of the clean table."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml
from reading_support import read_stated

from specneed.pipeline.files.locating import amended, find_input
from specneed.pipeline.schema.tables import YEAR, Column, Table, label

TRAFFIC = Table("traffic", "", (YEAR, Column("eb_per_year", unit="EB/year", minimum=0)))
DISTRICTS = Table(
    "districts",
    "",
    (
        label("district", ""),
        Column("population", unit="people"),
        Column("area_km2", unit="km²"),
        Column("sites", "integer", optional=True, nullable=True),
    ),
)
BANDS = Table(
    "bands",
    "",
    (
        label("operator", ""),
        label("duplex", "", ("fdd", "tdd"), label_titles={"fdd": "Paired", "tdd": "Unpaired"}),
        Column("width_mhz", unit="MHz", above=0),
        Column("from_year", "integer", optional=True, nullable=True),
    ),
    unique=False,
)
SERIES = [(2021, 6.125), (2023, 8.0)]
LONG = (
    '\ufeff"seriesUnits","entityIso","dataValue","dataYear","dataNote"\n'
    '"exabytes","RUR","6.125",2021,"two\nlines"\n"exabytes","RUR","",2022,""\n'
    '"exabytes","RUR","8",2023,""\n"exabytes","NA","oops",2021,""\n'
)
WIDE = (
    '"Data Source","Invented",\n\n"Last Updated Date","2023-03-01",\n\n'
    '"Country Name","Country Code","2021","2022","2023",\n'
    '"World","WLD","100.5","110","120",\n"Ruritania","RUR","6.125","","8",\n'
)
DATABANK = (
    "Country Code,2021 [YR2021],2022 [YR2022],2023 [YR2023]\nRUR,6.125,..,8\n,,,\n"
    "Data from database: Invented,,,\nLast Updated: 01/02/2024\n"
)
EUROSTAT = (
    "freq,unit,geo\\TIME_PERIOD\t2021 \t2022 \t2023 \n"
    "A,EB,EU27_2020\t100 e\t: \t120 \nA,EB,RU\t6.125 bep\t: c\t8.0\xa0p\nA,PC,RU\t1 \t2 \t3 \n"
)
ITU = "columns: {year: dataYear, eb_per_year: dataValue}"
ACROSS = "years_across: eb_per_year"


def read(folder, text, recipe, table=TRAFFIC):
    return read_stated(folder, table, f"{{file: t.csv, {recipe}}}", t_csv=text)[0]


@pytest.mark.parametrize(
    ("text", "recipe"),
    [
        (LONG, f"where: {{entityIso: RUR}}, {ITU}"),
        (LONG, f"where: {{entityIso: {{not: [NA]}}, year: {{from: 2021, to: 2023}}}}, {ITU}"),
        (LONG, "where: {B: {matches: 'R.R'}}, columns: {year: D, eb_per_year: C}"),
        (LONG, f"last_row: 4, {ITU}"),
        (WIDE, f"where: {{Country Code: RUR}}, {ACROSS}"),
        (WIDE, f"where: {{country_code: {{starts_with: R}}}}, {ACROSS}"),
        (WIDE, f"header_row: 5, first_row: 7, {ACROSS}"),
        (WIDE.replace(",", ";").replace(".", ","), f"where: {{B: RUR}}, decimal: comma, {ACROSS}"),
        (DATABANK, ACROSS),
        (EUROSTAT, f"where: {{geo: RU, unit: EB}}, {ACROSS}"),
        (EUROSTAT, f"where: {{'freq,unit,geo\\TIME_PERIOD': 'A,EB,RU'}}, {ACROSS}"),
        ("2021,6125\n2023,8000\n", "columns: {year: A, pb_per_year: B}"),
    ],
)
def test_a_series(tmp_path, text, recipe):
    assert read(tmp_path, text, recipe) == (SERIES, [], [])


def test_every_format_takes_a_recipe(tmp_path):
    frame = pd.DataFrame(
        {"geo": ["RU", "EU"], "2021": [6.125, 9], "2022": [None, 9], "2023": [8, 9]}
    )
    frame.to_parquet(tmp_path / "t.parquet")
    frame.rename(columns={"2021": 2021}).to_excel(tmp_path / "t.xlsx", index=False, startrow=2)
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.writestr("API_T.csv", frame.to_csv(index=False))
        archive.writestr("Metadata_Country_API_T.csv", "a,b")
    for name in ("t.parquet", "t.xlsx", "t.zip"):
        stated = f"{{file: {name}, where: {{geo: RU}}, {ACROSS}}}"
        assert read_stated(tmp_path, TRAFFIC, stated)[0] == (SERIES, [], [])


def test_the_account_adds_up(tmp_path):
    stated = f"{{file: t.csv, where: {{geo: RU, unit: EB, year: {{to: 2022}}}}, {ACROSS}}}"
    _, [account] = read_stated(tmp_path, TRAFFIC, stated, t_csv=EUROSTAT)
    assert str(account) == (
        "traffic: kept 1 row of t.csv. Left out: 1 where geo is not RU; 1 where unit is not EB;"
        " 1 where year is above 2022; 1 for years without a figure."
    )


def test_a_list_of_recipes_and_other_units(tmp_path):
    stated = f"[{{file: t.csv, where: {{entityIso: RUR}}, {ITU}}}, own.csv]"
    own = "year,PB per month\n2024,1000\n"
    assert read_stated(tmp_path, TRAFFIC, stated, t_csv=LONG, own_csv=own)[0] == (
        [*SERIES, (2024, 12)],
        [],
        [],
    )


@pytest.mark.parametrize(
    ("text", "recipe", "said"),
    [
        (
            LONG,
            f"where: {{entityIso: Rur}}, {ITU}",
            "no row has entityIso 'Rur'; did you mean 'RUR'",
        ),
        (LONG, f"where: {{entityIso: {{ends_with: X}}}}, {ITU}", "no row matches the recipe"),
        (
            LONG,
            f"where: {{entitiIso: RUR}}, {ITU}",
            "no column 'entitiIso'; did you mean 'entityIso'",
        ),
        (LONG, ITU, "row 5, column eb_per_year, value 'oops'"),
        (LONG, "columns: {dataYear: year}", "The table's name goes first"),
        (LONG, "columns: {year: dataYear}", "needs the column eb_per_year. Headers found in row 1"),
        (LONG, "columns: {mb_per_year: dataValue}", "not in this unit"),
        (LONG, "wehre: {a: 1}", "did you mean 'where'"),
        (LONG, "where: {a: {like: 1}}", "unknown test 'like'"),
        (LONG, "where: {a: {matches: '*'}}", "where.a.matches"),
        (LONG, "where: {a: {from: x}}", "give a number"),
        (LONG, f"where: {{entityIso: {{from: 1}}}}, {ITU}", "'RUR' is no plain number"),
        (LONG, "where: RUR", "write it like"),
        (LONG, "first_row: 0", "counted from 1"),
        (LONG, f"where: {{entityIso: RUR}}, {ACROSS}", "no header is a year"),
        (WIDE, f"{ACROSS}, constants: {{year: 2020}}", "given under constants too"),
        (WIDE.replace('"8"', '"8 bn"'), f"where: {{B: RUR}}, {ACROSS}", "write a number"),
        (WIDE.replace('"8"', '"8 k"'), f"where: {{B: RUR}}, {ACROSS}", "write a number"),
        (WIDE, f"where: {{eb_per_year: 8}}, {ACROSS}", "no column 'eb_per_year'"),
        (LONG, "columns: {eb_per_year: {column: C, times: 1e999}}", "give a header or a letter"),
        (LONG, "where: {a: []}", "give a value"),
        ("v,v,year\n1,2,2020\n", "columns: {eb_per_year: v}", "both A and B"),
    ],
)
def test_mistakes(tmp_path, text, recipe, said):
    [problem] = read(tmp_path, text, recipe).problems
    assert said in problem


def test_a_row_that_nearly_matches_is_named(tmp_path):
    text = LONG.replace('"RUR","8"', '"Rur.","8"')
    rows, _, [warning] = read(tmp_path, text, f"where: {{entityIso: RUR}}, {ITU}")
    assert rows == SERIES[:1] and "left out the rows with entityIso 'Rur.'" in warning


def test_a_header_that_is_nearly_a_year_is_named(tmp_path):
    text = WIDE.replace('"2023",', '"2023 (estimate)",')
    rows, _, [warning] = read(tmp_path, text, f"where: {{B: RUR}}, {ACROSS}")
    assert rows == SERIES[:1] and "left out '2023 (estimate)'" in warning


def test_a_label_that_no_row_has_is_named(tmp_path):
    [warning] = read(tmp_path, HOLDINGS, SPANS.replace("VF:", "vf:"), BANDS).warnings
    assert "labels.operator: no row that is kept has 'vf'" in warning


@pytest.mark.parametrize(
    ("key", "cell"), [("share_pct", "40%"), ("share_fraction", "40%"), ("share_fraction", "0.4")]
)
def test_a_factor_on_a_percentage(tmp_path, key, cell):
    table = Table("t", "", (YEAR, Column("share_pct", unit="%")))
    recipe = f"columns: {{{key}: {{column: half, times: 2}}}}"
    assert read(tmp_path, f"year,half\n2030,{cell}\n", recipe, table).rows == [(2030, 80)]


def test_a_row_that_is_nearly_left_out_is_named(tmp_path):
    text = WIDE.replace('"2023",', '"2023 r",')
    rows, _, [warning] = read(tmp_path, text, f"where: {{B: {{not: [WLD, rur]}}}}, {ACROSS}")
    assert rows == SERIES and "kept the rows with B 'RUR'" in warning


@pytest.mark.parametrize(
    ("value", "years"), [("1", [1, 2]), ("'1'", [1]), ("'01'", [3]), ("true", [4])]
)
def test_numbers_are_compared_as_numbers_and_codes_as_text(tmp_path, value, years):
    text = "year,eb_per_year,code\n1,5,1\n2,5,1.0\n3,5,01\n4,5,TRUE\n5,5,2\n"
    assert [row[0] for row in read(tmp_path, text, f"where: {{code: {value}}}").rows] == years


def test_a_merged_cell_is_no_missing_year(tmp_path):
    book = openpyxl.Workbook()
    for row in (["geo", 2021, 2022, 2023], ["RU", 1, 2]):
        book.active.append(row)
    book.active.merge_cells("C2:D2")
    book.save(tmp_path / "t.xlsx")
    [problem] = read_stated(tmp_path, TRAFFIC, f"{{file: t.xlsx, {ACROSS}}}")[0].problems
    assert "the cell is merged" in problem


def test_one_span_needs_no_inner_list(tmp_path):
    recipe = SPANS.replace("[[start, end], [paired_start, paired_end]]", "[start, end]")
    assert [row[2] for row in read(tmp_path, HOLDINGS, recipe, BANDS).rows] == [6.8, 100]


def test_a_listed_value_that_no_row_has(tmp_path):
    rows, problems, [warning] = read(tmp_path, LONG, f"where: {{entityIso: [RUR, XYZ]}}, {ITU}")
    assert (rows, problems) == (SERIES, []) and "no row has entityIso 'XYZ'" in warning


@pytest.mark.parametrize(
    "text",
    [
        LONG.replace('"NA"', '"ZZ"'),
        WIDE.replace("WLD", "RUR", 1).replace('a","RUR', 'a","X'),
        EUROSTAT,
    ],
)
def test_the_recipe_that_a_refusal_offers_can_be_pasted(tmp_path, text):
    [problem] = read_stated(tmp_path, TRAFFIC, "t.csv", t_csv=text)[0].problems
    assert "Headers found" in problem
    [offer] = [line for line in problem.splitlines() if line.strip().startswith("traffic: ")]
    rows, problems, _ = read_stated(tmp_path, TRAFFIC, offer.split(":", 1)[1])[0]
    assert len(rows) >= 2 and not problems


@pytest.fixture
def yearbook(tmp_path):
    """A header of several rows, headings between the rows, and parts under their whole."""
    book = openpyxl.Workbook()
    for row in (
        ["TABLE 1. AREA AND POPULATION"],
        ["Code", "Name", "Area", None, "People"],
        [None, None, "in ha", "in km²", 2024],
        [1, 2, 3, 4, 5],
        [None, "NORTHERN PROVINCE"],
        ["0101 1", "Town", 2285, 23, 37055],
        ["0102 3", "Mixed", 17661, 177, 14622],
        ["0102 4", "  its town", 1610, 16, 4102],
        ["0102 5", "  its villages", 16051, 161, 10520],
        ["0201 2", "Village", 900, 9, 511],
        [],
        ["a As of 31 December, by the census."],
    ):
        book.active.append(row)
    book.active.merge_cells("C2:D2")
    book.active.merge_cells("B5:E5")
    book.save(tmp_path / "t.xlsx")
    return lambda recipe: read_stated(tmp_path, DISTRICTS, f"{{file: t.xlsx, {recipe}}}")[0]


def test_columns_by_letter(yearbook):
    columns = "columns: {district: A, area_ha: C, population: E}"
    assert yearbook(f"where: {{A: {{ends_with: [1, 2, 3]}}}}, {columns}") == (
        [("0101 1", 37055, 22.85, None), ("0102 3", 14622, 176.61, None), ("0201 2", 511, 9, None)],
        [],
        [],
    )
    [warning] = yearbook(columns).warnings
    assert "row 7, column district, value '0102 3'" in warning and "sum of 2 other rows" in warning
    assert "says 'ha'" in yearbook(columns.replace("area_ha", "area_km2")).warnings[0]
    [problem] = yearbook("").problems
    assert "C 'Area in ha 3'" in problem and "area_km2: LETTER" in problem


def test_a_merged_cell_does_not_decide_a_test(tmp_path):
    book = openpyxl.Workbook()
    for row in (["geo", "year", "eb_per_year"], ["RU", 2021, 1], [None, 2022, 2]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(tmp_path / "t.xlsx")
    [problem] = read_stated(tmp_path, TRAFFIC, "{file: t.xlsx, where: {geo: RU}}")[0].problems
    assert "row 3, column geo: the cell is merged" in problem


HOLDINGS = (
    "band,holder,type,start,end,paired_start,paired_end\n"
    "8,VF,fddDown,953.1,959.9,908.1,914.9\n78,Vodafone,tdd,3400,3500,,\n78,Army,other,3500,3510,,\n"
)
SPANS = (
    "where: {holder: {not: Army}}, labels: {duplex: {fddDown: fdd}, operator: {VF: Vodafone},"
    " from_year: {78: 2025, '*': null}}, columns: {operator: holder, duplex: type,"
    " from_year: band, width_mhz: {spans: [[start, end], [paired_start, paired_end]]}}"
)


def test_holdings_by_start_and_end(tmp_path):
    expected = [("Vodafone", "fdd", 13.6, None), ("Vodafone", "tdd", 100, 2025)]
    assert read(tmp_path, HOLDINGS, SPANS, BANDS) == (expected, [], [])
    for old, new, said in (
        ("914.9", "904.9", "ends before it starts"),
        ("914.9", "", "give a value"),
    ):
        [problem] = read(tmp_path, HOLDINGS.replace(old, new), SPANS, BANDS).problems
        assert "row 2, column width_mhz" in problem and said in problem
    [problem] = read(tmp_path, HOLDINGS.replace("fddDown", "x"), SPANS, BANDS).problems
    assert "fdd (Paired); tdd (Unpaired)" in problem


def test_sums_factors_and_constants(tmp_path):
    recipe = (
        "columns: {population_thousands: {sum: [men, women]}, sites: {column: pairs, times: 2}},"
        " constants: {area_ha: 1.5}"
    )
    text = "district;men;women;pairs\nA;1,5;2;3,5\n"
    assert read(tmp_path, text, recipe, DISTRICTS) == ([("A", 3500, 0.015, 7)], [], [])
    assert (
        "whole number" in read(tmp_path, text.replace("3,5", "3,2"), recipe, DISTRICTS).problems[0]
    )


@pytest.mark.parametrize(
    ("header", "people"),
    [("Population (thousands)", 1500), ("population_millions", 1.5e6), ("Population ('000)", 1500)],
)
def test_multiples_in_a_header(tmp_path, header, people):
    rows = read(tmp_path, f"district,{header},area_km2\nA,1.5,2\n", "", DISTRICTS).rows
    assert rows == [("A", people, 2, None)]


@pytest.mark.parametrize("header", ["area_mi2", "Area (ft²)", "area_km", "area_km2_hundreds"])
def test_no_rename_across_units(tmp_path, header):
    [problem] = read(tmp_path, f"district,population,{header}\nA,1,2\n", "", DISTRICTS).problems
    assert "rename" not in problem and "must be converted" in problem


def districts(*rows):
    return "district,population,area_km2\n" + "".join(f"{n},{p},{a}\n" for n, p, a in rows)


PARTS = [("a", 12345, 10.5), ("b", 2000, 300), ("c", 777, 41)]


@pytest.mark.parametrize(
    ("rows", "named"),
    [
        ([("Ruritania", 15122, 351.5), *PARTS], "Ruritania"),
        ([*PARTS[:1], ("Ruritania", 15120, 351.5), *PARTS[1:]], "Ruritania"),
        ([("x", 5, 1), *PARTS, ("North", 15122, 351.5), ("y", 9, 9)], "North"),
        ([("R1", 3000, 5), ("R2", 50, 5), ("R11", 1000, 5), ("R12", 2000, 5)], "R1"),
        ([("DE3", 3755, 891), ("DE30", 3755, 891), ("DE6", 1892, 755)], "DE3"),
        ([("a", 100, 10), ("b", 200, 20), ("both", 300, 30)], "both"),
        ([("Total", 1, 1), *PARTS], "Total"),
        ([*PARTS, ("North, total", 1, 1), ("z", 4, 4)], "North, total"),
        ([("WLD", 1, 1), *PARTS], "WLD"),
        ([("EU27_2020", 1, 1), *PARTS], "EU27_2020"),
    ],
)
def test_an_aggregate_beside_its_parts_is_named(tmp_path, rows, named):
    text = districts(*((f'"{name}"', *figures) for name, *figures in rows))
    _, problems, [warning] = read(tmp_path, text, "", DISTRICTS)
    assert not problems and f"value {named!r}" in warning and "counts twice" in warning


def test_chance_makes_no_aggregate(tmp_path):
    random = np.random.default_rng(1)
    people, areas = random.lognormal(9, 1, 5000).round(), random.lognormal(4, 1, 5000).round(2)
    text = districts(*zip(map("d{:04}".format, range(5000)), people, areas, strict=True))
    assert read(tmp_path, text, "", DISTRICTS).warnings == []
    round_ones = [
        (name, 1100 * size, size) for name, size in zip("abcd", (3, 1, 2, 7), strict=True)
    ]
    assert read(tmp_path, districts(*round_ones), "", DISTRICTS).warnings == []
    assert read(tmp_path, districts(("Total", 5, 5)), "", DISTRICTS).warnings == []


@pytest.mark.parametrize(
    "foot",
    [
        "Source: an office,,",
        "Source: an office, 2024, p. 3, note 4",
        "\nOwn estimate",
        "\nOwn estimate,,",
        "All figures are those of the last census,,",
        "* revised",
    ],
)
def test_a_footnote_is_left_out_aloud(tmp_path, foot):
    rows, problems, [warning] = read(tmp_path, districts(*PARTS) + foot, "", DISTRICTS)
    assert (len(rows), problems) == (3, []) and "as a footnote" in warning


@pytest.mark.parametrize("last", ["New Town,,", "New Town", "\n,5,", "\nd,,"])
def test_a_row_that_lost_its_figures_is_no_footnote(tmp_path, last):
    assert read(tmp_path, districts(*PARTS) + last, "", DISTRICTS).problems


def test_an_amendment_changes_only_what_it_names(tmp_path):
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).touch()

    def over(upper):
        lower = f"{{file: a.csv, where: {{geo: RU, unit: EB}}, {ACROSS}}}"
        both = (find_input(TRAFFIC, yaml.safe_load(each), tmp_path) for each in (lower, upper))
        [source] = amended(*both).sources
        return source.name, source.recipe.stated

    recipe = {"where": {"geo": "RU", "unit": "EB"}, "years_across": "eb_per_year"}
    assert over("where: {geo: EU}") == ("a.csv", recipe | {"where": {"geo": "EU", "unit": "EB"}})
    assert over("file: b.csv") == ("b.csv", recipe)
    assert over("b.csv") == ("b.csv", {})
    assert over("{file: b.csv, last_row: 9}") == ("b.csv", {"last_row": 9})
